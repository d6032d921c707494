import base64
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.font_manager import fontManager

from hubcore.models.solve import solve
from hubcore.network.generate import random_network
from hubcore.present.reports.document import Column, Document, Paragraph, Section, Table, cells
from hubcore.present.reports.html import report_html
from hubcore.present.reports.pdf import report_pdf
from hubcore.present.reports.plan import plan_report
from tests.present.awkward import NAMES, awkward_plan, pdf_text


class Parsed(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.texts, self.addresses = set(), [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.fixture(scope="module")
def plan():
    return awkward_plan()


@pytest.fixture(scope="module")
def rendered(plan):
    """Both at once, as two downloads would be."""
    with ThreadPoolExecutor(2) as threads:
        page, pdf = (threads.submit(render, plan_report(*plan)) for render in (report_html, report_pdf))
    return Parsed(page.result()), pdf.result()


def document_of(*blocks):
    return Document("Title", "Question", "Headline", "", False, [Section("Section", blocks)], "A4")


def blocks_of(report, title):
    return next(section.blocks for section in report.sections if section.title == title)


def test_both_forms_say_everything(plan, rendered):
    wanted = [plan[1].decision, "Optimal", "3,600 loads/yr", "Detour allowed", "Maleki", *plan[1].assumptions]
    wanted += [section.title for section in plan_report(*plan).sections]
    wanted += [*NAMES, "<i>Süd</i> {{1+1}}", "Made up & <u>tiny</u>."]
    for text in (" ".join(rendered[0].texts), pdf_text(rendered[1])):
        assert [part for part in wanted if part not in text] == []


def test_the_html_is_one_file_with_no_markup_from_names(rendered):
    page = rendered[0]
    assert not page.tags & {"i", "u", "r", "script"}
    assert {address.split(":")[0] for address in page.addresses} == {"data"}
    charts = [base64.b64decode(address.split(",")[1]) for address in page.addresses if "image/svg" in address]
    assert set(NAMES[:-1]) <= {text for chart in charts for text in ElementTree.fromstring(chart).itertext()}


def test_a_long_table_is_cut_and_says_so():
    network = random_network(6)
    tables = {
        table.title: table
        for table in blocks_of(plan_report(network, solve("covering", network, hubs=2)), "The plan in detail")
    }
    assert (len(tables["Hubs"].rows), tables["Hubs"].note) == (2, "")
    assert len(tables["Lanes"].rows) == 12
    assert tables["Lanes"].note.startswith("The first 12 of 30 rows.")


@pytest.mark.parametrize(
    ("bound", "gap", "badge", "words"),
    [
        (
            3960,
            0.1,
            "The best possible may be 10% better",
            "no plan beats this one by more than about 360 loads/yr",
        ),
        (None, None, "A checked plan, with no proof of how far it is from the best", "a better plan may exist"),
    ],
)
def test_only_a_proof_is_called_optimal(plan, bound, gap, badge, words):
    report = plan_report(plan[0], replace(plan[1], status="feasible", bound=bound, gap=gap, saving_gap=gap))
    assert (report.badge, report.proven) == (badge, False)
    assert words in blocks_of(report, "How good is this plan?")[0].text


def test_a_table_wider_and_longer_than_a_page_loses_nothing():
    columns = [Column("Row"), *(Column(f"Column {at}", "number") for at in range(20))]
    rows = [cells(f"Row-{row}", *(f"{row},{at:03},000" for at in range(20))) for row in range(50)]
    words = pdf_text(report_pdf(document_of(Table(columns, rows)))).split()
    assert all(words.count(cell.text) == 1 for row in rows for cell in row[1:])
    assert words.count("Row-49") > 1


def test_a_system_font_prints_a_script_that_dejavu_lacks(tmp_path, monkeypatch):
    name = "\U00020b9f\U00020bb7"
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "first", "second"], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict(zip(map(ord, name), ["first", "second"], strict=True)))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Tiny", "styleName": "Regular", "fullName": "Tiny"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "tiny.ttf")
    monkeypatch.setattr(fontManager, "ttflist", [])
    fontManager.addfont(tmp_path / "tiny.ttf")
    content = report_pdf(replace(document_of(Paragraph(f"Via {name}")), headline=f"Open {name}"))
    assert re.search(rb"/BaseFont /\w+\+Tiny", content)
    assert pdf_text(content).count(name) == 2
    assert "no font" not in pdf_text(content)


def test_the_pdf_says_when_no_font_has_a_character(monkeypatch, capfd):
    monkeypatch.setattr(fontManager, "ttflist", [font for font in fontManager.ttflist if font.name == "DejaVu Sans"])
    text = pdf_text(report_pdf(plan_report(*awkward_plan(["上海", "Ulm"]))))
    assert "no font for some characters" in text
    assert "□□" in text
    assert capfd.readouterr().err == ""
