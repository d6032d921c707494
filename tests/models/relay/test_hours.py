import pytest

from hubcore.models.relay.hours import Logbook
from hubcore.models.relay.settings import RelaySettings

RULES = RelaySettings(driving_speed=50)


@pytest.mark.parametrize(
    ("miles", "hours", "nights"),
    [
        (0, 0, 0),
        (400, 8, 0),
        (450, 9.5, 0),
        (550, 11.5, 0),
        (600, 11.5 + 10 + 1, 1),
        (3500, 6 * 21.5 + 4, 6),
        (3550, 6 * 21.5 + 4 + 34 + 1, 8),
        (3500 * 1000 + 50, 1000 * (6 * 21.5 + 4 + 34) + 1, 8000),
    ],
)
def test_breaks_rests_and_restarts(miles, hours, nights):
    logbook = Logbook(RULES)
    logbook.drive(miles)
    assert (logbook.hours, logbook.nights) == (pytest.approx(hours), nights)


def test_work_uses_up_the_shift():
    """After 8 h at a dock, 6 h of the 14 are left to drive in."""
    logbook = Logbook(RULES)
    logbook.work(8)
    logbook.drive(350)
    assert (logbook.hours, logbook.nights) == (8 + 6 + 10 + 1, 1)


@pytest.mark.parametrize(("stop", "hours"), [(0.5, 10.5), (0.25, 10.75)])
def test_a_long_enough_stop_counts_as_the_break(stop, hours):
    logbook = Logbook(RULES)
    logbook.drive(250)
    logbook.work(stop)
    logbook.drive(250)
    assert logbook.hours == hours
