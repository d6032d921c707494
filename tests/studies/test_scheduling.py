"""The order of turns, with no process and no clock."""

from hubcore.studies.job import Job
from hubcore.studies.scheduling import Policy

POLICY = Policy(cores=2, spares=2)


def page(**state):
    return Job(None, None, "", False, bool, **state)


def point(study="sweep", **state):
    return Job(None, None, "", True, bool, study, **state)


def test_a_study_alone_takes_every_core_and_no_spare():
    waiting = [point(), point()]
    assert POLICY.next_to_start(waiting, [point()]) is waiting[0]
    assert POLICY.next_to_start(waiting, [point(), point()]) is None


def test_a_new_solve_starts_beside_two_long_ones_and_a_long_one_waits():
    running, new, long = [page(worked=70), page(worked=60)], page(), page(long=True, yielded=True)
    assert POLICY.next_to_start([long, new], running) is new
    assert POLICY.next_to_start([long], running) is None
    assert POLICY.next_to_start([long], running[:1]) is long


def test_a_second_study_does_not_wait_for_the_whole_of_the_first_and_leaves_a_spare_for_pages():
    running, why_not, third = [point(), point()], point("why not"), point("third")
    assert POLICY.next_to_start([point(), why_not], running) is why_not
    assert POLICY.next_to_start([third], [*running, why_not]) is None
    assert POLICY.next_to_start([third, slider := page()], [*running, why_not]) is slider


def test_a_trial_ends_sooner_when_another_waits_for_one():
    running = [page(worked=70), page(worked=60), page(worked=1.5), page(worked=0.2)]
    assert POLICY.to_yield([], running) == []
    assert POLICY.to_yield([page()], running) == [running[2]]
    cut_short, new = page(yielded=True), page()
    assert POLICY.to_yield([cut_short], running) == []
    assert POLICY.next_to_start([new, cut_short], running[:2]) is new
    assert POLICY.next_to_start([cut_short], running[:2]) is cut_short
    running[2].worked, running[2].seconds = 4, 0.1
    assert POLICY.to_yield([], running) == []
    running[2].seconds = 3
    assert POLICY.to_yield([], running) == [running[2]]


def test_a_study_gives_way_to_a_long_solve_but_not_to_a_short_one():
    running = [point(worked=9), point(worked=8)]
    assert POLICY.to_yield([], [*running, page(worked=0.1)]) == []
    assert POLICY.to_yield([], [*running, page(worked=3, seconds=3)]) == [running[1]]
