"""The cost sheet: its calibration, its units, and how it reaches the models."""

import pytest

import hubcore
from hubcore.errors import InputError
from hubcore.models.registry import MODELS, get_model
from hubcore.network.costs.editions import EDITIONS
from hubcore.network.costs.entries import ENTRIES
from hubcore.network.costs.sheet import annuity_factor
from tests.support import network_of

AMERICA = {"id": ["Chicago", "Dallas"], "lat": [41.88, 32.78], "lon": [-87.63, -96.8]}
EUROPE = {"id": ["Köln", "Milano"], "lat": [50.94, 45.46], "lon": [6.96, 9.19]}
COLOMBIA = {"id": ["Bogotá", "Cali"], "lat": [4.71, 3.45], "lon": [-74.07, -76.53]}


def network(nodes, **options):
    flows = {"origin": nodes["id"][:1], "destination": nodes["id"][1:], "volume": [50_000]}
    return network_of({"basis": "practical"} | options, nodes=nodes, flows=flows)


def test_a_north_american_train_breaks_even_near_750_miles_and_saves_1400_at_2200():
    """Rodrigue's break-even, and the Journal of Commerce's saving with drays of under half an hour."""
    sheet = network(AMERICA).costs
    assert sheet.break_even_distance(drayage=15) == pytest.approx(750, rel=0.05)
    assert sheet.saving(2200, drayage=15) == pytest.approx(1400, rel=0.05)


def test_a_european_train_breaks_even_near_500_km():
    """The rule of thumb of the SGKV, Germany's association for combined transport."""
    assert network(EUROPE, distance_unit="km").costs.break_even_distance(drayage=25) == pytest.approx(500, rel=0.05)


@pytest.mark.parametrize("edition", EDITIONS, ids=lambda edition: edition.name)
def test_every_entry_has_a_range_and_a_source(edition):
    assert edition.figures.keys() == ENTRIES.keys()
    assert all(figure.low <= figure.value <= figure.high and figure.source for figure in edition.figures.values())


def test_annuity_factors_match_the_tables():
    assert annuity_factor(0.07, 30) == pytest.approx(12.409, abs=5e-4)
    assert annuity_factor(0, 20) == 20
    assert annuity_factor(1e-18, 20) == pytest.approx(20)


def test_the_sheet_follows_the_networks_units():
    sheet = network(AMERICA, distance_unit="km", volume_unit="tonnes").costs
    assert sheet.truck_rate == pytest.approx(1.98 / 1.609344 / 20, rel=1e-5)
    assert (sheet.train_load, sheet.lift_cost, sheet.terminal_upkeep) == (4000, 2.5, 1e6)
    assert network(AMERICA, volume_unit="TEU").costs.train_load == 400


def test_the_edition_follows_the_nodes_and_a_foreign_currency_is_flagged():
    europe = network(EUROPE)
    assert (europe.costs.edition.name, europe.options.currency, europe.costs.cautions) == ("European", "€", ())
    francs = network(EUROPE, currency="CHF", distance_unit="km").costs
    assert francs.truck_rate == 1.33
    assert "CHF" in francs.cautions[0] and "not converted" in francs.cautions[0]
    assert "North American one stands in" in network(COLOMBIA).costs.cautions[0]


@pytest.mark.parametrize("name", ["sheet", "sheet.zip", "sheet.xlsx"])
def test_the_sheet_travels_with_the_network(tmp_path, name):
    hubcore.write_network(network(AMERICA, costs={"truck_rate": 2.125, "years": 25}), tmp_path / name)
    back = hubcore.read_network(tmp_path / name)
    assert back.practical
    assert (back.costs.truck_rate, back.costs.years, back.costs.confirmed) == (2.125, 25, {"truck_rate", "years"})


def test_an_unknown_or_impossible_cost_is_refused():
    with pytest.raises(InputError, match="Did you mean 'truck_rate'"):
        hubcore.read_network("us-air", costs={"truck_rates": 2})
    with pytest.raises(InputError, match=r"costs\.interest_rate cannot be 7"):
        hubcore.read_network("us-air", costs={"interest_rate": 7})


@pytest.mark.parametrize("name", MODELS)
def test_no_practical_cost_follows_the_demand(name):
    model, usual = get_model(name), hubcore.read_network("us-intermodal", basis="practical")
    money = [key for key, declared in model.settings.declarations().items() if declared.unit.style == "money"]
    settings = [model.resolve(usual.with_demand(scale), {}) for scale in (0.01, 100)]
    assert [getattr(settings[0], key) for key in money] == [getattr(settings[1], key) for key in money]


def test_a_stated_cost_holds_on_the_published_basis_too():
    model = get_model("markets")
    stated = model.resolve(network(AMERICA, basis="published", costs={"road_co2": 1.0}), {})
    assert (stated.road_co2, stated.rail_co2) == (1.0, 0.45)
