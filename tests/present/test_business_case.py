"""What goes to the board."""

import json
import shutil
import subprocess

import openpyxl
import pytest

import hubcore
from hubcore.present.business_case import tables
from hubcore.present.exports.files import case_exports
from hubcore.studies.business_case.appraisal import appraise
from hubcore.studies.business_case.question import Question
from tests.studies.support import corridor, studied

NAMES = ("=1+1", "<b>{{7*7}}</b>", "C")
NETWORK = corridor(NAMES)


@pytest.fixture(scope="module")
def study():
    return studied(NETWORK, ramp_up=3, freight_spend=40e6)


@pytest.fixture(scope="module")
def folder(study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    hubcore.write_exports(NETWORK, appraise(study.question, study.evidence), folder)
    return folder


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not on PATH")


def test_the_first_page_stands_alone(folder):
    assert {path.name for path in folder.iterdir()} == {
        "report.pdf",
        "report.html",
        "plan.xlsx",
        "map.html",
        "result.json",
    }
    pages = subprocess.check_output([program("pdftotext"), folder / "report.pdf", "-"], encoding="utf-8").split("\f")
    first = " ".join(pages[0].split())
    for words in ("Build", *NAMES[:2], "Net present value", "Payback", "Break-even lifts", "could make this wrong"):
        assert words in first
    assert pages[1].split("\n")[0] == "Today against the plan"
    assert "Our baseline of $41.6M a year is 4% above your spend of $40M." in " ".join(pages[1].split())
    assert "How good is this plan?" in pages[-2] + pages[-3]


def test_names_stay_text(folder):
    assert NAMES[1] not in (folder / "report.html").read_text("utf-8")
    cells = [cell for row in openpyxl.load_workbook(folder / "plan.xlsx")["New terminals"] for cell in row]
    assert {cell.data_type for cell in cells if cell.value == NAMES[0]} == {"s"}


def test_libreoffice_recalculates_the_workbook_to_our_figures(study, folder, tmp_path):
    changes = {"same": {}, "other": {"interest_rate": 0.04, "years": 25, "ramp_up": 5}}
    for name, terms in changes.items():
        # Saving from openpyxl drops every stored result, so that each formula must be worked out.
        book = openpyxl.load_workbook(folder / "plan.xlsx")
        for cell, key in (("B2", "interest_rate"), ("B3", "years"), ("B5", "ramp_up")):
            book["Assumptions"][cell] = terms.get(key, book["Assumptions"][cell].value)
        book.save(tmp_path / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "done"]
    subprocess.run([*convert, *(tmp_path / f"{name}.xlsx" for name in changes)], check=True, capture_output=True)
    for name, terms in changes.items():
        ours = appraise(Question.of(NETWORK, {"ramp_up": 3, "sites": ["A", "B"]} | terms), study.evidence)
        summary = openpyxl.load_workbook(tmp_path / "done" / f"{name}.xlsx", data_only=True)["Summary"]
        expected = [ours.investment, ours.npv, ours.irr, ours.payback_years, ours.benefit_cost_ratio]
        assert [summary[f"B{row}"].value for row in range(6, 11)] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("settings", [{"demand_scale": 0.1}, {"sites": ["B", "C"]}, {"stopped": True}])
def test_a_figure_that_does_not_exist_is_explained(settings):
    study = studied(corridor(), **settings)
    case = appraise(study.question, study.evidence)
    cards = tables.headline(corridor(), case)
    assert all(card.change for card in cards if card.value.startswith(("None", "Never", "Not")))
    made = {
        one.file: one.make() for one in case_exports(corridor(), case) if not one.file.endswith((".pdf", "map.html"))
    }
    cells = [cell.split("<")[0].strip() for cell in made["report.html"].decode().split(">") if len(cell) < 300]
    assert not [cell for cell in cells if {"nan", "inf", "inf%", "$nan"} & set(cell.split())]
    assert json.loads(made["result.json"], parse_constant=pytest.fail)["npv"] == pytest.approx(case.npv)
