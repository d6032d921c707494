"""The planner's words for the figures and columns of a yard plan."""

from hubcore.models.common.corridors import CORRIDOR_TERMS
from hubcore.results import units
from hubcore.results.terms import Term

TERMS = {
    **CORRIDOR_TERMS,
    "total_cost": Term("Total cost", units.MONEY_A_YEAR, "lower", "Yards, handling, rail, drayage and direct trucks."),
    "saving": Term("Saving", units.MONEY_A_YEAR, "higher", "Against building nothing."),
    "yards": Term("Yards", units.COUNT),
    "new_yards": Term("New yards", units.COUNT),
    "enlarged_yards": Term("Enlarged yards", units.COUNT, help="Today's terminals that get a larger design."),
    "change": Term("Change", units.TEXT),
    "rail_share": Term(
        "On rail",
        units.SHARE,
        "higher",
        "The share of volume that rides a train, with flows inside one place left out.",
    ),
    "rail_volume": Term("Volume by rail", units.VOLUME_A_YEAR),
    "truck_volume": Term("Volume by direct truck", units.VOLUME_A_YEAR),
    "mean_utilization": Term(
        "Average utilization", units.SHARE, help="Of each yard's bottleneck, averaged over yards."
    ),
    "mean_cranes": Term("Cranes a yard"),
    "fixed_cost": Term("Yard cost", units.MONEY_A_YEAR, "lower"),
    "handling_cost": Term("Handling", units.MONEY_A_YEAR, "lower"),
    "rail_cost": Term("Rail haul", units.MONEY_A_YEAR, "lower"),
    "drayage_cost": Term("Drayage", units.MONEY_A_YEAR, "lower"),
    "truck_cost": Term("Direct trucks", units.MONEY_A_YEAR, "lower"),
    "design": Term("Design", units.TEXT),
    "utilization": Term("Utilization", units.SHARE, help="Use over full capacity, at mean crane times."),
    "bottleneck": Term("Bottleneck", units.TEXT, help="The resource that runs out first as the yard's traffic grows."),
    "at_limit": Term("At its limit", units.TEXT),
    "exports": Term("Exports", units.VOLUME_A_YEAR, help="In by truck, and out by train."),
    "imports": Term("Imports", units.VOLUME_A_YEAR, help="In by train, and out by truck."),
    "cranes": Term("Cranes"),
    "batch_hours": Term("Batch time", units.HOURS, help="The time to work one batch of trains."),
    "export_dwell": Term(
        "Export dwell", units.HOURS, help="A stored export's mean stay: as stated, or in operating hours."
    ),
    "import_dwell": Term(
        "Import dwell", units.HOURS, help="A stored import's mean stay: as stated, or in operating hours."
    ),
    "resource": Term("Resource", units.TEXT),
    "use": Term("Used", help="Crane minutes a year, storage slots, or a listed resource's own unit."),
    "limit": Term("Limit", help="The part of the capacity that a plan may use."),
    "capacity": Term("Capacity"),
    "export_use": Term("Use by one export"),
    "import_use": Term("Use by one import"),
    "unit_cost": Term("Cost by rail", units.MONEY_PER_UNIT, "lower", "Door to door, with drayage and handling."),
    "truck_unit_cost": Term("Cost by truck", units.MONEY_PER_UNIT),
    "transport_saving": Term("Saving before yard costs", units.MONEY_A_YEAR, "higher"),
    "hours": Term("Travel time", units.HOURS),
}

TABLES = {
    "yards": "Yards",
    "resources": "Cranes, storage and other resources",
    "corridors": "Corridors",
    "lanes": "Lanes",
    "routes": "Routes by rail",
    "legs": "Rail and road legs",
}

EQUIPMENT_TERMS = {
    "cranes": TERMS["cranes"],
    "storage_slots": Term("Storage slots", units.COUNT),
    "batch_size": Term("Batch size", units.COUNT),
    "direct_minutes": Term("Truck–wagon lift", units.MINUTES),
    "wagon_storage_minutes": Term("Wagon–storage lift", units.MINUTES),
    "truck_storage_minutes": Term("Truck to storage", units.MINUTES),
    "storage_truck_minutes": Term("Storage to truck", units.MINUTES),
}
