"""Other models' terminals, priced with whole trains."""

import pytest

import hubcore
from hubcore.results.result import Result
from hubcore.studies.sites_to_trains import trains_for, worth_of_sites
from tests.models.services.test_plans import line, solve


def plan_of(model, opened, **settings):
    return Result(model, "auto", settings, "optimal", "A plan.", 0.0, open=opened)


def test_the_sites_of_a_covering_plan_are_priced_as_they_are():
    network = line()
    covering = hubcore.solve("covering", network, hubs=2, demand_scale=2)
    given = solve(network, **trains_for(covering))
    # Of 24,000 loads out and 8,000 back, a fifth train takes the last 3,200, which gain 3.65M.
    assert given.objective == pytest.approx(32_000 * 1140 - 5 * 3.12e6 - 2e6)
    assert worth_of_sites(network, given, given) == (
        "These 2 sites add $18.9M a year, once trains and terminals are paid for. No better choice exists."
    )


def test_an_idle_site_is_named_and_the_better_choice_is_given():
    network = line()
    given = solve(network, **trains_for(plan_of("markets", ("West", "East", "shop"))))
    # Running on to the shop saves 14,400 loads $50 each, and costs the trains only $125k.
    assert given.decision.endswith(" No train would call at East.")
    lone = solve(network, **trains_for(plan_of("yards", ("West",))))
    assert worth_of_sites(network, lone, solve(network)) == (
        "This site loses $1M a year, once trains and terminals are paid for. "
        "Building West and East would do $9.18M a year better."
    )


def test_closed_terminals_stay_closed_and_only_siting_plans_are_handed_on():
    assert trains_for(plan_of("competition", ("A",), close=["B"], forbid=["C"]))["forbid"] == ["B", "C"]
    assert trains_for(plan_of("markets", ())) is None
    assert trains_for(plan_of("relay", ("A",))) is None
