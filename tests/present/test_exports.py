import io
import json
import subprocess
import sys
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from hubcore.errors import InputError
from hubcore.models.solve import solve
from hubcore.present.exports import workbook
from hubcore.present.exports.files import exports, table_csv, write_exports
from tests.present.awkward import IDS, NAMES, awkward_plan


@pytest.fixture(scope="module")
def plan():
    return awkward_plan()


def made(plan, file):
    return next(export for export in exports(*plan) if export.file == file).make()


def sheets(plan):
    return openpyxl.load_workbook(io.BytesIO(made(plan, "plan.xlsx")))


def test_a_folder_gets_every_file(plan, tmp_path):
    folder = tmp_path / "new" / "out"
    paths = write_exports(*plan, folder)
    fixed = {
        "result.json",
        "plan.xlsx",
        "plan.geojson",
        "plan.gpkg",
        "map.html",
        "map.png",
        "report.html",
        "report.pdf",
    }
    assert {path.name for path in paths} == fixed | {f"{name}.csv" for name in plan[1].tables}
    assert set(paths) == set(folder.iterdir())
    assert json.loads((folder / "result.json").read_bytes())["objective"] == 3600
    assert (folder / "map.png").read_bytes().startswith(b"\x89PNG")


def test_without_a_plan_there_is_only_the_json(plan, tmp_path):
    result = solve("covering", plan[0], hubs=20)
    assert write_exports(plan[0], result, tmp_path) == [tmp_path / "result.json"]
    assert json.loads((tmp_path / "result.json").read_bytes())["status"] == "infeasible"


def test_a_folder_that_cannot_be_made_is_bad_input(plan, tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="taken cannot be written"):
        write_exports(*plan, tmp_path / "taken")


def test_listing_exports_loads_no_drawing_library():
    drawing = {"matplotlib", "fpdf", "geopandas", "folium"}
    code = f"import sys, hubcore.present.exports.files; print({drawing} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_csv_keeps_ids_and_adds_names_that_cannot_run(plan):
    hubs = pd.read_csv(io.BytesIO(table_csv(*plan, "hubs")), dtype="str")
    assert dict(zip(hubs["id"], hubs["name"], strict=True)) == dict(zip(IDS, NAMES, strict=True)) | {"006": "'=1+1"}


def test_the_zip_holds_each_table(plan):
    archive = zipfile.ZipFile(io.BytesIO(made(plan, "tables.zip")))
    assert {file: archive.read(file) for file in archive.namelist()} == {
        f"{name}.csv": table_csv(*plan, name) for name in plan[1].tables
    }


def test_names_stay_text_in_the_workbook(plan):
    book = sheets(plan)
    rows = list(book["Hubs"].values)
    assert (rows[0][0], rows[0][-1]) == ("Site", "Site id")
    assert {row[-1]: row[0] for row in rows[1:]} == dict(zip(IDS, NAMES, strict=True))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f" or cell.hyperlink]


def test_the_workbook_has_numbers_with_units_and_formats(plan):
    book = sheets(plan)
    assert [book.sheetnames[0], *book.sheetnames[-2:]] == ["Summary", "Settings", "Assumptions"]
    figures = {row[0].value: row[1] for row in book["Summary"].iter_rows(min_row=7)}
    volume, share = figures["Flow covered (loads/yr)"], figures["Share covered"]
    assert (volume.value, volume.number_format, share.value, share.number_format) == (3600, "#,##0", 1, "0.0%")
    lanes = book["Lanes"]
    assert lanes.freeze_panes == "A2"
    assert lanes.auto_filter.ref == lanes.dimensions
    assert sorted(next(c for c in lanes.iter_cols(values_only=True) if c[0] == "Volume (loads/yr)")[1:]) == list(
        range(100, 900, 100)
    )


def test_a_table_too_long_for_a_sheet_goes_on_to_the_next(plan, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 5)
    assert [sheet.max_row - 1 for sheet in sheets(plan) if sheet.title.startswith("Lanes")] == [5, 3]


def test_an_empty_table_keeps_its_headings(plan):
    network, result = plan
    empty = replace(result, tables={**result.tables, "legs": result.tables["legs"].head(0)})
    assert [row[:2] for row in sheets((network, empty))["Legs"].values] == [("From", "To")]
