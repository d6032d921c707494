"""Places by name or code, judged together, and the columns that hold them."""

import pytest

from hubcore.reading.files.opening import Upload
from hubcore.reading.gazetteer.store import coded
from hubcore.reading.gazetteer.towns import Doubt, find_places
from hubcore.reading.reader import examine
from tests.network.support import FLOWS, NODES, files_of, lanes, read, reading_of, said

CHICAGO, DALLAS, NEWARK, JOLIET = (41.9, -87.7), (32.8, -96.8), (40.7, -74.2), (41.5, -88.1)


def assert_runs(network, start, end, degrees=0.3):
    """The first lane runs between these two (lat, lon)."""
    ends = network.points[[network.all_lanes.origin[0], network.all_lanes.destination[0]], ::-1]
    assert ends.ravel().tolist() == pytest.approx([*start, *end], abs=degrees)


@pytest.mark.parametrize(
    "expected",
    [
        {"Hamburg": "DE", "Mannheim": "DE", "Muenchen": "DE", "Köln": "DE", "Basel": "CH", "Frankfurt": "DE"},
        {"Paris": "FR", "Athens": "GR", "Rome": "IT", "Dublin": "IE", "Lisbon": "PT", "Naples": "IT", "Ghent": "BE"},
        {"Toledo": "ES", "Lisbon": "PT", "Vienna": "AT", "Berlin": "DE", "Halle": "DE", "Naples": "IT"},
        {"Birmingham": "GB", "Manchester": "GB", "Leeds": "GB", "Glasgow": "GB", "Bristol": "GB"},
        {"Birmingham": "US", "Memphis": "US", "Chicago": "US", "Toronto": "CA", "Monterrey": "MX"},
        {"Perth, WA": "AU", "Albany WA": "AU", "Sydney NSW 2000": "AU", "Newcastle": "AU", "Melbourne, Vic.": "AU"},
        {"Monterrey, NL": "MX", "Tijuana, BC": "MX", "Laredo, TX": "US", "Vancouver, BC": "CA", "Gander, NL": "CA"},
        {"Querétaro, Qro.": "MX", "León, GTO": "MX", "Cd. Juárez, Chih.": "MX", "Apodaca, N.L.": "MX"},
        {"Paris, TX": "US", "Moscow, ID": "US", "London, KY": "US", "Ontario, CA": "US", "Delhi, CA": "US"},
        {"London, CA": "CA", "Salem, IN": "IN", "Hamburg, DE": "DE", "Lyon (FR)": "FR", "NL-Venlo": "NL"},
        {"Milano, MI": "IT", "Parma, PR": "IT", "Como, CO": "IT", "Verona, VR": "IT"},
        {"Hamburg, DEU": "DE", "D-20457 Hamburg": "DE", "Wien, Österreich": "AT", "Hafenstr. 1, 28217 Bremen": "DE"},
        {"DE HAM": "DE", "NLRTM": "NL", "US-CHI": "US", "CNSHA": "CN", "ESSEN": "ES"},
        {"ESSEN": "DE", "PARIS": "FR", "BREMEN": "DE", "NLRTM": "NL"},
    ],
)
def test_names_are_placed_together(expected):
    found = find_places(list(expected))
    assert {text: match.places[0].country for text, match in found.items()} == expected
    assert {text: match.doubt for text, match in found.items() if match.doubt} == {}


@pytest.mark.parametrize(
    ("texts", "doubt"),
    [
        (["Paris", "Chicago", "Dallas", "Denver"], Doubt.LARGER_ABROAD),
        (["Portland", "Chicago", "Dallas"], Doubt.SEVERAL),
        (["Richmond, CA"], Doubt.SEVERAL),
        (["Delaware", "Dayton", "Akron"], Doubt.REGION),
        (["Miami, OX", "Dallas, TX"], Doubt.ELSEWHERE),
    ],
)
def test_two_real_readings_are_a_doubt(texts, doubt):
    assert find_places(texts)[texts[0]].doubt == doubt


