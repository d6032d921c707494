import io

import openpyxl
import pandas as pd
import pytest

from hubcore.errors import InputError
from hubcore.network.editing import POSITION, edited, excerpt
from hubcore.network.schema import TABLES
from hubcore.reading.reader import read_files, read_network
from hubcore.reading.templates import template_csv, template_workbook
from hubcore.reading.writing import csv_bytes, to_csv_files, to_workbook, to_zip, write_network
from tests.network.support import FLOWS, lanes, read
from tests.support import network_of

IDS = ["=1+1", "'=x", "-5", "007", "7", "NA", "Total", "_x0041_"]
AWKWARD = network_of(
    {
        "name": "=Łódź",
        "source": 'Two "lines"\nof it',
        "distance_unit": "km",
        "volume_unit": "tons",
        "currency": "€",
        "rail_speed": 41.125,
        "settings": {"covering": {"limit": None, "force_open": ("007",), "rule": "limit", "discount": 0.125}},
    },
    nodes={
        "id": IDS,
        "name": ["@SUM(A1)", "+x", 'a "b", c', "two\nlines", " padded ", "上海", "http://example.org", ""],
        "x": [-1.234, -0.1 - 0.2, -1e-9, -3, -4, -5, -6, -7],
        "y": 1 / 3,
        "latitude": "=extra",
        "=header": "1,234",
    },
    flows={"origin": IDS, "destination": "7", "volume": [1.234, 0, 1e14, 2, 3, 4, 5, 6], "scenario": ["", "a;b"] * 4},
    scenarios={"scenario": ["a;b", "c;d", "e;f"]},
    loads={"pickup": ["007"], "delivery": ["NA"]},
)


@pytest.mark.parametrize(
    "write",
    [to_csv_files, lambda network: {"a.zip": to_zip(network)}, lambda network: {"a.xlsx": to_workbook(network)}],
)
def test_a_written_network_reads_back_unchanged(write):
    assert read_files(write(AWKWARD)).fingerprint == AWKWARD.fingerprint


def test_text_never_becomes_a_formula():
    table = pd.DataFrame({"=a": ["=1+1", "'@x", "plain"], "mixed": [-1, "-x", None], "figure": [-2.5, 1.0, None]})
    assert csv_bytes(table) == b"'=a,mixed,figure\n'=1+1,-1,-2.5\n''@x,'-x,1\nplain,,\n"
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(AWKWARD)))
    assert book["nodes"]["A2"].value == "=1+1"
    assert not any(cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row)


def test_a_folder_with_another_networks_table_is_not_written_to(tmp_path):
    write_network(AWKWARD, tmp_path)
    assert read_network(tmp_path).fingerprint == AWKWARD.fingerprint
    with pytest.raises(InputError, match=r"holds scenarios\.csv"):
        write_network(read(flows=FLOWS), tmp_path)


def test_the_templates_are_networks():
    network = read_files({f"{name}.csv": template_csv(name) for name in TABLES})
    assert all(network.has(name) for name in TABLES)
    from_workbook = read_files({"template.xlsx": template_workbook()})
    assert (lanes(from_workbook), from_workbook.notices) == (lanes(network), ())


def test_other_tables_follow_an_edit_of_the_nodes():
    network = read(flows=FLOWS)
    before, found = excerpt(network, "nodes", "LA", 10)
    assert (before["id"].tolist(), found) == (["DAL", "ATL"], 2)
    new = pd.DataFrame({"id": ["MEM"], "lat": 35.1, "lon": -90.0, POSITION: None})
    changed = edited(network, "nodes", before, pd.concat([before[:1].assign(id="DFW"), new]))
    assert (changed.ids, lanes(changed)) == (("CHI", "DFW", "MEM"), {("CHI", "DFW"): 1200.5})
    with pytest.raises(InputError, match="The id 'CHI' is also on row 1"):
        edited(network, "nodes", before, before.assign(id=["CHI", "ATL"]))
