"""The tables of a network. Checks, templates and the file reference all come from here."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "node", "number", "integer", "boolean"]
MODES = ("road", "rail")
OPTIONS_FILE = "network.toml"
OPTIONS_SHEET = "network"


@dataclass(frozen=True)
class Column:
    """Once checked, a blank is "" in text and node columns, and NaN in numeric ones (integers are floats too)."""

    name: str
    kind: Kind
    help: str
    required: bool = False
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    columns: tuple[Column, ...]


_ORIGIN = Column("origin", "node", "Where it starts.", required=True)
_DESTINATION = Column("destination", "node", "Where it ends.", required=True)
_DESIGN = Column("design", "text", "The design's name.", required=True)
_YARD_NODE = Column("node", "node", "The site that the row is for. Blank: every candidate.")

_NODES = (
    Column("id", "text", "A unique label. It is text, so 007 stays 007.", required=True),
    Column("name", "text", "The name on maps and in reports. Blank: the id."),
    Column("lat", "number", "Latitude in degrees. Give lat and lon, or x and y.", minimum=-90, maximum=90),
    Column("lon", "number", "Longitude in degrees.", minimum=-180, maximum=180),
    Column("x", "number", "Easting on a plane, in the distance unit."),
    Column("y", "number", "Northing on a plane, in the distance unit."),
    Column("candidate", "boolean", "Whether a site may open here. Blank: true, or false on a row with an owner."),
    Column("owner", "text", "Marks a terminal that exists today: own is yours, any other text names a rival."),
    Column("fixed_cost", "number", "Cost a year of a site here.", minimum=0),
    Column("handling_cost", "number", "Cost of handling one unit here.", minimum=0),
    Column("handling_fee", "number", "Fee earned on one unit handled here.", minimum=0),
    Column("cost_factor", "number", "Multiplies a yard design's fixed cost here.", minimum=0),
    Column("direct_export", "number", "Share of exports lifted straight from truck to train.", above=0, maximum=1),
    Column("direct_import", "number", "Share of imports lifted straight from train to truck.", above=0, maximum=1),
    Column("arrival_rate", "number", "Outside traffic arriving at the hub in a period.", minimum=0),
    Column("service_rate", "number", "Traffic that one server handles in the same period.", above=0),
    Column("servers", "integer", "Servers at the hub today, such as runways or tracks.", minimum=1),
    Column("busy_fraction", "number", "Share of the time that each server is busy.", minimum=0, maximum=1),
    Column("chassis", "integer", "Chassis here on day 0.", minimum=0),
    Column("empties", "integer", "Empty containers here on day 0.", minimum=0),
    Column("capacity", "number", "The most units that a terminal here lifts in a year, in and out.", minimum=0),
    Column("design", "text", "The yard design that an own terminal has today. Blank: the smallest."),
)
_FLOWS = (
    _ORIGIN,
    _DESTINATION,
    Column("volume", "number", "Units a year.", required=True, minimum=0),
    Column("scenario", "text", "Blank: the base flows. A name: replaces the lane's volume in that scenario."),
    Column("revenue", "number", "Price earned on one unit.", minimum=0),
    Column("outsource_cost", "number", "Price paid to another carrier for one unit.", minimum=0),
    Column("max_hours", "number", "The longest door-to-door time that the lane accepts.", minimum=0),
)
_LINKS = (
    _ORIGIN,
    _DESTINATION,
    Column("mode", "text", "How it is travelled.", required=True, choices=MODES),
    Column("distance", "number", "Its length, in the distance unit.", required=True, minimum=0),
    Column("hours", "number", "Travel time. Blank: from the mode's speed.", minimum=0),
)
_SCENARIOS = (
    Column("scenario", "text", "The scenario's name.", required=True),
    Column("probability", "number", "How likely it is. Blanks share what is left.", minimum=0, maximum=1),
    Column("growth", "number", "Multiplies the base flows. Blank: 1.", minimum=0),
)
_YARDS = (
    _DESIGN,
    Column("fixed_cost", "number", "Cost a year.", required=True, minimum=0),
    _YARD_NODE,
    Column("cranes", "number", "Number of cranes.", above=0),
    Column("storage_slots", "number", "Containers that the storage area holds.", minimum=0),
    Column("batch_size", "number", "Containers handled in one batch of trains.", above=0),
    Column("direct_minutes", "number", "Crane time between truck and wagon.", above=0),
    Column("wagon_storage_minutes", "number", "Crane time between wagon and storage, either way.", above=0),
    Column("truck_storage_minutes", "number", "Crane time from truck to storage.", above=0),
    Column("storage_truck_minutes", "number", "Crane time from storage to truck.", above=0),
)
_YARD_RESOURCES = (
    _DESIGN,
    Column("resource", "text", "The resource's name.", required=True),
    Column("capacity", "number", "What the resource offers in a year.", required=True, minimum=0),
    Column("export_use", "number", "What one export takes of it.", required=True, minimum=0),
    Column("import_use", "number", "What one import takes of it.", required=True, minimum=0),
    _YARD_NODE,
)
_ORDERS = (
    Column("day", "integer", "The day due, counted from 1, or a date.", required=True, minimum=1),
    Column("kind", "text", "What is wanted.", required=True, choices=("empty", "loaded")),
    Column("origin", "node", "Where a loaded order starts."),
    _DESTINATION,
    Column("quantity", "integer", "Number of containers.", required=True, minimum=0),
)
_DISRUPTIONS = (
    Column("scenario", "text", "The disruption's name.", required=True),
    Column("probability", "number", "How likely it is.", required=True, minimum=0, maximum=1),
    Column("node", "node", "Trips from or to this node are delayed. Blank: none."),
    Column("mode", "text", "The mode delayed. Blank: both.", choices=MODES),
    Column("delay_hours", "number", "Hours added to each trip.", minimum=0),
)
_LOADS = (
    Column("id", "text", "The load's label."),
    Column("pickup", "node", "Where it is collected.", required=True),
    Column("delivery", "node", "Where it is delivered.", required=True),
)
_LINES = (
    Column("mode", "text", "What travels on it.", required=True, choices=MODES),
    Column("name", "text", "The line's name."),
    Column(
        "wkt", "text", "Its course in degrees: LINESTRING (lon lat, lon lat). A map file supplies it.", required=True
    ),
)

TABLES = {
    table.name: table
    for table in (
        Table("nodes", "Places: origins, destinations, candidate sites and today's terminals.", _NODES),
        Table("flows", "Demand on each lane, as rows or as a square matrix with origins down the side.", _FLOWS),
        Table("links", "Known distances. A link listed one way holds both ways.", _LINKS),
        Table("scenarios", "Futures of demand.", _SCENARIOS),
        Table("yards", "Yard designs to choose from.", _YARDS),
        Table("yard_resources", "Limits of a yard design, in place of its crane and storage figures.", _YARD_RESOURCES),
        Table("orders", "Containers due, by day.", _ORDERS),
        Table("disruptions", "Delays that may happen, a row for each.", _DISRUPTIONS),
        Table("loads", "Truckloads for relay routing.", _LOADS),
        Table("lines", "Your own roads or railways, in place of the bundled ones of that mode.", _LINES),
    )
}
