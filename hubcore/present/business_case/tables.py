"""A business case's figures and tables, written out once for the page, the report and the terminal."""

import math
from collections.abc import Sequence

import pandas as pd

from hubcore.models.registry import MODELS, get_model
from hubcore.network.costs.entries import ENTRIES
from hubcore.network.network import Network
from hubcore.present.cost_sheet import cost_rows, unit_of
from hubcore.present.figures import Figure, Verdict, figure
from hubcore.present.reports.document import Cell, Column, Table, cells
from hubcore.results import units
from hubcore.studies.business_case.case import BusinessCase
from hubcore.studies.business_case.question import SERVICES
from hubcore.studies.business_case.what_ifs import LANE_PRICES
from hubcore.studies.business_case.wording import years_in_words

_COMPARED = ("rail_volume", "trains", "transport_cost", "fixed_cost", "road_distance", "rail_distance", "co2")
_OTHER_DRIVERS = {
    "demand_scale": "Freight volume",
    LANE_PRICES: "Lanes' truck prices",
    "max_share": "Share that can go by rail",
}
# Beyond this the baseline is too far from the real spend to be trusted. Assumed.
_SPEND_TOLERANCE = 0.1


def money(network: Network, amount: float | None) -> str:
    return units.MONEY.write(amount, network.options)


def _worth(network: Network, amount: float) -> Cell:
    return Cell(money(network, amount), _verdict(amount))


def _verdict(gain: float | None) -> Verdict:
    return "neutral" if not gain or math.isnan(gain) else "good" if gain > 0 else "bad"


def _numbers(*headings: str) -> list[Column]:
    return [Column(heading, "number") for heading in headings]


def headline(network: Network, case: BusinessCase) -> list[Figure]:
    """A figure that does not exist says why."""
    settings, scale = case.settings, case.settings["demand_scale"]
    terms = f"at {100 * settings['interest_rate']:g}% over {settings['years']} years"

    def card(label: str, value: str, note: str, help_: str, verdict: Verdict = "neutral") -> Figure:
        return Figure(label, value, "", note, verdict, help_)

    threshold = ("None found", "in the range searched") if case.complete else ("Not yet known", "still to be solved")
    if case.break_even_demand is not None:
        multiple = case.break_even_demand / scale
        size = units.percent(multiple) if multiple < 1 else f"{units.compact(multiple)} ×"
        threshold = size, "of this freight" if multiple < 1 else "this freight"
    elif case.open and not case.investment and not case.upkeep:
        threshold = "None", "the terminals cost nothing"
    nothing = "nothing is invested"
    payback = ("Never", f"not in {settings['years']} years") if case.investment else ("None", nothing)
    irr = ("None", "no rate repays it" if case.investment and not case.payback_years else nothing)
    if case.irr is not None:
        irr = units.percent(case.irr), f"against {100 * settings['interest_rate']:g}%"
    upkeep = f"then {money(network, case.upkeep)} a year" if case.upkeep else "no new terminal" * (not case.open)
    return [
        card("Investment", money(network, case.investment), upkeep, "Paid in year 0, with upkeep in each later year."),
        card(
            "Net present value", money(network, case.npv), terms,
            "All cash flows, in today's money. Carbon is not in it.", _verdict(case.npv),
        ),
        card(
            "Payback", *((years_in_words(case.payback_years), "not discounted") if case.payback_years else payback),
            "When the cash taken in has repaid the investment.",
        ),
        card("Rate of return", *irr, "The interest rate at which the net present value is zero."),
        card(
            "Break-even freight", *threshold,
            "The volume at which these terminals just pay." if case.open else "The volume at which a first would pay.",
        ),
    ]  # fmt: skip


