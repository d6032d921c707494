"""Run a sweep's points on a Dask cluster. Dask moves the work of a worker that ends to the others."""

import pickle
import time
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from hubcore.errors import InputError, Problem
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.studies.request import Request, answer
from hubcore.studies.sweep import Runner

_CONNECT_SECONDS = 10
_NO_WORKER_SECONDS = 5.0
_POLL_SECONDS = 0.1


@lru_cache(maxsize=1)
def _unpack(packed: bytes) -> Network:
    return pickle.loads(packed)


def _answer(packed: bytes, request: Request) -> Result:
    return answer(_unpack(packed), request)


def _while_staffed(finishing: Any, client: Any, address: str) -> Iterator[Any]:
    """Each future as it ends. With no worker, at the start or later, Dask itself would wait for ever."""
    staffed = time.monotonic()
    while not finishing.is_empty():
        if finishing.has_ready():
            yield next(finishing)
            staffed = time.monotonic()
            continue
        if client.nthreads():
            staffed = time.monotonic()
        elif time.monotonic() - staffed > _NO_WORKER_SECONDS:
            remedy = f"Start some with `dask worker {address}`, and run this again. With --out, solved points are kept."
            raise InputError(Problem(f"The Dask scheduler at {address} has no workers.", remedy))
        time.sleep(_POLL_SECONDS)


def on_cluster(address: str) -> Runner:
    try:
        from distributed import Client, as_completed
    except ImportError:
        remedy = 'Install the cluster extra: pip install ".[cluster]" in a clone of Hubcore.'
        raise InputError(Problem("A sweep on a scheduler needs Dask.", remedy)) from None

    def run(network: Network, requests: Sequence[Request]) -> Iterator[tuple[int, Result]]:
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Start one with `dask scheduler`, and give the address that it prints."
            raise InputError(Problem(f"No Dask scheduler answers at {address}.", remedy)) from error
        with client:
            # A task, since Dask can repeat it. Scattered data would be lost with the worker that held it.
            packed = client.submit(bytes, pickle.dumps(network))
            futures = {client.submit(_answer, packed, request, pure=False): at for at, request in enumerate(requests)}
            for future in _while_staffed(as_completed(futures, loop=client.loop), client, address):
                try:
                    result = future.result()
                except Exception as error:
                    result = requests[futures[future]].failed(f"The cluster could not solve this point: {error!r}")
                yield futures[future], result

    return run
