import io

import geopandas as gpd
import pytest
import shapely

from hubcore.models.registry import get_model
from hubcore.models.solve import solve
from hubcore.network.generate import random_network
from hubcore.present.exports import gis
from hubcore.present.maps.layout import MOST_LINES
from tests.present.awkward import IDS, NAMES, awkward_plan
from tests.support import network_of


@pytest.fixture(params=["geojson", "geopackage"])
def read_back(request, tmp_path):
    """The sites and the lines, as GeoPandas reads them from a file."""

    def read(network, result):
        if request.param == "geojson":
            both = gpd.read_file(io.BytesIO(gis.geojson(network, result)))
            return both[both["kind"] == "site"], both[both["kind"] == "line"]
        (tmp_path / "plan.gpkg").write_bytes(gis.geopackage(network, result))
        return [gpd.read_file(tmp_path / "plan.gpkg", layer=layer) for layer in ("sites", "lines")]

    return read


def test_sites_keep_their_ids_names_and_places(read_back):
    network, result = awkward_plan()
    sites, lines = read_back(network, result)
    assert sites.crs == lines.crs == "EPSG:4326"
    assert (sites["id"].tolist(), sites["name"].tolist()) == (IDS, NAMES)
    assert shapely.get_coordinates(sites.geometry).tolist() == network.points.tolist()
    assert sites["open"].all()
    assert (
        sites.set_index("id")["throughput"].to_dict() == result.tables["hubs"].set_index("id")["throughput"].to_dict()
    )


def test_every_line_is_there_and_a_plane_is_not_taken_for_degrees(read_back):
    network = random_network(25)
    result = solve("covering", network, hubs=2)
    drawn = get_model("covering").scene(network, result).lines
    sites, lines = read_back(network, result)
    assert len(lines) == sum(len(layer.volumes) for layer in drawn) > MOST_LINES
    assert lines["volume"].sum() == pytest.approx(sum(sum(layer.volumes) for layer in drawn))
    assert set(sites.loc[sites["open"].astype(bool), "id"]) == set(result.open)
    assert sites.crs.is_engineering
    assert shapely.get_coordinates(sites.geometry).tolist() == network.points.tolist()


@pytest.mark.parametrize("ids", [["A", "B"], ["B", "A"]])
def test_a_line_is_cut_at_the_antimeridian(read_back, ids):
    nodes = {"id": ids, "lat": [10, 40], "lon": [170, -160]}
    network = network_of(nodes=nodes, flows=[{"origin": "A", "destination": "B", "volume": 5}])
    _, lines = read_back(network, solve("covering", network, hubs=1, availability="ignore"))
    halves = shapely.MultiLineString([[(170, 10), (180, 20)], [(-180, 20), (-160, 40)]])
    assert [line.equals(halves) for line in lines.geometry] == [True]


def test_a_plan_may_have_no_lines(read_back):
    network = network_of(
        nodes=[{"id": "A", "lat": 1, "lon": 2}], flows=[{"origin": "A", "destination": "A", "volume": 5}]
    )
    sites, lines = read_back(network, solve("covering", network, hubs=1))
    assert (sites["id"].tolist(), len(lines)) == (["A"], 0)


def test_a_geopackage_holds_the_tables(tmp_path):
    (tmp_path / "plan.gpkg").write_bytes(gis.geopackage(*awkward_plan()))
    assert sorted(gpd.read_file(tmp_path / "plan.gpkg", layer="table_lanes")["volume"]) == list(range(100, 900, 100))
