import json
import tomllib
from datetime import date

import geopandas
import pytest

from hubcore.errors import InputError
from hubcore.network import limits
from hubcore.reading.choices import Choices
from hubcore.reading.files.opening import Upload
from hubcore.reading.reader import examine, read_files, read_network
from tests.network.support import FLOWS, NODES, files_of, lanes, places, read, reading_of, said, workbook, zipped
from tests.support import ROOT

CLEAN = {("CHI", "DAL"): 1200.5, ("DAL", "ATL"): 30}


def volumes(*cells, separator=";", choices=None):
    rows = [
        ("origin", "destination", "volume"),
        *(("CHI", end, cell) for end, cell in zip(("DAL", "ATL"), cells, strict=False)),
    ]
    return reading_of(choices, flows="\n".join(separator.join(f'"{cell}"' for cell in row) for row in rows))


@pytest.mark.parametrize(
    "flows",
    [
        "sep=;\nFrom;To;Loads\nCHI;DAL;1.200,5\nDAL;ATL;30\n",
        "Lanes 2026,,\n,,\n ORIGIN , Destination ,Volume (loads)\n"
        "chi , DAL,1200.5\n\nDallas,Atlanta,30\nTotal,,1230.5\n",
        'origin\tdestination\tvolume\n\t\tloads\nCHI\tDAL\t"1,200.50"\n'
        "origin\tdestination\tvolume\nDAL\tATL\t30\n\nBy sales\n",
        ',origin,destination,volume\r0,="CHI",DAL,1200.5\r1,"DAL" ,ATL,3e1\r',
        "Flows\n,DAL,ATL,CHI,Total\nCHI,1200.5,,0,1200.5\nDAL,-,30,,30\nTotal,1200.5,30,0,1230.5\n",
        "id,name,CHI,DAL,ATL\nCHI,Chicago,,1200.5,\nDAL,Dallas,,,30\n",
    ],
)
def test_flows_as_people_save_them(flows):
    assert lanes(read(flows=flows)) == CLEAN


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$1,234.50", 1234.5),
        ("1.234,5 €", 1234.5),
        ("1\u202f234", 1234),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("1.234.567", 1234567),
        ("0,123", 0.123),
        ("1234,567", 1234.567),
        ("1,5E+03", 1500),
        ("USD 12", 12),
    ],
)
def test_numbers_that_can_be_read_in_one_way(cell, value):
    assert volumes(cell).checked().lanes.volume.tolist() == [value]


@pytest.mark.parametrize(
    ("cell", "separator", "point", "comma"), [("1,234", ",", 1234, 1.234), ("1.234", ";", 1.234, 1234)]
)
def test_an_ambiguous_number_is_asked_about(cell, separator, point, comma):
    (problem,) = volumes(cell, separator=separator).problems
    assert (problem.row, problem.column) == (2, "volume")
    assert f"'{cell}' can be {point} or {comma}" in problem.message
    for mark, value in (("point", point), ("comma", comma)):
        assert volumes(cell, separator=separator, choices={"decimal": mark}).checked().lanes.volume[0] == value


def test_the_rest_of_the_file_settles_an_ambiguous_number():
    assert volumes("1,234", "2.5").checked().lanes.volume[0] == 1234
    assert volumes("1,234", "2,5").checked().lanes.volume[0] == 1.234
    assert volumes("1.234", separator=",").checked().lanes.volume[0] == 1.234
    network = read(nodes="id;lat;lon;fixed_cost\nA;50,933;6,950;1.500\n")
    assert (network.points.tolist(), network.node_values("fixed_cost")[0]) == ([[6.95, 50.933]], 1500)
    assert "'1.500' was read as 1500" in said(network.notices)


def test_degrees_shares_and_clock_times():
    network = read(
        nodes="id,lat,lon,busy_fraction\nA,41°51'N,87.65 W,22.5%\nB,33.5° S,−70.5,n/a\n",
        links="from,to,mode,distance,hours\nA,B,Truck,6000,7:30\n",
    )
    assert network.points.tolist() == [[-87.65, 41.85], [-70.5, -33.5]]
    assert network.node_values("busy_fraction", 0).tolist() == [0.225, 0]
    assert network.travel("road").hours[1, 0] == 7.5


def orders(*days):
    return "date;type;to;qty\n" + "".join(f"{day};empty;CHI;1\n" for day in days)


@pytest.mark.parametrize(
    "days",
    [
        ("2026-04-03", "2026-04-14 08:00"),
        ("03/04/2026", "14/04/2026"),
        ("4/3/26", "4/14/26"),
        ("3 Apr 2026", "April 14, 2026"),
        ("46115", "46126"),
        ("20260403", "20260414"),
    ],
)
def test_dates_become_day_numbers(days):
    network = read(orders=orders(*days))
    assert network.table("orders")["day"].tolist() == [1, 12]
    assert "Day 1 is 3 April 2026" in said(network.notices)


