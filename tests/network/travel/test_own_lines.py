import io
import math
import zipfile

import geopandas as gpd
import pytest
import shapely

import hubcore
from hubcore.errors import InputError
from hubcore.network.aggregation import aggregate
from hubcore.reading.writing import write_network
from hubcore.studies.workspace import Workspace
from tests.network.travel.support import flows, towns
from tests.support import network_of

# UTM zone 32 north, in metres. Lengths are measured on a sphere, which is up to 0.3% off there.
UTM, EAST, NORTH, SPHERE = 32632, 500_000, 5_600_000, 4e-3
ENDS = {"W": (-100, 0), "E": (100, 0), "N": (0, 80), "S": (0, -60)}
CROSS = [[ENDS["W"], ENDS["E"]], [ENDS["S"], ENDS["N"]]]


def on_grid(shapes):
    """From kilometres east and north of the crossing."""
    return gpd.GeoSeries(shapes, crs=UTM).affine_transform([1000, 0, 0, 1000, EAST, NORTH])


def layer(lines=CROSS, **columns):
    return gpd.GeoDataFrame(columns, geometry=on_grid([shapely.LineString(line) for line in lines]))


def folder_with(folder, frame, file="lines.gpkg"):
    places = on_grid(shapely.points(list(ENDS.values()))).to_crs(4326)
    rows = "".join(f"{id_},{point.y},{point.x}\n" for id_, point in zip(ENDS, places, strict=True))
    (folder / "nodes.csv").write_text(f"id,lat,lon\n{rows}")
    (folder / "network.toml").write_text('distance_unit = "km"')
    frame.to_file(folder / file)
    return folder


def rail(folder, frame, file="lines.gpkg"):
    return hubcore.read_network(folder_with(folder, frame, file)).distances("rail")


@pytest.mark.parametrize("file", ["lines.gpkg", "lines.geojson", "our track.shp"])
def test_projected_lines_meet_where_they_cross(tmp_path, file):
    distances = rail(tmp_path, layer(Mode=["Rail", "railway"]), file)
    assert distances.loc["W"].tolist() == pytest.approx([0, 200, 180, 160], rel=SPHERE)


def test_a_zipped_shapefile_takes_its_mode_from_its_name(tmp_path):
    folder = folder_with(tmp_path, layer(), "roads.shp")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for part in folder.glob("roads.*"):
            archive.write(part, part.name)
            part.unlink()
    (folder / "roads.zip").write_bytes(packed.getvalue())
    network = hubcore.read_network(folder)
    assert network.distances("road").loc["N", "E"] == pytest.approx(180, rel=SPHERE)
    assert (network.unlisted("road"), network.unlisted("rail")) == ("routed", "estimate")
    assert any("road distances follow them" in notice.message for notice in network.notices)


@pytest.mark.parametrize(("gap", "expected"), [(0.15, [200, 180]), (3, [math.inf, math.inf])])
def test_a_small_gap_is_closed_and_a_wide_one_is_not(tmp_path, gap, expected):
    """One gap is between two ends, and one between an end and the middle of another line."""
    lines = [[ENDS["W"], (50, 0)], [(50 + gap, 0), ENDS["E"]], [(0, gap), ENDS["N"]]]
    distances = rail(tmp_path, layer(lines, mode=["rail"] * 3))
    assert distances.loc["W", ["E", "N"]].tolist() == pytest.approx(expected, rel=SPHERE)


def test_own_lines_replace_the_bundled_ones_of_their_mode_alone():
    lines = [{"mode": "rail", "wkt": "LINESTRING (-106.82 39.19, -106.82 40.19)"}]
    network = towns("Aspen", "Denver", "Omaha", lines=lines)
    assert list(network.ineligible) == ["Denver", "Omaha"]
    assert (network.road == towns("Aspen", "Denver", "Omaha").road).all()
    assert network.distance_assumptions(["rail"]) == ["Rail distances follow your own lines."]


