"""The planner's words for the chassis model's figures, columns and tables."""

from hubcore.results import units
from hubcore.results.terms import Term

BASELINE = "All by truck"
CARGO_NAMES = ("bare chassis", "empty", "loaded")
_EXPECTED = "With disruptions, the average over the scenarios by their probability."
_STARTING = "Where the days repeat, with those on their way here or with customers."

TERMS = {
    "total_cost": Term("Total cost", units.MONEY, "lower", f"Fleet, rentals, haulage and train runs. {_EXPECTED}"),
    "chassis_fleet": Term("Chassis", units.COUNT, "lower", f"Owned on day 0, and rented. {_EXPECTED}"),
    "container_fleet": Term("Containers", units.COUNT, "lower", f"Owned on day 0, and rented. {_EXPECTED}"),
    "rail_share": Term("Loads by rail", units.SHARE, help="The share of loaded containers that go by train."),
    "fleet_cost": Term("Fleet cost", units.MONEY, "lower", "Buying the stock of day 0, or these days' share of that."),
    "rental_cost": Term("Rentals", units.MONEY, "lower"),
    "loaded_cost": Term("Loaded haulage", units.MONEY, "lower"),
    "repositioning_cost": Term("Repositioning", units.MONEY, "lower", "Hauling empties and bare chassis."),
    "train_cost": Term("Train runs", units.MONEY, "lower"),
    "chassis_short": Term("Chassis short", units.COUNT, "lower", "Rented that morning, and kept to the last day."),
    "empties_short": Term("Empties short", units.COUNT, "lower", "Rented that morning, and kept to the last day."),
    "empties_moved": Term("Empties moved", units.COUNT),
    "chassis_moved": Term("Bare chassis moved", units.COUNT),
    "trains_used": Term("Trains used", units.COUNT),
    "late_containers": Term("Containers late", units.COUNT, "lower"),
    "id": Term("Terminal", units.NODE),
    "day": Term("Day", units.COUNT),
    "departure_day": Term("Leaves on day", units.COUNT),
    "arrival_day": Term(
        "Arrives on day", units.COUNT, help="Where the days repeat, a day past the last is in a later cycle."
    ),
    "due_day": Term("Due on day", units.COUNT),
    "cargo": Term("Cargo", units.TEXT),
    "quantity": Term("Quantity", units.COUNT),
    "cost": Term("Cost", units.MONEY, "lower"),
    "chassis": Term("Chassis in stock", units.COUNT, help="At the close of the day."),
    "empties": Term("Empties in stock", units.COUNT, help="At the close of the day."),
    "empties_ordered": Term("Empties ordered", units.COUNT, help="The least that the closing stock may be."),
    "starting_chassis": Term("Chassis on day 0", units.COUNT, help=_STARTING),
    "starting_empties": Term("Empties on day 0", units.COUNT, help=_STARTING),
    "pickups": Term("Pickups", units.COUNT, help="Containers that leave, loaded or empty."),
    "deliveries": Term("Deliveries", units.COUNT, help="Containers that arrive, loaded or empty."),
    "activity": Term("Activity", units.COUNT, help="Pickups and deliveries together."),
    "train": Term("Train", units.COUNT),
    "loaded_aboard": Term("Loaded aboard", units.COUNT),
    "empties_aboard": Term("Empties aboard", units.COUNT),
    "by_road": Term("By road", units.COUNT),
    "by_rail": Term("By rail", units.COUNT),
}

TABLES = {
    "moves": "Dispatch list",
    "shortages": "Shortages",
    "terminals": "Terminals by activity",
    "stock": "Stock by day",
    "trains": "Train runs",
    "orders": "Loaded orders",
    "unroutable_orders": "Orders with no land route",
    "scenarios": "Scenarios",
}