@pytest.mark.parametrize(
    ("export", "end"),
    [
        ("Orig Zip,Dest Zip,Loads\n60632,7114,5\n75212,60632,1", NEWARK),
        ("From Postal Code,To Postal Code,Loads\n60632-1234,071141234,5", NEWARK),
        ("From,To,Loads\n60632,07114,5\n75212,90058,1", NEWARK),
        ("O Zip3,D Zip3,Loads\n606,71,5", NEWARK),
        ("From,To,Loads\n606xx,071xx,5\n752xx,900xx,1", NEWARK),
        ("Origin ZIP,Origin State,Dest ZIP,Dest State,Loads\n60632,IL,752,TX,5", DALLAS),
        ("Origin ZIP,Dest ZIP,Loads\n60632,901,5\n75212,7114,1", (18.5, -66.1)),
        ("Origin County FIPS,Dest County FIPS,Loads\n17031,48113,5", DALLAS),
        ("POL,POD,TEU\nUSCHI,USDAL,5", DALLAS),
        ("From City,From ZIP,To City,To ZIP,Loads\nChicago,60632,Portland,04101,5", (43.7, -70.3)),
        ("From City,From St,From ZIP,To City,To St,To ZIP,Loads\nChicago,IL,60632,Dlls Twp,TX,75212,5", DALLAS),
        ("Shipper,City,State,Consignee,City,State,Loads\nAcme,Chicago,IL,Zenith,Dallas,TX,5", DALLAS),
        ("Origin,Origin City,Destination,Destination City,Loads\nMesa,Chicago,Plant 2,Dallas,5", DALLAS),
        (
            'Shipper,Shipper Address,Consignee,Consignee ZIP,Loads\nAustin,"1 Elm St, Chicago, IL 60632",Z,75212,5',
            DALLAS,
        ),
        ("Source,Start date,origcity,Pickup time,destcity,Loads\nSAP,2025-01-01,Chicago,8:00,Dallas,5", DALLAS),
        ("From,From Area,To,To Area,Loads\nChicago,Illinois,Dallas,Georgia,5", (33.9, -84.8)),
        ("From,From Region,To,To Region,Loads\nChicago,Midwest,Dallas,South,5", DALLAS),
        ("From,To,Mode,Loads\nChicago,Dallas,TL,5", DALLAS),
        ("From City,From Country,To City,To Country,Loads\nChicago,US,Richmond,CA,5", (49.2, -123.1)),
        ('Route,Loads\n"Chicago, IL -> Dallas, TX",5', DALLAS),
        ("Lane,Loads\nChicago IL to Dallas TX,5", DALLAS),
        ('O-D Pair,Loads\n"Chicago, IL-Winston-Salem, NC",5\n"Wilkes-Barre, PA-Dallas, TX",1', (36.1, -80.2)),
        ("Origin - Destination,Loads\nChicago – Dallas,5", DALLAS),
        ("Corr.,Loads\nChicago/Dallas,5\nDenver/Miami,2", DALLAS),
        ('From coordinates,To coordinates,Loads\n"41.9, -87.7","32.8, -96.8",5', DALLAS),
    ],
)
def test_the_ends_of_a_lane_are_found_however_they_are_given(export, end):
    assert_runs(read(nodes=None, export=export), CHICAGO, end)


def test_a_zip_code_is_one_node_with_or_without_its_zero_and_can_join_its_area():
    export = "From ZIP,To ZIP,Loads\n60632,7114,5\n60632,07114,2\n60609,07105,1\n"
    network = read(nodes=None, export=export)
    assert (lanes(network)["60632", "07114"], network.labels["07114"]) == (7, "Newark, NJ 07114")
    assert lanes(read({"place_codes": "zip3"}, nodes=None, export=export)) == {("606", "071"): 8}
    assert "GeoNames" in network.options.source


@pytest.mark.parametrize(
    "export",
    [
        "Von PLZ,Nach PLZ,Ladungen\n20457,80331,5\n",
        "From ZIP,From Country,To ZIP,To Country,Loads\n60311,DE,10115,DE,5\n",
        "From,To,Loads\n101,102,5\n103,104,1\n",
    ],
)
def test_other_numbers_are_not_taken_for_zip_codes(export):
    assert reading_of(nodes=None, export=export).network is None


@pytest.mark.parametrize(
    ("export", "start", "end"),
    [
        ("From,To,Loads\nWashington,Indiana,5\nNew York,Texas,1", (47.4, -121.8), (39.9, -86.3)),
        ("From State,To State,Loads\nWA,IN,5", (47.4, -121.8), (39.9, -86.3)),
        ("From,To,Loads\nWA,SA,5\nNSW,VIC,1", (-31.8, 116.2), (-34.8, 138.6)),
        ("From Country,To Country,Loads\nDE,IN,5", (51, 9.6), (22, 79)),
    ],
)
def test_states_and_countries_stand_where_their_people_are(export, start, end):
    assert_runs(read(nodes=None, export=export), start, end, degrees=1.5)


def test_every_faf_zone_is_listed():
    assert len(coded("faf")) == 132


