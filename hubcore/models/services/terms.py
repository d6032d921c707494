"""The words for the figures, columns and tables of terminals and trains."""

from hubcore.models.services.settings import TRAINS_A_WEEK
from hubcore.results import units
from hubcore.results.terms import Term

_YEARLY, _LOADS, _PRICE = units.MONEY_A_YEAR, units.VOLUME_A_YEAR, units.MONEY_PER_UNIT

TERMS = {
    "saving": Term("Saving", _YEARLY, "higher", "Against trucking everything, after trains and new terminals."),
    "cash_saving": Term("Saving before terminals", _YEARLY, "higher", "After trains; the carbon price is left out."),
    "carbon_value": Term("Carbon charge avoided", _YEARLY, "higher", "The tonnes avoided, at the carbon price."),
    "transport_cost": Term("Transport cost", _YEARLY, "lower", "Trucks, drayage, lifts, wagons and trains."),
    "all_truck_cost": Term("Cost all by truck", _YEARLY),
    "train_cost": Term("Cost of trains", _YEARLY, help="Paid whether they run full or empty."),
    "total_volume": Term("All volume", _LOADS),
    "rail_volume": Term("Volume by rail", _LOADS),
    "rail_share": Term("Share by rail", units.SHARE, help="The share of all volume that takes a train."),
    "new_terminals": Term("New terminals", units.COUNT),
    "services": Term("Services", units.COUNT, help="Pairs of terminals with trains between them."),
    "trains": Term("Trains each way", TRAINS_A_WEEK),
    "fill": Term("Fill", units.SHARE, "higher", "Loads over room, both directions together."),
    "new": Term("New", units.TEXT),
    "lifts": Term("Lifts", _LOADS, help="On and off trains together."),
    "exports": Term("Onto trains", _LOADS),
    "imports": Term("Off trains", _LOADS),
    "capacity": Term("Capacity", _LOADS, help="Blank: no limit."),
    "places": Term("Places served", units.COUNT, help="The origins and destinations in its catchment."),
    "mean_drayage": Term("Mean drayage", units.DISTANCE),
    "loads_out": Term("Out", _LOADS),
    "loads_back": Term("Back", _LOADS),
    "fill_out": Term("Fill out", units.SHARE, "higher"),
    "fill_back": Term("Fill back", units.SHARE, "higher"),
    "unit_cost": Term("Cost door to door", _PRICE, "lower", "With drayage, lifts and an equal share of the trains."),
    "margin": Term("Saving", _YEARLY, "higher", "Against the truck, after trains and before new terminals."),
    "truck_volume": Term("Volume by truck", _LOADS),
    "truck_price": Term("By truck", _PRICE),
    "rail_price": Term("By train", _PRICE, help="With an equal share of the trains. Blank: no service suits the lane."),
    "truck_hours": Term("Time by truck", units.HOURS),
    "rail_hours": Term("Time by train", units.HOURS, help="Door to door, without the wait for a departure."),
    "first_hub": Term("Onto the train at", units.NODE),
    "second_hub": Term("Off the train at", units.NODE),
    "place": Term("Place", units.NODE),
    "available": Term("Freight in reach", _LOADS, help="Still on the truck, free to shift, and cheaper on a train."),
    "lacking": Term("Freight lacking", _LOADS, "lower", "Both ways together. Zero: it pays, but a limit bars it."),
    "growth_needed": Term("Growth needed", units.SHARE, "lower", "On all its lanes alike."),
    "shortfall": Term("Loss today", _YEARLY, "lower", "After its trains and the terminals that it needs."),
}

TABLES = {
    "services": "Services",
    "terminals": "Terminals",
    "near_misses": "Corridors nearest to paying",
    "lanes": "Lanes",
    "catchments": "Catchments",
    "legs": "Legs",
}
