"""The words for hub covering's figures, columns and tables."""

from hubcore.models.common.corridors import CORRIDOR_TERMS
from hubcore.results import units
from hubcore.results.terms import Term

TERMS = {
    **CORRIDOR_TERMS,
    "covered": Term("Flow covered", units.VOLUME_A_YEAR, "higher", "Flow with a short route whose hubs are free."),
    "covered_share": Term("Share covered", units.SHARE, "higher", "Flow covered, over all flow."),
    "in_reach_share": Term("Share in reach", units.SHARE, "higher", "What would be covered if no hub were busy."),
    "turned_away": Term("Lost to busy hubs", units.VOLUME_A_YEAR, None, "Flow in reach that finds a hub busy."),
    "out_of_reach": Term("Out of reach", units.VOLUME_A_YEAR, "lower", "Flow with no short enough route."),
    "lanes_covered": Term("Lanes in reach", units.COUNT, "higher", "Lanes with a short enough route."),
    "hubs": Term("Hubs", units.COUNT),
    "servers": Term("Servers", units.COUNT, help="Runways, tracks or cranes."),
    "servers_today": Term("Servers today", units.COUNT),
    "load": Term("Load", help="Outside traffic, as the number of servers that it keeps busy."),
    "busy_fraction": Term("Busy fraction", units.SHARE, "lower", "Share of the time that each server is busy."),
    "availability": Term("Availability", units.SHARE, "higher", "The chance that a server is free."),
    "in_reach": Term("In reach", help="Whether some route through the hubs is short enough."),
    "route_length": Term("Route length", units.DISTANCE, help="Weighted. For a lane out of reach, its shortest route."),
    "length_allowed": Term("Length allowed", units.DISTANCE),
}

TABLES = {"hubs": "Hubs", "corridors": "Corridors", "lanes": "Lanes", "legs": "Legs"}