def test_an_ambiguous_date_is_asked_about():
    text = orders("03/04/2026", "05/04/2026")
    assert "row 2, column date: '03/04/2026' can be 3 April 2026 or 4 March 2026" in said(
        reading_of(orders=text).problems
    )
    assert read({"dates": "month_first"}, orders=text).table("orders")["day"].tolist() == [1, 62]
    assert read({"dates": "day_first", "first_day": date(2026, 4, 1)}, orders=text).table("orders")["day"].tolist() == [
        3,
        5,
    ]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-16-le", ("Łódź", "上海")),
        ("cp1252", ("São Paulo", "MEDELLÍN")),
        ("cp1250", ("Łódź", "Wrocław")),
        ("cp1251", ("Москва", "Казань")),
        ("cp932", ("東京", "さいたま")),
        ("cp949", ("서울", "부산")),
        ("gbk", ("上海", "重庆")),
    ],
)
def test_code_pages_are_detected_and_never_silently(encoding, names):
    network = read(nodes=f"id,name,x,y\nA,{names[0]},0,0\nB,{names[1]},5,5\n".encode(encoding))
    assert network.names == names
    assert ("not Unicode" in said(network.notices)) != encoding.startswith("utf")


def test_a_code_page_can_be_chosen_and_a_stray_byte_is_mended():
    assert read({"encoding": "cp1250"}, nodes="id,x,y\nPlzeň,0,0\n".encode("cp1250")).ids == ("Plzeň",)
    assert read(nodes="id,x,y\nŁódź,0,0\n".encode() + "Köln,1,1\n".encode("cp1252")).ids == ("Łódź", "Köln")


def test_tables_are_told_by_their_columns_and_the_planner_can_correct_it():
    files = {"a.txt": NODES.encode(), "b.csv": b"O,D,Mode,Pallets,Weight\nCHI,DAL,Truck,4,9\nCHI,ATL,Rail,5,9\n"}
    assert [sheet.table for sheet in examine(Upload(files)).sheets] == ["nodes", "flows"]
    own = {"columns": {"volume": "pallets"}, "keep": {"mode": "truck"}}
    assert lanes(read_files(files, Choices.model_validate({"files": {"b.csv": own}}))) == {("CHI", "DAL"): 4}
    assert not read_files(files, {"files": {"b.csv": {"table": "ignore"}}}).has("flows")
    assert "Did you mean 'Mode'" in said(examine(Upload(files), {"keep": {"mood": "Truck"}}).problems)
    assert "Did you mean 'Truck'" in said(examine(Upload(files), {"keep": {"mode": "Truk"}}).problems)


def test_a_file_that_cannot_be_opened_can_be_left_out():
    assert places(reading_of(empty="", noise=b"\1\2\3\xff" * 9).problems) == [
        ("noise.csv", None, None),
        ("empty.csv", None, None),
    ]
    left_out = {"files": {"empty.csv": {"table": "ignore"}, "noise.csv": {"table": "ignore"}}}
    assert read(left_out, empty="", noise=b"\1\2\3\xff" * 9).notices == ()


def test_an_old_copy_is_not_added_to_the_flows_but_two_parts_are():
    assert lanes(read(flows=FLOWS, flows_old=FLOWS)) == CLEAN
    assert lanes(read(east=FLOWS, west=FLOWS.replace("30", "25")))["DAL", "ATL"] == 55
    assert lanes(read(east=FLOWS, west=FLOWS)) == CLEAN
    assert lanes(read({"files": {"west.csv": {"repeats": "add"}}}, east=FLOWS, west=FLOWS))["DAL", "ATL"] == 60


def test_units_are_converted():
    network = read(
        toml='[read]\nvolume_in = "tons"\ntons_per_load = 25\nperiod = "week"\ndistance_unit = "km"\n',
        flows="origin,destination,volume,revenue\nCHI,DAL,100,40\n",
        links="origin,destination,mode,distance\nCHI,DAL,rail,1609.344\n",
    )
    assert (network.lanes.volume[0], network.lanes.revenue[0]) == pytest.approx((208, 1000))
    assert network.rail[0, 1] == pytest.approx(1000)


def test_a_unit_in_the_header_is_heeded():
    tons = read(flows=FLOWS.replace("volume", "tons"))
    assert (lanes(tons), tons.options.volume_unit) == (CLEAN, "tons")
    assert "The header speaks of tons" in said(tons.notices)
    assert read(flows=FLOWS.replace("volume", "KTons 2015")).lanes.volume[1] == 1500
    assert read(flows=FLOWS.replace("volume", "ktons"), toml="volume_unit = 'tons'").lanes.volume[1] == 30_000
    assert read(flows=FLOWS.replace("volume", "Loads per week")).lanes.volume[1] == 1560
    both = read(links="from,to,Road km,Rail km,Rail hours\nCHI,DAL,1500,1600,40\nDAL,ATL,1250,,\n")
    assert (both.options.distance_unit, both.road[1, 2], both.rail[1, 0]) == ("km", 1250, 1600)
    assert both.travel("rail").hours[0, 1] == 40


