"""The controls and the answer of the one-yard calculator. Its values live in the address, so a link shares them."""

from dataclasses import asdict, replace
from html import escape
from typing import Any

import streamlit as st

from hubcore.models.yards.capacity.arithmetic import Equipment, Operation
from hubcore.models.yards.capacity.calculator import Capacity, Fit, capacity, fits, throughput_chart
from hubcore.models.yards.capacity.catalogue import equipment
from hubcore.models.yards.settings import CatalogueSettings, OperationSettings
from hubcore.models.yards.terms import EQUIPMENT_TERMS, TERMS
from hubcore.models.yards.views import region_chart
from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.network.schema import TABLES
from hubcore.results import units
from hubcore.ui.text import literal
from hubcore.ui.widgets import show_charts

TITLE = "One-yard calculator"
_CONTAINERS = Options.model_validate({"volume_unit": "containers"})
_KEPT: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}
_MEAN = "Mean"
_TRAFFIC = {f"yearly_{key}": (TERMS[key].label, TERMS[key].help) for key in ("exports", "imports")}


def draw_calculator(network: Network) -> None:
    """The network gives only the cost sheet and the unit of volume, for sizing a yard to a traffic."""
    with st.sidebar:
        name, exports, imports = _traffic(network.options)
        if sizing := exports + imports > 0:
            export_share = exports / (exports + imports)
        else:
            yard = _design()
            help_ = "Exports come by truck and leave by train. The rest are imports."
            export_share = st.slider("Exports in the traffic (%)", 0, 100, 50, key="exports", help=help_, **_KEPT) / 100
        operation = _operation({name: _share(name) for name in ("direct_export", "direct_import")})
        designs = fits(CatalogueSettings.on_the_sheet(network.costs), operation, exports, imports) if sizing else []
        yard = designs[0].yard if sizing else _own_figures(yard)
    found = capacity(yard, operation, export_share)
    if sizing:
        _draw_sizing(name, exports + imports, designs[0], found, network.options)
    else:
        _draw_capacity(found, capacity(yard, replace(operation, direct_export=1.0, direct_import=1.0), export_share))
    point = (exports, imports) if sizing else (found.exports, found.imports)
    loads = (
        f"{resource.name} {units.percent(resource.use(*point) / resource.capacity)} used"
        for resource in found.resources
        if resource.capacity
    )
    caption = f"At the operating point: {units.listing(loads)}."
    region = region_chart("Exports and imports that fit together", caption, found.resources, point, _CONTAINERS)
    show_charts([region, throughput_chart(yard, operation, export_share)], "calculator")
    if sizing:
        _list_designs(designs, network)
    st.caption("Lift times are assumptions until you enter your own. Formulas: Basallo-Triana et al. (2023).")


def _traffic(options: Options) -> tuple[str, float, float]:
    """A terminal's name, and its exports and imports in containers a year. Both are 0 until some are entered."""
    unit = units.VOLUME_A_YEAR.label(options)
    with st.expander("Size a yard for its traffic", expanded=any(key in st.query_params for key in _TRAFFIC)):
        name = st.text_input("Terminal", max_chars=120, key="name", **_KEPT)
        exports, imports = (
            st.number_input(literal(f"{label} ({unit})"), 0.0, 1e12, None, None, "%.0f", key, help_, **_KEPT) or 0.0
            for key, (label, help_) in _TRAFFIC.items()
        )
        st.caption("Empty both to choose the design yourself.")
    return name, exports / options.load, imports / options.load


def _design() -> Equipment:
    cranes = st.slider("Cranes", 1, 8, 2, key="cranes", help="Gantry cranes that share the tracks.", **_KEPT)
    help_ = "Taller stacks hold more, but bury imports."
    height = st.slider("Stack height (containers)", 1, 6, 3, key="height", help=help_, **_KEPT)
    width = st.slider("Block width (rows)", 1, 8, 3, key="width", help="Each row runs the yard's length.", **_KEPT)
    return equipment(cranes, height, width, CatalogueSettings.model_validate({}))


def _share(name: str) -> float:
    declared, default = OperationSettings.declarations()[name], OperationSettings.model_fields[name].default
    return st.slider(f"{declared.label} (%)", 1, 100, round(100 * default), key=name, help=declared.help, **_KEPT) / 100


