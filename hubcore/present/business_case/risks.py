"""The three things that could make a business case wrong."""

from hubcore.network.network import Network
from hubcore.present.business_case.tables import driver_label, driver_value, money
from hubcore.results import units
from hubcore.studies.business_case.case import BusinessCase
from hubcore.studies.business_case.wording import demand_in_words

# The terminal whose price is the North American default was built for this many loads a year.
_SMALLEST_TERMINAL_LIFTS = 50_000
_OVERSIZED = 2


def risks(network: Network, case: BusinessCase) -> list[str]:
    found = [_freight(network, case), _size(network, case), *_worst_drivers(network, case)]
    corridor = nearest_corridor(network, case)
    found += [corridor and f"One customer could change it. {corridor}", _assumed(case), _omitted(case)]
    return [risk for risk in found if risk][:3]


def _freight(network: Network, case: BusinessCase) -> str:
    settings, metrics = case.settings, case.services.metrics
    threshold = case.break_even_demand and demand_in_words(network, case.break_even_demand, settings["demand_scale"])
    share = units.percent(settings["max_share"])
    if not case.open:
        first = f" A first terminal pays at {threshold}." if threshold else ""
        counted = f"Only these lanes count, and at most {share} of each. Others' loads could share the trains."
        return f"There may be more freight. {counted}{first}"
    moved = units.VOLUME_A_YEAR.write(metrics["rail_volume"], network.options)
    below = f" The terminals lose money below {threshold}." if threshold else ""
    planned = f"The plan puts {moved} on trains, taking up to {share} of a lane from the truck."
    return f"The freight may not come. {planned}{_at_a_low_share(network, case)}{below}"


def _at_a_low_share(network: Network, case: BusinessCase) -> str:
    rows = [] if case.drivers is None else case.drivers.dropna(subset="npv_low").to_dict("records")
    share = next((row for row in rows if row["driver"] == "max_share"), None)
    if share is None or share["npv_low"] >= (case.npv or 0):
        return ""
    return f" At {units.percent(share['low'])}, the net present value falls to {money(network, share['npv_low'])}."


def _size(network: Network, case: BusinessCase) -> str:
    """Every terminal costs the same whatever it lifts, unless the planner has priced or limited it."""
    if case.terminals is None or case.terminals.empty:
        return ""
    priced = network.table("nodes").set_index("id")[["fixed_cost", "capacity"]].notna().any(axis=1)
    large = case.terminals["lifts"] > _OVERSIZED * _SMALLEST_TERMINAL_LIFTS * network.options.load
    large = case.terminals[large & ~case.terminals["id"].map(priced).astype(bool)]
    if large.empty or case.settings["capacity"] is not None or "terminal_investment" not in case.assumed_costs:
        return ""
    largest = large.loc[large["lifts"].idxmax()]
    which = f"{largest['name']} would lift {units.VOLUME_A_YEAR.write(largest['lifts'], network.options)}"
    times = units.compact(units.significant(1 + (case.npv or 0) / case.investment)) if case.investment else ""
    room = f" The case holds until the investment is {times} times as large." if times and (case.npv or 0) > 0 else ""
    price = money(network, largest["investment"])
    return f"The terminals may cost far more. Each is priced as the smallest, at {price}, but {which}.{room}"


def _worst_drivers(network: Network, case: BusinessCase) -> list[str]:
    if case.drivers is None:
        return []
    ends = [
        (row[f"npv_{end}"], row["driver"], row[end], row["value"])
        for row in case.drivers.dropna(subset=["npv_low", "npv_high"]).to_dict("records")
        for end in ["low" if row["npv_low"] < row["npv_high"] else "high"]
        if row["driver"] not in ("demand_scale", "max_share") and row[f"npv_{end}"] < (case.npv or 0)
    ]
    return [
        f"{driver_label(name)}: at {driver_value(network, name, end)} in place of "
        f"{driver_value(network, name, value)}, the net present value falls to {money(network, worth)}."
        for worth, name, end, value in sorted(ends)
    ]


def nearest_corridor(network: Network, case: BusinessCase) -> str:
    near = case.services.tables["near_misses"]
    if case.open or near.empty or not near["lacking"].iloc[0]:
        return ""
    row = near.iloc[0]
    corridor = " – ".join(network.names_of([row["origin"], row["destination"]]))
    lacking = units.VOLUME_A_YEAR.write(row["lacking"], network.options)
    return f"The nearest corridor, {corridor}, lacks {lacking}."


def _assumed(case: BusinessCase) -> str:
    if not case.assumed_costs:
        return ""
    return f"The costs may not be yours: {len(case.assumed_costs)} of {len(case.sheet_costs)} are unconfirmed defaults."


def _omitted(case: BusinessCase) -> str:
    if case.open:
        return "The railway may have no room. Track capacity and the timetable are not modelled."
    return "This case runs whole trains. Space bought on another operator's trains may pay where these do not."