def test_a_distance_matrix_needs_a_mode_and_its_unit_is_doubted():
    matrix = ",CHI,DAL,ATL\nCHI,0,1490,1150\nDAL,,0,1260\nATL,,,0\n"
    assert "by road or by rail?" in said(reading_of(distances=matrix).problems)
    assert "times the great circle. What are they in?" in said(read(rail_distances=matrix).notices)
    network = read({"mode": "both", "distance_unit": "km"}, distances=matrix)
    assert network.road[2, 0] == network.rail[0, 2] == pytest.approx(1150 / 1.609344)
    assert places(reading_of(road=matrix.replace("1260", "far")).problems) == [("road.csv", 3, "ATL")]


def test_a_workbook_keeps_its_types_and_row_numbers():
    sheets = {
        "Sites": [["Our sites"], [], [None, "Code", "X", "Y"], [None, 7, 0, 0], [None, "B", 300, 400]],
        "Demand": [["From", "To", "Loads"], [7, "B", 1.234]],
        "Orders": [["day", "kind", "destination", "quantity"], [date(2026, 4, 3), "empty", 7, 2]],
    }
    network = read_files({"Plan 2026.xlsx": workbook(sheets)})
    assert (network.name, lanes(network), network.road[0, 1]) == ("Plan 2026", {("7", "B"): 1.234}, 500)
    sheets["Sites"][4][3] = "?"
    assert places(examine(Upload({"a.xlsx": workbook(sheets)})).problems) == [("a.xlsx [Sites]", 5, "Y")]


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_points_come_from_map_files_in_any_system(tmp_path, suffix):
    expected = read()
    frame = geopandas.GeoDataFrame(
        {"Code": expected.ids}, geometry=geopandas.points_from_xy(*expected.points.T), crs=4326
    )
    frame.to_crs(5070).to_file(tmp_path / f"sites.{suffix}")
    packed = zipped({f"gis/{path.name}": path.read_bytes() for path in tmp_path.iterdir()})
    for network in (
        read_files({"sites.zip": packed, "flows.csv": FLOWS.encode()}),
        read_network(tmp_path / f"sites.{suffix}"),
    ):
        assert network.ids == expected.ids
        assert network.points == pytest.approx(expected.points, abs=1e-7)


def test_an_area_stands_at_its_centre():
    square = {"type": "Polygon", "coordinates": [[[-90, 35], [-88, 35], [-88, 37], [-90, 37], [-90, 35]]]}
    zones = {"type": "FeatureCollection", "features": [{"type": "Feature", "id": "007", "geometry": square}]}
    network = read_files({"zones.json": json.dumps(zones).encode()})
    assert (network.ids, network.points.tolist()) == (("007",), [[-89, 36]])


def test_every_kind_of_source_gives_the_same_network(tmp_path):
    files, folder = files_of(flows=FLOWS), tmp_path / "Midwest"
    folder.mkdir()
    for name, content in (files | {"README.txt": b"Notes, notes"}).items():
        (folder / name).write_bytes(content)
    inner = {f"inner/{name}": content for name, content in files.items()} | {"__MACOSX/._nodes.csv": b"\0\5"}
    (tmp_path / "Midwest.zip").write_bytes(zipped(inner))
    networks = [read_network(folder), read_network(str(tmp_path / "Midwest.zip"))]
    networks.append(read_network([folder / name for name in files], name="Midwest"))
    assert {network.fingerprint for network in networks} == {read_files(files, name="Midwest").fingerprint}
    assert read_network("us-air").has("flows")
    with pytest.raises(InputError, match="Did you mean 'us-air'"):
        read_network("us-aire")


def test_uploaded_tables_can_be_added_to_a_network():
    network = examine(Upload({"new.csv": FLOWS.encode()}), base=read(toml="name = 'Ours'")).checked()
    assert (network.name, lanes(network)) == ("Ours", CLEAN)


def test_a_zip_is_never_written_to_disk_and_a_bomb_is_refused(tmp_path, monkeypatch):
    (tmp_path / "inside").mkdir()
    monkeypatch.chdir(tmp_path / "inside")
    assert len(read_files({"a.zip": zipped({"../nodes.csv": NODES, str(tmp_path / "flows.csv"): FLOWS})}).lanes) == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["inside"]
    monkeypatch.setattr(limits, "UNPACKED_MEGABYTES", 1)
    for name in ("a.zip", "a.xlsx"):
        with pytest.raises(InputError, match="Unpacked, the files take 2 MB, and the limit is 1 MB"):
            read_files({name: zipped({"nodes.csv": b"0" * 2 * limits.MEGABYTE})})


def test_the_server_takes_uploads_up_to_the_stated_limit():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["maxUploadSize"] == limits.UPLOAD_MEGABYTES


def test_a_dollar_sign_in_a_comma_separated_file_settles_the_thousands():
    flows = 'origin,destination,volume,revenue\nCHI,DAL,7,"$2,400"\n'
    network = read(flows=flows)
    assert (network.lanes.revenue[0], network.notices) == (2400, ())
    assert read(flows=flows.replace("7", '"1,234"')).lanes.volume[0] == 1234
    for cell, separator in (("$2,400", ";"), ("R$2,400", ","), ("2,400 €", ",")):
        assert "can be 2400 or 2.4" in said(volumes(cell, separator=separator).problems)
