"""A real Dask scheduler and two worker processes on this machine."""

import json
import subprocess
import sys
from contextlib import ExitStack

import pytest

import hubcore
from hubcore.errors import InputError
from hubcore.network.generate import random_network
from hubcore.studies.cluster import on_cluster
from hubcore.studies.request import Request, answer
from hubcore.studies.sweep import Sweep, run_sweep
from tests.studies.support import corridor, eventually

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, "--host=127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address=127.0.0.1:0", f"--scheduler-file={tmp_path / 'scheduler.json'}"]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port=0")
        workers = [start("worker", "--nthreads=1", "--no-nanny") for _ in range(2)]
        eventually(lambda: (tmp_path / "scheduler.json").exists() and (tmp_path / "scheduler.json").stat().st_size)
        address = json.loads((tmp_path / "scheduler.json").read_text())["address"]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_results_equal_the_local_ones_though_a_worker_ends_midway_and_none_left_is_an_error(cluster, monkeypatch):
    address, workers = cluster
    network = random_network(30)
    sweep = Sweep(Request("covering"), {"hubs": [0, 2, 3, 4], "discount": [0.2, 0.4, 0.5, 0.6, 0.7, 0.8]})

    def end_a_worker(done, total):
        if done == 8:
            workers[0].kill()

    remote = run_sweep(network, sweep, on_cluster(address), on_point=end_a_worker)
    local = [answer(network, request) for request in sweep.requests]
    assert workers[0].wait(10) != 0
    assert [result.status for result in remote] == ["failed"] * 6 + ["optimal"] * 18
    assert [(result.objective, result.open) for result in remote] == [(r.objective, r.open) for r in local]

    case = hubcore.plan(corridor(), scheduler=address)
    assert (case.complete, case.open, len(case.scenarios)) == (True, ("A", "B"), 2)

    workers[1].kill()
    monkeypatch.setattr("hubcore.studies.cluster._NO_WORKER_SECONDS", 0.2)
    with pytest.raises(InputError, match=r"has no workers\. Start some with `dask worker tcp://127"):
        run_sweep(network, sweep, on_cluster(address))
