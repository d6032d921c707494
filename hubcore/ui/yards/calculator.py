"""The controls and the answer of the one-yard calculator. Its values live in the address, so a link shares them."""

from dataclasses import asdict, replace
from html import escape
from typing import Any

import streamlit as st

from hubcore.models.yards.capacity.arithmetic import Equipment, Operation
from hubcore.models.yards.capacity.calculator import Capacity, capacity, throughput_chart
from hubcore.models.yards.capacity.catalogue import equipment
from hubcore.models.yards.settings import CatalogueSettings, OperationSettings
from hubcore.models.yards.terms import EQUIPMENT_TERMS
from hubcore.models.yards.views import region_chart
from hubcore.network.options import Options
from hubcore.network.schema import TABLES
from hubcore.results import units
from hubcore.ui.widgets import show_charts

TITLE = "One-yard calculator"
_CONTAINERS = Options.model_validate({"volume_unit": "containers"})
_KEPT: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}
_MEAN = "Mean"


def draw_calculator() -> None:
    with st.sidebar:
        yard = _design()
        direct = {name: _share(name) for name in ("direct_export", "direct_import")}
        help_ = "Exports come by truck and leave by train. The rest are imports."
        export_share = st.slider("Exports in the traffic (%)", 0, 100, 50, key="exports", help=help_, **_KEPT) / 100
        operation = _operation(direct)
        yard = _own_figures(yard)
    found = capacity(yard, operation, export_share)
    ideal = capacity(yard, replace(operation, direct_export=1.0, direct_import=1.0), export_share)
    _draw_answer(found, ideal)
    loads = (
        f"{resource.name} {units.percent(resource.use(found.exports, found.imports) / resource.capacity)} used"
        for resource in found.resources
        if resource.capacity
    )
    point, caption = (found.exports, found.imports), f"At the operating point: {units.listing(loads)}."
    region = region_chart("Exports and imports that fit together", caption, found.resources, point, _CONTAINERS)
    show_charts([region, throughput_chart(yard, operation, export_share)], "calculator")
    st.caption("Lift times are assumptions until you enter your own. Formulas: Basallo-Triana et al. (2023).")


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
    with st.expander("Limits and hours"):
        values: dict[str, Any] = {name: _share(name) for name in ("max_utilization", "storage_utilization")}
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


def _draw_answer(found: Capacity, ideal: Capacity) -> None:
    most = units.compact(found.throughput)
    cards = [
        ("Throughput", f"{most}/yr", f"{units.percent(found.throughput / ideal.throughput)} of a synchronized yard's"),
        ("Bottleneck", found.bottleneck.capitalize(), "Runs out first"),
        ("Export dwell", units.HOURS.write(found.export_dwell, _CONTAINERS), "Mean stay"),
        ("Import dwell", units.HOURS.write(found.import_dwell, _CONTAINERS), "Mean stay"),
        ("Batch time", units.HOURS.write(found.batch_hours, _CONTAINERS), "To work a batch of trains"),
    ]
    figures = "".join(
        f'<div class="figure"><span>{label}</span><strong>{escape(value)}</strong><span>{escape(note)}</span></div>'
        for label, value, note in cards
    )
    decision = f"This yard can handle {most} containers a year, limited by its {found.bottleneck}"
    st.html(
        f'<div class="question"><h1>{TITLE}</h1>How much can one yard handle, and what holds it back?</div>'
        f'<div class="plan"><p class="decision">{decision}</p><div class="figures">{figures}</div></div>'
    )
