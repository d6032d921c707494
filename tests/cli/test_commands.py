import json

import pandas as pd
import pytest

from hubcore.cli import main
from hubcore.cli.arguments import read_value, read_values
from hubcore.reading.writing import write_network
from tests.studies.support import COVER, corridor, line

SETTINGS = [word for key, value in COVER.items() for word in ("--set", f"{key}={value}")]


@pytest.fixture
def run(tmp_path, capsys):
    write_network(line(), tmp_path / "line")

    def command(verb, *arguments, model="covering"):
        status = main([verb, model, str(tmp_path / "line"), *SETTINGS, *map(str, arguments)])
        return status, *capsys.readouterr()

    return command


def test_values_are_json_or_else_text():
    texts = ["3", "true", '["N02"]', '"fixed"', "fixed", "007", "null", "NaN"]
    assert [read_value(text) for text in texts] == [3, True, ["N02"], "fixed", "fixed", "007", None, "NaN"]
    assert read_values('1, none,["a","b"],[],{"x": 1, "y": 2},"c,d"') == [
        1,
        "none",
        ["a", "b"],
        [],
        {"x": 1, "y": 2},
        "c,d",
    ]


def test_json_is_the_whole_of_standard_output(run):
    status, out, _ = run("solve", "--json")
    result = json.loads(out, parse_constant=pytest.fail)
    assert status == 0
    assert {key: result[key] for key in ("model", "method", "status", "objective", "bound", "gap", "open")} == {
        "model": "covering", "method": "auto", "status": "optimal", "objective": 40, "bound": 40, "gap": 0,
        "open": ["B"],
    }  # fmt: skip
    assert result["settings"]["collection"] == 1
    assert {"seconds", "metrics", "baseline", "tables", "assumptions"} <= set(result)


def test_text_states_the_decision_and_its_proof(run):
    _, out, _ = run("solve")
    assert out.startswith("Open =1+1")
    assert out.splitlines()[1].startswith("Optimal")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--set", "hub=2"], 2, "Did you mean 'hubs'?"),
        (["--set", "hubs"], 2, "--set hubs=VALUE"),
        (["--set", "method=mip"], 2, "no setting 'method'"),
        (["--set", "discount=NaN"], 2, "discount cannot be"),
        (["--method", "taboo"], 2, "Did you mean 'tabu'?"),
        (["--time-limit", "0"], 2, "above zero"),
        (["--program", "lp"], 2, "needs --out"),
        (["--set", "hubs=4"], 3, "Lower it to 3"),
        (["--method", "mip", "--time-limit", "1e-9"], 4, "No plan was found"),
    ],
)
def test_exit_statuses(run, arguments, status, message):
    code, out, err = run("solve", *arguments)
    assert code == status
    assert message in (err if status == 2 else out)


def test_an_unknown_model_suggests_the_nearest(run):
    assert run("solve", model="cover") == (2, "", "There is no model 'cover'. Did you mean 'covering'?\n")


def test_out_writes_every_file(run, tmp_path):
    assert run("solve", "--out", tmp_path / "a" / "b", "--program", "lp")[0] == 0
    written = {path.name for path in (tmp_path / "a" / "b").iterdir()}
    promised = {"result.json", "hubs.csv", "plan.xlsx", "plan.geojson", "map.html", "report.html", "report.pdf"}
    assert written >= promised | {"program.lp"}
    (tmp_path / "file").touch()
    assert run("solve", "--out", tmp_path / "file")[0] == 2


def test_a_sweep_keeps_its_good_points_beside_a_failed_one(run, tmp_path):
    arguments = ["--vary", 'forbid=[],["B"],["Z"]', "--workers", 2, "--out", tmp_path / "out"]
    status, out, err = run("sweep", *arguments, "--json")
    assert status == 0
    assert [(row["status"], row["objective"]) for row in json.loads(out)] == [
        ("optimal", 40),
        ("optimal", 30),
        ("failed", None),
    ]
    assert "'Z'" in err
    assert pd.read_csv(tmp_path / "out" / "sweep.csv")["objective"].tolist()[:2] == [40, 30]
    _, out, err = run("sweep", "--vary", 'forbid=[],["B"]', *arguments[2:])
    assert err == "2 of 2 points solved\n"
    assert " 50%  Łódź" in out


def test_list_names_models_samples_and_settings(capsys):
    assert main(["list"]) == main(["list", "covering"]) == 0
    words = capsys.readouterr().out.split()
    assert {"relay", "us-intermodal", "busy_scale", "tabu"} <= set(words)


@pytest.mark.parametrize("verb", [["solve"], ["sweep", "--vary", "hubs=1"]])
@pytest.mark.parametrize("sources", [["line"], ["line/nodes.csv", "line/flows.csv"]])
def test_out_never_writes_among_the_networks_own_files(tmp_path, capsys, verb, sources):
    write_network(line(), tmp_path / "line")
    before = {path: path.read_bytes() for path in (tmp_path / "line").iterdir()}
    arguments = [verb[0], "covering", *(str(tmp_path / source) for source in sources), *verb[1:], *SETTINGS]
    assert main([*arguments, "--out", str(tmp_path / "line")]) == 2
    assert "is where the network is read from" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in (tmp_path / "line").iterdir()} == before
    assert main([*arguments, "--option", "distance_unit=km"]) == 0


def test_out_keeps_a_file_that_is_no_earlier_export(run, tmp_path):
    (tmp_path / "lanes.csv").write_text("mine")
    status, _, err = run("solve", "--out", tmp_path)
    assert (status, (tmp_path / "lanes.csv").read_text()) == (2, "mine")
    assert "already has lanes.csv" in err


def test_plan_prints_the_business_case_as_strict_json_and_refuses_an_unknown_setting(tmp_path, capsys):
    write_network(corridor(), tmp_path / "corridor")
    assert main(["plan", str(tmp_path / "corridor"), "--json", "--workers", "1"]) == 0
    case = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    annuity = (1 - 1.1**-10) / 0.1
    assert (case["open"], case["investment"], len(case["cash_flows"])) == (["A", "B"], 20e6, 11)
    assert case["npv"] == pytest.approx(annuity * case["services"]["objective"])
    assert main(["plan", str(tmp_path / "corridor"), "--set", "yeras=5"]) == 2
    assert "years" in capsys.readouterr().err
