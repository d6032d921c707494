"""Towns of one name in several states, and several spellings of one town."""

import pytest

from hubcore.reading.reader import read_files
from hubcore.reading.writing import to_csv_files
from tests.network.support import lanes, read, reading_of, said

HEADER = "Origin City,Origin State,Dest City,Dest State,Loads"
ROWS = "\nPortland,ME,Chicago,IL,5\nPortland,OR,Chicago,IL,7\n"
SPELLED = 'From,To,Loads\nchicago,Dallas,1\n"Chicago, IL",Dallas,2\nChicago IL,Dallas,4\n"Chicgo, IL",Dallas,8\n'


def longitudes(network):
    return dict(zip(network.ids, network.points[:, 0].round(), strict=True))


@pytest.mark.parametrize("header", [HEADER, "From,State,To,State,Loads", "OrigCity,OrigSt,DestCity,DestSt,Loads"])
def test_a_state_column_tells_towns_apart(header):
    network = read(nodes=None, export=header + ROWS)
    assert lanes(network) == {("Portland, ME", "Chicago, IL"): 5, ("Portland, OR", "Chicago, IL"): 7}
    assert longitudes(network) == {"Portland, ME": -70, "Portland, OR": -123, "Chicago, IL": -88}
    assert read_files(to_csv_files(network)).fingerprint == network.fingerprint


def test_provinces_countries_and_postal_codes():
    export = "From Zip,From City,From Province,To City,To Country,Loads\nN6A,London,Ontario,London,United Kingdom,1\n"
    assert longitudes(read(nodes=None, export=export)) == {"London, Ontario": -81, "London, United Kingdom": 0}


def test_truckloads_take_their_states_too():
    network = read(nodes=None, loads="Pickup,Pickup State,Delivery,Delivery State\nPortland,ME,Portland,OR\n")
    assert longitudes(network) == {"Portland, ME": -70, "Portland, OR": -123}


def test_lanes_find_listed_nodes_by_town_and_state():
    nodes = "id,City,State\nP1,Portland,Maine\nP2,Portland,OR\nC,Chicago,IL\n"
    assert lanes(read(nodes=nodes, export=HEADER + ROWS)) == {("P1", "C"): 5, ("P2", "C"): 7}
    assert lanes(read(nodes=nodes, export='From,To,Loads\nPortland ME,"Chicago, Illinois",1\n')) == {("P1", "C"): 1}
    unnumbered = read(nodes="City,State\nPortland,ME\nPortland,OR\nChicago,IL\n", export=HEADER + ROWS)
    assert lanes(unnumbered) == {("Portland, ME", "Chicago"): 5, ("Portland, OR", "Chicago"): 7}


@pytest.mark.parametrize("nodes", ["City,State\nPortland,OR\nChicago,IL\n", "id,name\nP,Portland\nC,Chicago\n"])
def test_one_listed_town_does_not_stand_for_two(nodes):
    assert "'Portland, ME' is no node's id" in said(reading_of(nodes=nodes, export=HEADER + ROWS).problems)


def test_ids_and_whole_states_are_left_as_they_are():
    assert lanes(read(export=f"{HEADER}\nCHI,IL,DAL,TX,1\nCHI,IN,DAL,TX,2\n")) == {("CHI", "DAL"): 3}
    export = "Start date,Origin State,Dest State,Loads\n2026-01-01,IL,TX,4\n"
    assert lanes(read(nodes="id,x,y\nIL,0,0\nTX,5,5\n", export=export)) == {("IL", "TX"): 4}


def test_a_named_site_is_placed_by_its_city():
    assert longitudes(read(nodes="id,name,city,state\nA,Acme East,Portland,ME\n")) == {"A": -70}


def test_spellings_of_one_town_become_one_node():
    network = read({"accept_towns": True}, nodes=None, export=SPELLED)
    assert (lanes(network), len(network.ids)) == ({("Chicago, IL", "Dallas"): 15}, 2)
    assert "Merged into 'Chicago, IL' as the same town: 'chicago', 'Chicago IL', 'Chicgo, IL'" in said(network.notices)
    (doubt,) = reading_of(nodes=None, export=SPELLED).problems
    assert doubt.message.startswith("Is 'Chicgo, IL' Chicago")


def test_places_within_one_town_stay_apart():
    export = "From,To,Loads\nMemphis DC 1,Memphis DC 2,1\nChicago (North),Chicago (South),1\nMemphis,Chicago,1\n"
    assert len(read({"accept_towns": True}, nodes=None, export=export).ids) == 6
    listed = read(nodes="id,name\nLA-1,Los Angeles\nLA 1,Los Angeles\n007,los angeles\n")
    assert listed.ids == ("LA-1", "LA 1", "007")
