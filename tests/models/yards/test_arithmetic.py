import math

import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.optimize import linprog

from hubcore.models.yards.capacity import arithmetic
from hubcore.models.yards.capacity.arithmetic import Equipment, Operation
from hubcore.models.yards.capacity.calculator import capacity, fits
from hubcore.models.yards.capacity.catalogue import catalogue
from hubcore.models.yards.capacity.region import Resource, bottleneck, corners, dominant, largest_use
from hubcore.models.yards.settings import CatalogueSettings

YARD = Equipment(2, 100, 200, 2.0, 3.0, 2.5, 4.0)
RUN = Operation(0.6, 0.5, 1000, 0.9, 0.5)


def test_crane_and_batch_times():
    assert arithmetic.crane_minutes(YARD, 0.6, 0.5) == pytest.approx((1.2 + 0.4 * 5.5, 1 + 0.5 * 7))
    assert arithmetic.crane_minutes(YARD, 1, 1) == (2, 2)
    assert arithmetic.batch_minutes(YARD, 0.6, 0.5) == pytest.approx((0.55 * 2 + 0.45 * 3) * 100)


@pytest.mark.parametrize("share", [1e-9, 1e-5, 0.000999, 0.001001, 0.05, 0.3, 0.5, 0.8, 0.95])
def test_dwell_times_solve_their_integrals(share):
    batch = 245.0
    stay = arithmetic.import_dwell(share, batch)
    assert quad(lambda t: math.exp(-t / stay) / stay, 0, batch)[0] == pytest.approx(share, rel=1e-8)
    stay = arithmetic.export_dwell(share, batch)
    met = dblquad(lambda t, x: math.exp(-t / stay) / stay / batch, 0, batch, 0, lambda x: batch - x)[0]
    assert met == pytest.approx(share, rel=1e-7)


def test_dwell_times_vanish_as_every_lift_becomes_direct():
    assert arithmetic.export_dwell(1 - 1e-9, 100) == pytest.approx(1e-7)
    assert arithmetic.import_dwell(1 - 1e-9, 100) == pytest.approx(100 / math.log(1e9))
    assert arithmetic.dwell_hours(YARD, arithmetic.Operation(1, 1, 4200, 1, 1)) == (0, 0)


def test_storage_follows_littles_law():
    cranes, storage = arithmetic.resources_of(YARD, RUN)
    assert (cranes.limit, storage.limit) == (108_000, 50)
    assert storage.import_use == pytest.approx(0.5 * 245 / math.log(2) / 60_000)
    assert storage.export_use == pytest.approx(0.4 * arithmetic.export_dwell(0.6, 245) / 60_000)


def test_percentiles_of_a_uniform_and_of_a_skewed_time():
    assert arithmetic.percentile_over_mean(90, 0.5, 1.5, 12**-0.5) == pytest.approx(1.4)
    times = np.array([arithmetic.percentile_over_mean(p, 0.4, 2.5, 0.3) for p in np.arange(0.05, 100, 0.1)])
    assert (times.mean(), times.std()) == pytest.approx((1, 0.3), abs=1e-3)
    assert np.median(times) < 1


def test_dominant_resources_are_the_sides_of_the_region():
    steep, flat = Resource("steep", 2, 1, 10), Resource("flat", 1, 2, 10)
    outside, twin, unused = Resource("outside", 1, 1, 7), Resource("twin", 4, 2, 20), Resource("unused", 0, 0, 0)
    resources = [steep, outside, flat, twin, unused]
    assert dominant(resources, 100) == (steep, flat)
    assert np.array(corners([steep, flat], 100)) == pytest.approx(np.array([(0, 5), (10 / 3, 10 / 3), (5, 0)]))
    assert (bottleneck([steep, flat], 4, 1), bottleneck([steep, flat], 1, 4)) == (steep, flat)


def test_a_flow_that_nothing_limits_stops_at_the_ceiling():
    assert corners([Resource("gate", 1, 0, 3)], 8) == [(0, 8), (3, 8), (3, 0)]


@pytest.mark.parametrize("seed", range(10))
def test_big_m_is_the_optimum_of_its_linear_program(seed):
    figures = np.random.default_rng(seed).uniform(0.1, 5, (5, 3))
    probe, *sides = (Resource("", *row) for row in figures)
    best = linprog(-figures[0, :2], figures[1:, :2], figures[1:, 2])
    assert largest_use(probe, corners(sides, 1e6)) == pytest.approx(-best.fun)


def test_the_calculator_finds_throughput_and_bottleneck():
    only_imports = capacity(YARD, RUN, export_share=0)
    assert only_imports.bottleneck == "storage"
    assert only_imports.throughput == pytest.approx(50 * 60_000 * math.log(2) / (0.5 * 245))
    assert only_imports.import_dwell == pytest.approx(245 / math.log(2) / 60)
    only_exports = capacity(YARD, RUN, export_share=1)
    assert (only_exports.bottleneck, only_exports.exports) == ("cranes", pytest.approx(108_000 / 3.4))


def test_the_catalogue_follows_its_assumptions():
    designs = catalogue(CatalogueSettings(yard_cost=100, crane_cost=10, row_cost=2, tier_cost=1)).set_index("design")
    low, high = designs.loc["2 cranes, 2 high, 4 wide"], designs.loc["2 cranes, 4 high, 2 wide"]
    assert (low["fixed_cost"], high["fixed_cost"]) == (130, 128)
    assert low["storage_slots"] == high["storage_slots"] == 360
    assert high["storage_truck_minutes"] - low["storage_truck_minutes"] == pytest.approx(0.75)


def test_a_traffic_gets_the_cheapest_design_that_handles_it():
    # With nothing stored, one crane lifts 60,000 minutes / 1.8 = 33,333 a year, and two 120,000 / 1.854 = 64,725.
    costs, operation = CatalogueSettings.model_validate({}), arithmetic.Operation(1, 1, 1000, 1, 1)
    first = [fits(costs, operation, half, half)[0] for half in (16_666, 16_667, 500_000)]
    assert [fit.design for fit in first] == [
        f"{cranes}, 2 high, 2 wide" for cranes in ("1 crane", "2 cranes", "8 cranes")
    ]
    assert [(fit.fixed_cost, fit.yards_needed) for fit in first] == [(10.3e6, 1), (12.3e6, 1), (24.3e6, 5)]