def terminals(network: Network, case: BusinessCase, most: int | None = None) -> Table:
    assert case.terminals is not None
    rows = []
    for row in case.terminals.head(most).to_dict("records"):
        lifts, needed = row["lifts"], row["break_even_lifts"]
        short = math.isnan(needed) or lifts < needed * (1 - 1e-9)
        rows.append(
            [
                *cells(row["name"], money(network, row["investment"]), f"{row['trains']:,}"),
                Cell(f"{lifts:,.0f}", "bad" if short else "good"),
                *cells(
                    "Never: no margin" if math.isnan(needed) else f"{needed:,.0f}", money(network, row["margin_a_lift"])
                ),
            ]
        )
    unit = network.options.volume_unit
    columns = _numbers("Investment", "Trains a week", f"Lifts a year ({unit})", "Break-even lifts", "Margin a lift")
    more = len(case.terminals) - len(rows)
    return Table([Column("New terminal"), *columns], rows, note=f"And {more:,} more, listed further on." * bool(more))


def today_and_plan(network: Network, case: BusinessCase) -> Table:
    model, plan, rows = get_model(SERVICES), case.services, []
    for key in _COMPARED:
        one = figure(model.term(key), plan.metrics[key], plan.baseline.get(key), network.options)
        label = "New terminals, as a yearly cost" if key == "fixed_cost" else one.label
        rows.append([*cells(label, one.base, one.value), Cell(one.change, one.verdict)])
    volume = units.VOLUME_A_YEAR.write(plan.metrics["total_volume"], network.options)
    trucked = money(network, plan.metrics["all_truck_cost"])
    note = f"Of {volume}. Today is the best use of today's terminals. All by truck, it would cost {trucked} a year."
    return Table([Column("A year, at full volume"), *_numbers("Today", "With the plan", "Change")], rows, note=note)


def spend_check(network: Network, case: BusinessCase) -> str:
    """How far the baseline is from what the freight really cost. Empty until the planner says what that was."""
    if not (spend := case.settings["freight_spend"]):
        return ""
    baseline = case.services.baseline["transport_cost"] / case.settings["demand_scale"]
    off = baseline / spend - 1
    side = f"{units.percent(abs(off))} {'above' if off > 0 else 'below'}"
    advice = "" if abs(off) <= _SPEND_TOLERANCE else " Check the truck rate, the volumes and the lanes set aside."
    return f"Our baseline of {money(network, baseline)} a year is {side} your spend of {money(network, spend)}.{advice}"


def cash_flows(network: Network, case: BusinessCase) -> Table:
    assert case.cash_flows is not None
    keys = ("investment", "saving", "upkeep", "net", "cumulative", "present_value")
    rows = [
        cells(
            str(row["year"]),
            units.percent(row["volume"]) if row["year"] else "",
            *(money(network, row[key]) for key in keys),
        )
        for row in case.cash_flows.to_dict("records")
    ]
    headings = ("Freight", "Investment", "Saving", "Upkeep", "Net cash", "Cumulative", "Present value")
    return Table([Column("Year"), *_numbers(*headings)], rows)


def driver_label(name: str) -> str:
    return _OTHER_DRIVERS.get(name) or ENTRIES[name].label


def driver_value(network: Network, name: str, value: float | None) -> str:
    if value is None or math.isnan(value):
        return "none"
    return units.percent(value) if name in _OTHER_DRIVERS else unit_of(name).write(value, network.options)


def drivers(network: Network, table: pd.DataFrame) -> Table:
    rows = [
        [
            Cell(driver_label(row["driver"])),
            *cells(*(driver_value(network, row["driver"], row[key]) for key in ("value", "low", "high"))),
            *(_worth(network, row[key]) for key in ("npv_low", "npv_high")),
        ]
        for row in table.to_dict("records")
    ]
    return Table([Column("Driver"), *_numbers("In the plan", "Low", "High", "Worth at low", "Worth at high")], rows)


