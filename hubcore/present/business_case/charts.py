"""The charts of a business case."""

import pandas as pd

from hubcore.network.network import Network
from hubcore.present.business_case.tables import driver_label, driver_value, money
from hubcore.present.cost_sheet import unit_of
from hubcore.results import palette
from hubcore.results.chart import Chart, Series
from hubcore.studies.business_case.case import BusinessCase

# A driver that moves the worth by less than this share of the largest swing would be a bar of no length.
_VISIBLE = 0.002


def cash_flow_chart(network: Network, table: pd.DataFrame) -> Chart:
    years = table["year"].tolist()
    series = [
        Series("Net cash in the year", "bar", years, table["net"].tolist(), palette.SKY),
        Series("Sum so far, in today's money", "line", years, table["present_value"].cumsum().tolist(), palette.INK),
    ]
    return Chart(
        "Cash flow by year", "Year", network.options.currency, series, "The line ends at the net present value."
    )


def tornado_chart(network: Network, case: BusinessCase, table: pd.DataFrame) -> Chart:
    npv, table = case.npv or 0.0, table.dropna(subset=["npv_low", "npv_high"])
    swing = (table[["npv_low", "npv_high"]] - npv).abs().max(axis=1)
    shown = table[swing >= _VISIBLE * swing.max()]
    labels = [driver_label(name) for name in shown["driver"]]
    series = [
        Series(
            f"At the {end} end of its range",
            "span",
            shown[f"npv_{end}"].clip(upper=npv).tolist(),
            labels,
            colour,
            x_end=shown[f"npv_{end}"].clip(lower=npv).tolist(),
            notes=[
                f"{driver_value(network, name, value)}: {money(network, worth)}"
                for name, value, worth in zip(shown["driver"], shown[end], shown[f"npv_{end}"], strict=True)
            ],
        )
        for end, colour in (("low", palette.ORANGE), ("high", palette.BLUE))
    ]
    caption = "One driver changes at a time. The terminals stay, and the trains are planned again."
    return Chart(
        "What moves the net present value", f"Net present value ({network.options.currency})", "", series, caption
    )


def carbon_chart(network: Network, table: pd.DataFrame) -> Chart:
    table = table.drop_duplicates(["cost", "co2"])
    notes = [unit_of("carbon_price").write(price, network.options) for price in table["carbon_price"]]
    line = Series(
        "Best plan", "line", table["co2"].tolist(), table["cost"].tolist(), palette.GREEN, notes=notes, annotate=True
    )
    caption = (
        "Each point is the best plan at that carbon price."
        if len(table) > 1
        else "No carbon price tried changes the plan."
    )
    return Chart("Cost against carbon", "CO₂ a year (t)", f"Cost a year ({network.options.currency})", [line], caption)
