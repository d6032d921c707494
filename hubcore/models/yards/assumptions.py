"""What a plan rests on that the network's files did not say."""

from hubcore.models.yards.capacity.catalogue import catalogue
from hubcore.models.yards.capacity.designs import standard_equipment
from hubcore.models.yards.case import Case
from hubcore.results import units


def assumptions(case: Case) -> list[str]:
    network, settings = case.network, case.settings
    rate = units.MONEY_PER_UNIT_DISTANCE.write(settings.truck_rate, network.options)
    notes = [
        *network.distance_assumptions(),
        f"Trucking costs {rate}, and the same distance by rail {units.percent(settings.discount)} of that.",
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
    return notes


def _designs(case: Case) -> list[str]:
    network, settings, notes = case.network, case.settings, []
    designs = [design for own in case.designs for design in own]
    if settings.in_thousands(network):
        notes.append("The yards' fixed costs are so small that they are read as thousands, and so is all other money.")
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
