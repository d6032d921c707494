"""The planner's words for this model's figures, columns and tables."""

from hubcore.results import units
from hubcore.results.terms import Term

YOU, TRUCK, NO_ROUTE = "You", "Truck", "No road or rail"
_MONEY, _VOLUME = units.MONEY_A_YEAR, units.VOLUME_A_YEAR

TERMS = {
    "profit": Term("Profit", _MONEY, "higher", "The new terminals' fees, less their capacity and fixed costs."),
    "expected_regret": Term("Expected regret", _MONEY, "lower", "Regret, averaged by the scenarios' probabilities."),
    "worst_regret": Term("Worst regret", _MONEY, "lower", "The largest regret in any scenario."),
    "regret": Term("Regret", _MONEY, "lower", "How much more the best plan for this scenario alone would earn."),
    "new_volume": Term("Through new terminals", _VOLUME, "higher", "Volume on trains to or from a new terminal."),
    "taken_from_truck": Term("Won from trucks", _VOLUME, "higher", "Volume that the new terminals take off the road."),
    "taken_from_rivals": Term("Won from rivals", _VOLUME, "higher", "Volume that leaves rivals' services of today."),
    "taken_from_own": Term("Taken from your own", _VOLUME, "lower", "Volume that leaves your own services of today."),
    "capacity": Term("Capacity", _VOLUME, help="The throughput in the busiest scenario."),
    "rail_pull": Term("Appeal of rail", help="As given, or as fitted to today's rail share."),
    "own_volume": Term("Your volume", _VOLUME, "higher", "On all your trains. An interline counts half."),
    "own_share": Term("Your share", units.SHARE, "higher", "Of long-haul volume."),
    "own_share_today": Term("Your share today", units.SHARE),
    "rival_share": Term("Rivals' share", units.SHARE, "lower", "Of long-haul volume."),
    "truck_share": Term("Truck share", units.SHARE, "lower", "Of long-haul volume."),
    "rail_share": Term("Rail share", units.SHARE, "higher", "Yours and your rivals', of long-haul volume."),
    "fees": Term("Fees earned", _MONEY, "higher"),
    "capacity_cost": Term("Cost of capacity", _MONEY, "lower"),
    "carrier": Term("Carrier", units.TEXT),
    "volume_today": Term("Volume today", _VOLUME),
    "share_today": Term("Share today", units.SHARE),
    "share": Term("Share", units.SHARE),
    "owner": Term("Owner", units.TEXT),
    "closed": Term("Closes", units.TEXT),
    "throughput_today": Term("Throughput today", _VOLUME),
    "change": Term("Change", _VOLUME, help="New terminals take freight from this one, but also send it trains."),
    "lost_if_closed": Term("Lost if closed", _VOLUME, help="How much less you would carry if this one closed too."),
    "long_haul_volume": Term("Long-haul volume", _VOLUME),
    "best_profit": Term("Best profit", _MONEY, "higher", "With terminals chosen and sized for this scenario alone."),
    "utilization": Term("Capacity used", units.SHARE),
    "best_plan": Term("Best plan", units.TEXT, help="The terminals to open if this scenario were certain."),
}

TABLES = {
    "terminals": "New terminals",
    "shares": "Market shares",
    "scenarios": "Scenarios",
    "existing": "Today's terminals",
    "legs": "New trains and drayage",
    "lanes": "Lanes with rail",
}
