"""The search for the demand at which a first terminal pays."""

from hubcore.studies.first_terminal import DemandSearch
from hubcore.studies.request import Request, answer
from tests.support import network_of

NETWORK = network_of(
    nodes={"id": ["A", "B"], "x": [0, 1000], "y": [0, 0]},
    flows={"origin": ["A"], "destination": ["B"], "volume": [100]},
)
COSTS = {"truck_rate": 2, "discount": 0.5, "handling_cost": 0, "fixed_cost": 350_000, "serve_all": True}


def searched(**settings):
    search = DemandSearch.above(NETWORK, Request("markets", COSTS | settings))
    while request := search.request:
        search = search.after(answer(NETWORK, request))
    return search


def test_the_first_terminals_pay_where_the_saving_meets_their_cost():
    """A load saves 1,000, and two hubs cost 700,000: seven times the 100 loads."""
    search = searched()
    assert 7 / 1.05 <= search.low <= 7 <= search.high <= 7 * 1.05
    assert str(search).startswith("A first terminal pays at about 7") and str(search).endswith("A and B.")


def test_a_train_that_never_pays_ends_the_search():
    assert str(searched(discount=1.2)) == "No new terminal pays at up to 1,000 times this freight."