def site_list(network: Network, sites: Sequence[str], chosen: Sequence[str] = ()) -> str:
    """A long list is told by how it differs from the chosen sites."""
    if not sites:
        return "Build nothing"
    added, dropped = ([id_ for id_ in one if id_ not in other] for one, other in ((sites, chosen), (chosen, sites)))
    if not added and not dropped:
        return "The same sites"
    if len(sites) <= 4 or len(added) + len(dropped) >= len(sites):
        return units.listing(network.names_of(sites), 6)
    parts = (
        (word, units.listing(network.names_of(ids))) for word, ids in (("plus", added), ("without", dropped)) if ids
    )
    return f"The plan {'; '.join(f'{word} {names}' for word, names in parts)}"


def alternatives(network: Network, case: BusinessCase, table: pd.DataFrame) -> Table:
    npv = case.npv or 0.0
    rows = [
        [
            *cells("This plan", site_list(network, case.open), money(network, case.investment)),
            _worth(network, npv),
            Cell(""),
        ]
    ]
    for row in table.to_dict("records"):
        source = "Next best" if row["model"] == SERVICES else MODELS[row["model"]].title
        if row["note"]:
            rows.append(cells(source, f"No plan. {row['note']}", "–", "–", "–"))
        else:
            named = cells(source, site_list(network, row["open"], case.open), money(network, row["investment"]))
            rows.append([*named, _worth(network, row["npv"]), Cell(money(network, round(row["npv"] - npv, 0)))])
    note = "Every set has its trains planned and paid for on the same cost sheet. The other pages buy space on trains."
    numbers = _numbers("Investment", "Net present value", "Against the plan")
    return Table([Column("Chosen by"), Column("New terminals"), *numbers], rows, note=note)


def scenarios(network: Network, case: BusinessCase, table: pd.DataFrame) -> Table:
    rows = [
        [
            *cells(row["scenario"], units.percent(row["probability"])),
            _worth(network, row["npv"]),
            Cell("Not solved" if row["best_sites"] is None else site_list(network, row["best_sites"], case.open)),
        ]
        for row in table.to_dict("records")
    ]
    note = "No new terminal is in every scenario's own best plan."
    if case.shared_sites:
        note = f"Every scenario's own best plan builds {units.listing(network.names_of(case.shared_sites), 30)}."
    columns = [
        Column("Scenario"),
        *_numbers("Probability", "This plan's net present value"),
        Column("Its own best plan"),
    ]
    return Table(columns, rows, note=note)


def carbon(network: Network, case: BusinessCase, table: pd.DataFrame) -> Table:
    rows = []
    for row in table.to_dict("records"):
        extra, avoided = row["cost"] - table["cost"].iloc[0], table["co2"].iloc[0] - row["co2"]
        price = unit_of("carbon_price").write(row["carbon_price"], network.options)
        tonnes = (units.TONNES.write(value, network.options) for value in (row["co2"], round(avoided)))
        amounts = (money(network, value) for value in (row["cost"], round(extra)))
        rows.append(cells(price, *amounts, *tonnes, site_list(network, row["open"], case.open)))
    note = "A year. Cost is transport and new terminals, without the carbon charge itself."
    numbers = _numbers("Carbon price", "Cost", "Extra cost", "CO₂", "CO₂ avoided")
    return Table([*numbers, Column("New terminals")], rows, note=note)


def cost_sheet(network: Network, case: BusinessCase) -> Table:
    """A figure that the case overrides is marked, and stands among its settings."""
    rows = [
        cells(
            row.label, row.written, row.range,
            "Overridden" if row.name not in (*case.sheet_costs, "road_co2", "rail_co2", "carbon_price")
            else "Confirmed" if row.confirmed else "Assumed",
            row.source,
        )
        for row in cost_rows(network.costs, network.options)
    ]  # fmt: skip
    columns = [Column("Cost"), *_numbers("Value", "Usual range"), Column("Standing"), Column("Source", "remark")]
    return Table(columns, rows, f"The cost sheet, {network.costs.edition.name} edition")