@pytest.mark.parametrize(
    "files",
    [
        {"sites": 'Site,Address\nAustin,"12 Main St, Joliet, IL 60431"\nMesa,"Dallas, TX"'},
        {"sites": "Name,ZIP\nAustin,60431\nMesa,75212"},
        {"sites": 'Facility,Where it is\nAustin,"Joliet, IL"\nMesa,"Dallas, TX"'},
        {"Book1": "Warehouse,Town,Prov\nAustin,Joliet,IL\nMesa,Dallas,TX"},
        {"Book1": 'Depot,Location\nAustin,"Joliet, IL"\nOther,"Ames, IA"\nMesa,"Dallas, TX"'},
        {"a": "No,SCAC,Name,Lat,Lon\n1,Austin,A,41.5,-88.1\n2,Mesa,B,32.8,-96.8"},
        {"a": 'Name,Coordinates\nAustin,"41.5, -88.1"\nMesa,"32.8,-96.8"'},
        {"a": "Name,Position\nAustin,4130N 08806W\nMesa,POINT (-96.8 32.8)"},
        {"a": "Name,Lat,Lon\nAustin,41:30:00 N,88:06:00 W\nMesa,324800N,0964800W"},
        {"a": "Name,Lat,Lon\nAustin,N41°30.0',W088°06.0'\nMesa,32d48m00sN,96 48 00 W"},
        {"a": "Name,Lat,N/S,Lon,E/W\nAustin,41.5,N,88.1,W\nMesa,32.8,N,96.8,W"},
        {"a": "Name,Lat deg,Lat min,Lon deg,Lon min\nAustin,41,30,-88,6\nMesa,32,48,-96,48"},
        {"a": "Name,Lat °N,West Longitude\nAustin,41.5,88.1\nMesa,32.8,96.8"},
        {"a": "Name,Lat,Lon (W)\nAustin,41.5,-88.1\nMesa,32.8,-96.8"},
        {"a": "Name,Lat,Lon\nAustin,41.5,88.1\nMesa,32.8,96.8\nC,33.75,84.39"},
    ],
)
def test_a_site_stands_where_its_file_says_and_not_where_its_name_does(files):
    assert_runs(read(nodes=None, export="From,To,Loads\nAustin,Mesa,5\n", **files), JOLIET, DALLAS, 0.15)


def test_an_unused_site_with_no_position_is_set_aside():
    network = read(nodes=NODES + "X,Spare yard,,\nY,Half,35,\n", flows=FLOWS)
    assert network.ids == ("CHI", "DAL", "ATL")
    assert "Set aside 2 sites with no coordinates and no freight: 'X', 'Y'" in said(network.notices)
    assert reading_of(nodes=NODES + "X,Spare yard,,\n", flows=FLOWS + "X,CHI,1\n").network is None


def test_unknown_places_are_listed_by_volume_and_the_rest_can_go_ahead():
    export = "From,To,Loads\nChicago,Dallas,70\nChicago,Qqzz,10\nXxqq,Dallas,20\n"
    reading = reading_of(nodes=None, export=export)
    assert reading.understood.unknown_places == ["'Xxqq': 20.0% of the volume", "'Qqzz': 10.0% of the volume"]
    assert (reading.network, [problem.row for problem in reading.problems]) == (None, [4, 3])
    assert lanes(reading.preview) == lanes(read({"unknown_nodes": "drop"}, nodes=None, export=export))


@pytest.mark.parametrize(
    ("lane", "basis", "toml", "expected"),
    [
        ("Hamburg,Munich", "practical", None, ("practical", "km", "€")),
        ("London,Leeds", "practical", None, ("practical", "mi", "€")),
        ("Chicago,Dallas", "practical", None, ("practical", "mi", "$")),
        ("Hamburg,Munich", "practical", "distance_unit = 'mi'\ncurrency = 'CHF'", ("practical", "mi", "CHF")),
        ("Hamburg,Munich", "practical", "road_speed = 40", ("practical", "mi", "€")),
        ("Hamburg,Munich", "practical", "basis = 'published'", ("published", "mi", "$")),
        ("Hamburg,Munich", None, None, (None, "mi", "$")),
    ],
)
def test_units_follow_the_places_on_the_practical_basis_alone(lane, basis, toml, expected):
    files = files_of(nodes=None, export=f"From,To,Loads\n{lane},5\n", toml=toml)
    options = examine(Upload(files), default_basis=basis).checked().options
    assert (options.basis, options.distance_unit, options.currency) == expected