def _operation(direct: dict[str, float]) -> Operation:
    declared, usual = OperationSettings.declarations(), OperationSettings.model_validate({})
    values: dict[str, Any] = {
        name: st.number_input(
            f"{declared[name].label} (h)", 0.0, 1e5, None, 6.0, "%g", name, declared[name].help,
            placeholder="From the direct share", **_KEPT,
        )
        for name in ("export_dwell", "import_dwell")
    }  # fmt: skip
    with st.expander("Limits and hours"):
        values |= {name: _share(name) for name in ("max_utilization", "storage_utilization")}
        about = declared["operating_hours"]
        values["operating_hours"] = st.number_input(
            about.label, 1, 8784, int(usual.operating_hours), 100, key="hours", help=about.help, **_KEPT
        )
        about, steps = declared["cycle_percentile"], [_MEAN, "50", "60", "70", "80", "90", "95", "99"]
        percentile = st.select_slider(about.label, steps, key="percentile", help=about.help, **_KEPT)
        values["cycle_percentile"] = None if percentile == _MEAN else float(percentile)
    return OperationSettings.model_validate(values).operation(**direct)


def _own_figures(yard: Equipment) -> Equipment:
    """A box left empty keeps the figure that the design implies."""
    figures, helps = asdict(yard), {column.name: column.help for column in TABLES["yards"].columns}
    with st.expander("Your own slots and lift times"):
        for name in list(figures)[1:]:
            label, least = EQUIPMENT_TERMS[name].heading(_CONTAINERS), 0.0 if name == "storage_slots" else 0.01
            assumed = f"{figures[name]:g} (assumed)"
            given = st.number_input(
                label, least, 1e6, None, None, "%g", name, helps[name], placeholder=assumed, **_KEPT
            )
            figures[name] = figures[name] if given is None else given
    return Equipment(**figures)


def _draw_capacity(found: Capacity, ideal: Capacity) -> None:
    most = units.compact(found.throughput)
    cards = [
        ("Throughput", f"{most}/yr", f"{units.percent(found.throughput / ideal.throughput)} of a synchronized yard's"),
        *_workings(found),
        ("Batch time", units.HOURS.write(found.batch_hours, _CONTAINERS), "To work a batch of trains"),
    ]
    _draw_answer(f"This yard can handle {most} containers a year, limited by its {found.bottleneck}", cards)


def _draw_sizing(name: str, lifts: float, fit: Fit, found: Capacity, options: Options) -> None:
    traffic = f"{units.compact(lifts)} containers a year" + (f" at {name}" if name else "")
    cost = units.MONEY_A_YEAR.write(fit.fixed_cost, options)
    decision = f"For {traffic}, build {fit.design}: the cheapest design that handles them, at {cost}"
    if fit.yards_needed > 1:
        decision = f"No one built-in yard handles {traffic}: it would take {fit.yards_needed:,} with {fit.design}"
    cards = [
        ("Yard cost", cost, "On the cost sheet, lifts apart"),
        ("Throughput", f"{units.compact(found.throughput)}/yr", f"The traffic takes {units.percent(fit.load)} of it"),
        *_workings(found),
    ]
    _draw_answer(decision, cards)


def _workings(found: Capacity) -> list[tuple[str, str, str]]:
    return [
        ("Bottleneck", found.bottleneck.capitalize(), "Runs out first"),
        ("Export dwell", units.HOURS.write(found.export_dwell, _CONTAINERS), "Mean stay"),
        ("Import dwell", units.HOURS.write(found.import_dwell, _CONTAINERS), "Mean stay"),
    ]


def _draw_answer(decision: str, cards: list[tuple[str, str, str]]) -> None:
    figures = "".join(
        f'<div class="figure"><span>{label}</span><strong>{escape(value)}</strong><span>{escape(note)}</span></div>'
        for label, value, note in cards
    )
    st.html(
        f'<div class="question"><h1>{TITLE}</h1>How much can one yard handle, and what holds it back?</div>'
        f'<div class="plan"><p class="decision">{escape(decision)}</p><div class="figures">{figures}</div></div>'
    )


def _list_designs(designs: list[Fit], network: Network) -> None:
    rows = [
        {
            "Design": fit.design,
            "Yard cost": units.MONEY_A_YEAR.write(fit.fixed_cost, network.options),
            "Share of its throughput": units.percent(fit.load),
            "Handles the traffic": fit.yards_needed == 1,
        }
        for fit in sorted(designs, key=lambda fit: fit.fixed_cost)
    ]
    st.dataframe(rows, hide_index=True)
    smallest = units.MONEY_A_YEAR.write(network.costs.terminal_cost, network.options)
    st.caption(literal(f"The smallest design costs one terminal on the cost sheet of {network.name}: {smallest}."))