def test_nobody_drives_across_the_sea_to_reach_a_line():
    lines = [{"mode": "road", "wkt": "LINESTRING (-118.24 34.05, -104.99 39.74)"}]
    lanes = flows(("Denver", "Honolulu", 5), ("Omaha", "Los Angeles", 7))
    network = towns("Los Angeles", "Denver", "Omaha", "Honolulu", lines=lines, flows=lanes)
    assert (network.set_aside.volume.tolist(), network.lanes.volume.tolist()) == ([5], [7])


def test_lines_are_kept_through_files_zones_and_a_stored_project(tmp_path):
    winding = [(x / 25 - 100, 0.1 * (x % 2)) for x in range(5001)]
    network = hubcore.read_network(
        folder_with(tmp_path, layer([winding, CROSS[1]], mode=["rail"] * 2, name=["=Main", None]))
    )
    assert network.table("lines")["name"].tolist() == ["=Main"] * 5 + [""]
    assert network.rail[0, 1] == pytest.approx(5000 * math.hypot(0.04, 0.1), rel=5e-3)
    copies = [aggregate(network, 4).network]
    for name in ("saved.zip", "saved.xlsx"):
        write_network(network, tmp_path / name)
        copies.append(hubcore.read_network(tmp_path / name))
    Workspace(tmp_path / "work").set_network(network)
    copies += [shelved.network for shelved in Workspace(tmp_path / "work").project.networks.values()]
    assert len(copies) == 4
    for copy in copies:
        assert copy.table("lines").equals(network.table("lines"))
        assert (copy.rail == network.rail).all()


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(
    ("file", "spoil", "told"),
    [
        ("lines.gpkg", lambda frame: frame.set_geometry(frame.centroid), "It holds points, and the lines table needs"),
        ("lines.shp", lambda frame: frame.set_geometry(frame.buffer(9)), "It holds polygons"),
        ("lines.gpkg", lambda frame: frame.set_crs(None, allow_override=True), "no coordinate system"),
        ("lines.shp", lambda frame: frame.set_crs(None, allow_override=True), "no coordinate system"),
        ("lines.geojson", lambda frame: frame.set_crs(None, allow_override=True), "no coordinate system"),
        ("lines.gpkg", lambda frame: frame.set_crs(4326, allow_override=True), "do not fit its coordinate system"),
        ("lines.gpkg", lambda frame: frame.drop(columns="mode"), "whether these lines are roads or railways"),
        ("lines.gpkg", lambda frame: frame.assign(mode=["rail", "canal"]), "'canal' is no mode"),
    ],
)
def test_a_file_that_cannot_be_lines_is_refused(tmp_path, file, spoil, told):
    with pytest.raises(InputError) as raised:
        rail(tmp_path, spoil(layer(mode=["rail"] * 2)), file)
    [problem] = raised.value.problems
    assert told in problem.message
    assert (problem.file, bool(problem.remedy)) == (file, True)


def test_typed_lines_are_checked():
    texts = ["LINESTRING (0 0, 1 1)", "POINT (1 2)", "a line", "LINESTRING (0 0, 5000 1)", "LINESTRING (0 0, nan 1)"]
    with pytest.raises(InputError) as raised:
        towns("Paris", lines={"mode": "rail", "wkt": texts})
    assert [(problem.row, problem.column) for problem in raised.value.problems] == [(row, "wkt") for row in range(2, 6)]
    with pytest.raises(InputError, match="only x and y"):
        network_of(nodes=[{"id": "A", "x": 1, "y": 2}], lines={"mode": "rail", "wkt": texts[:1]})


def test_a_table_that_is_only_called_lines_is_read_by_its_columns(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,lat,lon\nA,50,8\nB,51,9\n")
    (tmp_path / "lines.csv").write_text("origin,destination,mode,volume\nA,B,road,5\n")
    assert hubcore.read_network(tmp_path).lanes.volume.tolist() == [5]
