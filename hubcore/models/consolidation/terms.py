"""The planner's words for this model's figures, columns and tables."""

from hubcore.results import units
from hubcore.results.terms import Term

TRAINS_A_WEEK = units.Unit("trains/wk")

TERMS = {
    "total_cost": Term("Total cost", units.MONEY_A_YEAR, "lower", "Transport, and the fixed cost of the hubs."),
    "transport_cost": Term("Transport cost", units.MONEY_A_YEAR, "lower", "With handling."),
    "handling_cost": Term("Handling", units.MONEY_A_YEAR, "lower"),
    "saving": Term("Saving", units.SHARE, "higher", "Against opening no new hub."),
    "hub_count": Term("Hubs", units.COUNT),
    "consolidated_share": Term("Through hubs", units.SHARE, help="The share of all volume that passes a hub."),
    "from_block_trains": Term(
        "Taken from block trains", units.SHARE, help="Of the volume that would go direct by rail, what passes a hub."
    ),
    "from_road": Term("Taken from road", units.SHARE, help="Of the volume that would go by truck, what passes a hub."),
    "shuttles": Term("Shuttle corridors", units.COUNT, help="Each direction counts as one."),
    "shuttle_trains": Term("Shuttle trains", TRAINS_A_WEEK, help="On all corridors between hubs."),
    "feeders": Term("Feeder corridors", units.COUNT, help="From a hub to a destination."),
    "service": Term("Service", units.TEXT),
    "trains": Term("Frequency", TRAINS_A_WEEK),
    "lanes": Term("Lanes aboard", units.COUNT),
    "relative_cost": Term("Against block train", units.SHARE, "lower", "A unit's cost, over its cost by block train."),
    "unit_cost": Term("Unit cost", units.MONEY_PER_UNIT, "lower", "Shared trains count at their average cost."),
    "cost": Term("Cost", units.MONEY_A_YEAR, "lower"),
    "trains_out": Term("Shuttles leaving", TRAINS_A_WEEK),
    "trains_in": Term("Shuttles arriving", TRAINS_A_WEEK),
    "route": Term("Goes by", units.TEXT),
    "new": Term("New", units.TEXT),
    "first_leg": Term("To the first hub by", units.TEXT),
    "last_leg": Term("From the last hub by", units.TEXT),
    "direct_way": Term("Direct way", units.TEXT),
    "direct_cost": Term("Direct cost", units.MONEY_PER_UNIT),
    "lane_saving": Term(
        "Saving", units.MONEY_A_YEAR, "higher", "Before hub costs. Below zero, the lane helps to fill others' trains."
    ),
}

TABLES = {"corridors": "Corridors", "hubs": "Hubs", "lanes": "Lanes", "legs": "Traffic by leg"}
