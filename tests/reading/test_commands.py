import json

import pytest

from hubcore.cli import main
from hubcore.reading.reader import read_network
from tests.network.support import FLOWS, NODES, lanes


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "ours").mkdir()
    (folder / "sites.csv").write_text(NODES)
    (folder / "my lanes.csv").write_text('From,To,Loads\nCHI,DAL,"1,200"\n')
    return folder


def test_check_reports_a_question_and_takes_its_answer(folder, capsys):
    assert main(["check", str(folder), "--json"]) == 2
    report = json.loads(capsys.readouterr().out)
    (problem,) = report["problems"]
    assert (report["ok"], problem["file"], problem["row"], problem["column"]) == (False, "my lanes.csv", 2, "Loads")
    assert main(["check", str(folder), "--read", 'files."my lanes.csv".decimal=point']) == 0
    printed = capsys.readouterr().out
    assert "my lanes.csv: flows, 1 row, with" in printed
    assert "All road distances are estimates" in printed
    assert "ours can be used: 3 nodes, 3 candidates and 1 lane with 1,200 loads a year." in printed


def test_check_writes_json_even_for_a_path_that_does_not_exist(tmp_path, capsys):
    assert main(["check", str(tmp_path / "absent"), "--json"]) == 2
    assert "no file, folder or sample" in json.loads(capsys.readouterr().out)["problems"][0]["message"]


@pytest.mark.parametrize("name", ["clean", "clean.zip", "clean.xlsx"])
def test_convert_aggregates_and_writes(folder, name):
    (folder / "my lanes.csv").write_text(FLOWS)
    out, members = folder.parent / name, folder.parent / "members.csv"
    options = ["--read", "period=month", "--option", "currency=€", "--zones", "2", "--members", str(members)]
    assert main(["convert", str(folder), "--out", str(out), *options]) == 0
    network = read_network(out)
    assert (network.options.currency, lanes(network)) == ("€", {("CHI", "DAL"): 14406, ("DAL", "CHI"): 360})
    assert members.read_text().splitlines()[3].startswith("ATL,Atlanta,CHI,")


def test_convert_never_overwrites_what_it_reads(folder, capsys):
    assert main(["convert", str(folder), "--out", str(folder)]) == 2
    assert "where the network is read from" in capsys.readouterr().err
