"""What a plan rests on that the network's files did not say."""

from hubcore.models.yards.capacity.catalogue import catalogue
from hubcore.models.yards.capacity.designs import standard_equipment
from hubcore.models.yards.case import Case
from hubcore.network.checks.findings import counted
from hubcore.results import units

_CHEAP = 100_000


def assumptions(case: Case) -> list[str]:
    network, settings = case.network, case.settings
    rate = units.MONEY_PER_UNIT_DISTANCE.write(settings.truck_rate, network.options)
    notes = [
        *_doubt_about_money(case),
        *network.distance_assumptions(),
        f"Trucking costs {rate}. {settings.discount_note()}",
        *settings.block_notes(network),
        *_today(case),
        *_designs(case),
        *_defaults(case),
    ]
    if settings.cycle_percentile is not None:
        notes.append(
            f"Cranes are planned on percentile {settings.cycle_percentile:g} of an assumed beta distribution of lift "
            f"times, which is {settings.crane_margin:.2f} times the mean. Utilization is stated at the mean."
        )
    if case.roadless.any():
        notes.append("Some lanes have no road and must go by rail, so there is no all-truck cost to compare with.")
    if settings.hours_in_yards:
        hours = units.HOURS.write(settings.hours_in_yards, network.options)
        notes.append(
            f"The stated dwell fills storage in place of the one that the shares imply, and adds {hours} to a trip."
        )
    return notes


def suspiciously_cheap(case: Case) -> bool:
    """Whether the listed designs cost too little to be in the money of a truck rate that was left at its default."""
    network, settings = case.network, case.settings
    if not network.has("yards") or not 0 < network.table("yards")["fixed_cost"].max() * settings.cost_factor < _CHEAP:
        return False
    return settings.truck_rate == settings.resolve(network).truck_rate


def _doubt_about_money(case: Case) -> list[str]:
    if not suspiciously_cheap(case):
        return []
    dearest = units.MONEY_A_YEAR.write(float(case.network.table("yards")["fixed_cost"].max()), case.network.options)
    return [
        f"Are the yards' costs in thousands? The dearest is {dearest}, and is taken as written. If they are, set "
        "cost_factor to 1000, or give truck_rate and handling_cost in thousands too."
    ]


def _today(case: Case) -> list[str]:
    network, notes = case.network, []
    if kept := [site for site in case.sites if site.today]:
        notes.append(
            f"Today's {counted(len(kept), 'terminal')} cost only upkeep, and a larger design the difference on top."
        )
        if blank := sum(not network.table("nodes")["design"].iloc[site.node] for site in kept):
            notes.append(f"With no design given in nodes, {blank:,} of them count as having the smallest.")
    elif "own" in network.owners and not case.settings.keep_existing:
        notes.append("Today's terminals play no part. Turn keep_existing on to plan from them.")
    if case.without_design:
        names = units.listing(network.names[node] for node in case.without_design)
        notes.append(f"The yards table has no design for today's {names}, so the plan does without.")
    return notes


def _designs(case: Case) -> list[str]:
    network, settings, notes = case.network, case.settings, []
    designs = [design for own in case.designs for design in own]
    if not network.has("yards") and network.has("yard_resources"):
        notes.append(f"Every design costs {units.MONEY_A_YEAR.write(settings.yard_cost, network.options)}.")
    elif not network.has("yards"):
        costs = catalogue(settings)["fixed_cost"]
        low, high = (units.MONEY.write(float(cost), network.options) for cost in (costs.min(), costs.max()))
        notes.append(
            f"The designs are the {len(costs)} built-in ones, with assumed times and costs ({low} to {high}/yr)."
        )
    if case.filled_columns:
        filled = (f"{name} {getattr(standard_equipment(settings), name):g}" for name in case.filled_columns)
        notes.append(f"Blanks in yards are filled with {units.listing(filled, 7)}.")
    if any(design.equipment is None for design in designs):
        notes.append("Designs in yard_resources have their limits as listed: the direct shares do not change them.")
    if network.options.load != 1 and any(design.equipment for design in designs):
        notes.append(f"A container holds {network.options.load:g} {network.options.volume_unit}.")
    return notes


def _defaults(case: Case) -> list[str]:
    """Where a setting stands in for a column of nodes, and where the column overrules the setting."""
    settings, notes = case.settings, []
    stated = {"handling_cost": units.MONEY_PER_UNIT.write(settings.handling_cost, case.network.options)}
    if not settings.synchronized and any(design.equipment for own in case.designs for design in own):
        stated |= {name: units.percent(getattr(settings, name)) for name in ("direct_export", "direct_import")}
    for name, value in stated.items():
        label = settings.declarations()[name].label
        own = int(case.network.table("nodes")[name].iloc[case.nodes].notna().sum())
        if own == 0:
            notes.append(f"{label}: {value} at every site.")
        elif own < len(case.nodes):
            notes.append(f"{label}: {value}, except where nodes gives a site's own {name}.")
        else:
            notes.append(f"{label}: every site has its own {name} in nodes, so the setting has no effect.")
    return notes
