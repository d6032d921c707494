"""What must hold for every model."""

import html
import io
import re
import shutil
import subprocess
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


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def by_cbc(path):
    said = subprocess.check_output(["cbc", path, "solve", "solution", solution := path.with_suffix(".out")], text=True)
    assert solution.exists() and "###" not in said, said
    return float(re.match(r"Optimal - objective value (\S+)", solution.read_text())[1])


def by_glpk(path):
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    said = subprocess.run(["glpsol", form, path, "-o", solution := path.with_suffix(".out")], capture_output=True)
    assert solution.exists(), said.stdout
    assert re.search(r"Status: +(INTEGER )?OPTIMAL", solution.read_text())
    return float(re.search(r"Objective: +\S+ = (\S+)", solution.read_text())[1])


def needing(program, solver):
    missing = pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not on PATH")
    return pytest.param(solver, marks=missing)


SOLVERS = [by_highs, needing("cbc", by_cbc), needing("glpsol", by_glpk)]


def optimum(solver, content, path):
    """In the model's own sense: an MPS file says so where it minimizes the negative."""
    path.write_bytes(content)
    return solver(path) * (-1 if content.startswith(b"* The model maximizes") else 1)


@cache
def program_of(name, kind):
    return program_file(*plan_of(name), kind)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("name", MODELS)
def test_other_solvers_find_the_same_optimum_in_a_program(name, kind, solver, tmp_path):
    value = optimum(solver, program_of(name, kind), tmp_path / f"program.{kind}")
    assert value == pytest.approx(plan_of(name)[1].objective, rel=TOLERANCE.get(name, 3e-4), abs=1e-4)
    assert value == pytest.approx(optimum(by_highs, program_of(name, "lp"), tmp_path / "own.lp"), rel=2e-4, abs=1e-4)


def written(problem, kind, monkeypatch):
    model = replace(get_model("covering"), program=lambda case, control: problem)
    monkeypatch.setattr(program_files, "get_model", lambda name: model)
    return program_file(*plan_of("covering"), kind)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_constants_integers_bounds_and_names_survive(kind, solver, tmp_path, monkeypatch):
    """`inflow` reads as infinity in an LP file, and `end` ends it. Without integers, the optimum would be 130."""
    problem = pulp.LpProblem("small", pulp.LpMaximize)
    inflow, end = problem.add_variable("inflow_1", 0, None, "Integer"), problem.add_variable("end", None, None)
    opened = problem.add_variable("open_1", 0, 1, "Integer")
    problem += 3 * inflow - end + 10 * opened + 100
    problem += 2 * inflow <= 15, "bounds"
    problem += 2 * opened <= 1, "half"
    problem += end >= -2.5, "floor"
    problem += pulp.lpSum([]) <= 1
    content = written(problem, kind, monkeypatch)
    assert optimum(solver, content, tmp_path / f"program.{kind}") == 3 * 7 + 2.5 + 100
    assert b"floor" in content
    assert b"inflow_1" in content
    nothing = written(pulp.LpProblem("nothing", pulp.LpMinimize), kind, monkeypatch)
    assert optimum(solver, nothing, tmp_path / f"nothing.{kind}") == 0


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
