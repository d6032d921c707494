"""The words and units of relay routing's figures and columns."""

from hubcore.results import units
from hubcore.results.terms import Term

WITH, WITHOUT, BACKHAULS = "With relays", "Without relays", "With a load back"
_CLOCK = "Hours after this driver leaves the depot or, if swaps are timed, after the first does."

TERMS = {
    "distance": Term("Distance", units.DISTANCE, "lower", "Driven by road, loaded and empty."),
    "empty_distance": Term("Empty running", units.DISTANCE, "lower", "From the depot to the pickup, and back home."),
    "empty_share": Term("Share run empty", units.SHARE, "lower", "The share of all distance driven with no load."),
    "average_tour": Term("Average tour", units.DISTANCE, "lower"),
    "longest_tour": Term("Longest tour", units.DISTANCE, "lower", "Relays can lengthen it, unless you set a limit."),
    "average_nights": Term("Nights away per driver", units.PLAIN, "lower", "Rests on the road, on the average tour."),
    "most_nights": Term("Most nights away", units.COUNT, "lower", "Rests on the road, on the tour with the most."),
    "total_nights": Term("Nights away in all", units.COUNT, "lower", "Rests on the road, of all drivers together."),
    "waiting": Term("Waiting", units.HOURS, "lower", "At a relay, for the other driver."),
    "backhaul_distance": Term("Distance with a load back", units.DISTANCE, "lower"),
    "backhaul_average_nights": Term("Nights away with a load back", units.PLAIN, "lower"),
    "plan": Term("Plan", units.TEXT),
    "leaves": Term("Leaves", units.HOURS, help="Hours after the first driver leaves."),
    "swap_at": Term("Swap begins", units.HOURS, help="Hours after the first driver leaves."),
    "loads": Term("Loads", units.COUNT),
    "swaps": Term("Loads swapped", units.COUNT, help="Loads that one driver collects and another delivers."),
    "depots": Term("Depots", units.COUNT),
    "relays": Term("Relay points", units.COUNT),
    "driver": Term("Driver", units.COUNT),
    "depot": Term("Depot", units.NODE),
    "collects": Term("Collects", units.TEXT),
    "pickup": Term("Pickup", units.NODE),
    "relay": Term("Relay", units.NODE),
    "delivers": Term("Delivers", units.TEXT),
    "delivery": Term("Delivery", units.NODE),
    "hours_away": Term("Time away", units.HOURS, "lower", "From leaving the depot to being back, rests included."),
    "nights_away": Term("Nights away", units.COUNT, "lower", "Rests on the road."),
    "leg": Term("Leg", units.COUNT),
    "running": Term("Running", units.TEXT),
    "load": Term("Load", units.TEXT),
    "starts": Term("Starts", units.HOURS, help=_CLOCK),
    "arrives": Term("Arrives", units.HOURS, help=_CLOCK),
    "task": Term("On arrival", units.TEXT),
    "left_by": Term("Left by driver", units.COUNT),
    "taken_by": Term("Taken on by driver", units.COUNT),
    "role": Term("Role", units.TEXT),
    "drivers": Term("Drivers", units.COUNT, help="In the plan, based at this depot, or swapping at this relay."),
}

TABLES = {
    "drivers": "Drivers",
    "plans": "Plans compared",
    "schedule": "Schedule",
    "swaps": "Swaps",
    "sites": "Depots and relays",
    "baseline_drivers": "Drivers without relays",
    "baseline_schedule": "Schedule without relays",
    "backhaul_drivers": "Drivers with a load back",
    "backhaul_schedule": "Schedule with a load back",
}
