"""What must hold for every model."""

import html
import io
from dataclasses import replace
from functools import cache

import geopandas as gpd
import highspy
import openpyxl
import pulp
import pytest

from hubcore.errors import InputError
from hubcore.models.registry import MODELS, get_model
from hubcore.models.solve import solve
from hubcore.network.generate import random_network
from hubcore.present.exports import program_files
from hubcore.present.exports.files import exports, program_file
from hubcore.solving import formulation

# The shuttles' program has straight pieces in place of the curve, so its optimum is near the plan's and not equal.
TOLERANCE = {"consolidation": 0.05}


@cache
def plan_of(model):
    network = random_network(5, lanes=6, candidates=3, seed=1)
    return network, solve(model, network, time_limit=10)


def optimum(content, path):
    path.write_bytes(content)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue(), highs.getLp().sense_ == highspy.ObjSense.kMaximize


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("name", MODELS)
def test_a_program_read_back_has_the_same_sense_and_optimum(name, kind, tmp_path):
    (network, result), model = plan_of(name), get_model(name)
    value, maximizes = optimum(program_file(network, result, kind), tmp_path / f"program.{kind}")
    assert maximizes == model.maximize(model.resolve(network, result.settings))
    assert value == pytest.approx(result.objective, rel=TOLERANCE.get(name, 3e-4), abs=1e-4)


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_constants_bounds_and_names_survive(kind, tmp_path, monkeypatch):
    """`inflow` reads as infinity in an LP file, and `end` ends it."""
    problem = pulp.LpProblem("small", pulp.LpMaximize)
    inflow, end = problem.add_variable("inflow_1", 0, None, "Integer"), problem.add_variable("end", None, None)
    problem += 3 * inflow - end + 100
    problem += 2 * inflow <= 15, "bounds"
    problem += end >= -2.5, "floor"
    problem += pulp.lpSum([]) <= 1
    model = replace(get_model("covering"), program=lambda case, control: problem)
    monkeypatch.setattr(program_files, "get_model", lambda name: model)
    content = program_file(*plan_of("covering"), kind)
    assert optimum(content, tmp_path / f"program.{kind}") == (3 * 7 + 2.5 + 100, True)
    assert b"floor" in content
    assert b"inflow_1" in content


def test_a_program_that_is_too_large_is_refused(monkeypatch):
    plan = plan_of("covering")
    monkeypatch.setattr(formulation, "MAX_TERMS", 1)
    with pytest.raises(InputError, match="zones"):
        program_file(*plan, "lp")


@pytest.mark.parametrize("name", MODELS)
def test_the_report_workbook_and_geojson_tell_the_plan(name):
    network, result = plan_of(name)
    make = {export.file: export.make for export in exports(network, result)}
    report = html.unescape(make["report.html"]().decode())
    assert all(text in report for text in (result.decision, result.proof, *result.assumptions))
    book = openpyxl.load_workbook(io.BytesIO(make["plan.xlsx"]()))
    rows = [len(result.tables[table]) for table in get_model(name).tables if table in result.tables]
    assert [sheet.max_row - 1 for sheet in book.worksheets[1:-2]] == rows
    features = gpd.read_file(io.BytesIO(make["plan.geojson"]()))
    assert set(features.loc[features["open"] == 1, "id"]) == set(result.open)
