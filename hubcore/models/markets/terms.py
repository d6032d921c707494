"""The words for market selection's figures, columns and tables."""

from hubcore.models.common.corridors import CORRIDOR_TERMS
from hubcore.results import units
from hubcore.results.terms import Term

TERMS = {
    **CORRIDOR_TERMS,
    "profit": Term("Profit", units.MONEY_A_YEAR, "higher", "Revenue, less transport, handling and hub costs."),
    "revenue": Term("Revenue", units.MONEY_A_YEAR, "higher", "Earned on every lane that is not declined."),
    "transport_cost": Term("Transport cost", units.MONEY_A_YEAR, "lower", "Road, rail, handling and outsourcing."),
    "hubs": Term("Hubs", units.COUNT),
    "new_hubs": Term("New hubs", units.COUNT, help="Those that are not among today's terminals that are kept."),
    "kept": Term("Stands today", units.TEXT, help="One of today's terminals, kept open at the cost of its upkeep."),
    "hub": Term("Its hub", units.NODE),
    "served_share": Term("Volume served", units.SHARE, "higher", "The share of all volume that is not declined."),
    "rail_share": Term("Volume by rail", units.SHARE, help="The share of all volume that takes a train."),
    "lanes_routed": Term("Lanes routed", units.COUNT, help="Lanes served through hubs."),
    "lanes_trucked": Term("Lanes trucked", units.COUNT, help="Lanes served door to door on your own trucks."),
    "lanes_outsourced": Term("Lanes outsourced", units.COUNT, help="Lanes handed to another carrier."),
    "lanes_declined": Term("Lanes declined", units.COUNT, help="Lanes whose price does not cover their cost."),
    "saving": Term(
        "Margin added",
        units.MONEY_A_YEAR,
        "higher",
        "Lost if this hub alone closed. Blank: a lane that must be served would have no route.",
    ),
    "contribution": Term("Contribution", units.MONEY_A_YEAR, "higher", "Margin added, less the hub's fixed cost."),
    "decision": Term("Decision", units.TEXT),
    "price": Term("Price", units.MONEY_PER_UNIT),
    "unit_cost": Term("Cost", units.MONEY_PER_UNIT, "lower", "Of the cheapest way to serve it, with these hubs."),
    "margin": Term("Margin", units.MONEY_A_YEAR, "higher", "Before the hubs' fixed costs."),
    "break_even_price": Term(
        "Pays from", units.MONEY_PER_UNIT, help="The price that covers its cost, with these hubs."
    ),
    "price_rise": Term("Rise needed", units.SHARE, "lower", "How much higher the price must be to cover the cost."),
}

TABLES = {
    "hubs": "Hubs",
    "corridors": "Corridors",
    "allocation": "Each place's hub",
    "lanes": "Lanes",
    "declined": "Declined lanes",
    "legs": "Legs",
}
