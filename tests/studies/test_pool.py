import psutil
import pytest

from hubcore.solving.child import Child
from hubcore.studies.pool import Pool
from hubcore.studies.request import DEFECT, Request, answer
from tests.studies.support import COVER, ENDLESS, eventually, hard_network, line


@pytest.fixture(scope="module")
def started():
    """One worker, and its process."""
    before = set(psutil.Process().children())
    pool = Pool(1)
    pool.warm()
    yield pool, before
    pool.close()


@pytest.fixture
def pool(started):
    return started[0]


def finished(job):
    assert job.done.wait(120)
    return job.result


def test_a_question_asked_again_comes_from_the_cache_however_it_is_spelled(pool):
    first = finished(pool.submit(line(), Request("covering", COVER)))
    again = pool.submit(line(), Request("covering", COVER | {"collection": 1.0, "limit": 100.0}, time_limit=60))
    assert (first.objective, first.open) == (40, ("B",))
    assert again.result is first
    assert finished(pool.submit(line(heavy=31), Request("covering", COVER))).objective == 41


def test_bad_settings_fail_their_own_job_alone(pool):
    bad, good = (pool.submit(line(), Request("covering", COVER | {"forbid": [id_]})) for id_ in ("Z", "B"))
    assert finished(bad).status == "failed"
    assert "'Z'" in bad.result.decision
    assert (finished(good).objective, good.result.open) == (30, ("A",))


def test_stopping_keeps_the_best_plan_and_does_not_cache_it(pool):
    job = pool.submit(hard_network(), ENDLESS)
    eventually(lambda: job.interim)
    job.stop()
    result = finished(job)
    assert result.status == "feasible"
    assert job.interim.objective <= result.objective < result.bound
    again = pool.submit(hard_network(), ENDLESS)
    assert again.result is None
    again.stop()
    finished(again)


def test_a_page_goes_before_a_sweep_and_a_closed_tab_frees_its_core(pool):
    tab = {"open": True}
    running = pool.submit(hard_network(), ENDLESS, wanted=lambda: tab["open"])
    eventually(lambda: running.started)
    queued = pool.submit(hard_network(), ENDLESS.setting({"hubs": 24}), wanted=lambda: tab["open"])
    point = pool.submit(line(heavy=1), Request("covering", COVER), background=True)
    page = pool.submit(line(heavy=2), Request("covering", COVER))
    assert [pool.ahead_of(job) for job in (page, queued, point)] == [0, 1, 2]
    tab["open"] = False
    assert (finished(page).objective, finished(point).objective) == (12, 11)
    assert running.stopped and running.done.is_set()
    assert queued.result.status == "no_plan" and not queued.started


def test_a_worker_that_dies_leaves_its_best_plan_unproven_and_is_replaced(started):
    pool, before = started
    job = pool.submit(hard_network(), ENDLESS)
    eventually(lambda: job.interim)
    (worker,) = set(psutil.Process().children()) - before
    worker.kill()
    result = finished(job)
    assert (result.status, result.objective, len(result.open)) == ("feasible", job.interim.objective, 25)
    assert result.cut_short and result.proof.startswith("Unproven")
    assert finished(pool.submit(line(heavy=5), Request("covering", COVER))).objective == 15
    again = pool.submit(hard_network(), ENDLESS)
    assert again.result is None
    again.stop()
    finished(again)


def test_short_solves_get_past_long_ones_which_keep_their_best_plans():
    pool = Pool(1, spares=1)
    try:
        first = pool.submit(hard_network(), ENDLESS)
        eventually(lambda: first.started)
        second = pool.submit(hard_network(), ENDLESS.setting({"hubs": 24}))
        eventually(lambda: second.long)
        assert len(second.interim.open) == 24
        assert finished(pool.submit(line(), Request("covering", COVER))).objective == 40
        assert finished(pool.submit(line(heavy=1), Request("covering", COVER), background=True)).objective == 11
        assert (first.started, first.long, first.result, second.started) == (True, False, None, False)
        best = second.interim.objective
        first.stop()
        eventually(lambda: second.started)
        second.stop()
        assert finished(second).objective >= best
    finally:
        pool.close()


def test_jobs_fail_when_no_process_can_start(monkeypatch):
    monkeypatch.setattr("hubcore.studies.pool.Child", lambda module: Child("hubcore.paths"))
    pool = Pool(1)
    assert "could not be started" in finished(pool.submit(line(), Request("covering", COVER))).decision
    pool.close()


def test_a_defect_is_logged_and_shows_no_plan(monkeypatch, caplog):
    monkeypatch.setattr("hubcore.studies.request.solve_with", lambda *_: 1 / 0)
    result = answer(line(), Request("covering"))
    assert (result.status, result.decision, result.objective) == ("failed", DEFECT, None)
    assert "ZeroDivisionError" in caplog.text
