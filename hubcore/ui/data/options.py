"""The network's name and units, and how distances that it does not list are found."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from hubcore.network.options import LEAST_SPEED, MOST_CIRCUITY, MOST_SPEED, Options
from hubcore.network.schema import MODES
from hubcore.studies.workspace import Workspace
from hubcore.ui.binding import bound
from hubcore.ui.data.history import on_shown_network, undoable
from hubcore.ui.data.units import change_told, distance_factor, with_distances_scaled
from hubcore.ui.data.upload.holding import draft_of
from hubcore.ui.text import literal

_UNLISTED = {
    "routed": "Follow the real lines",
    "estimate": "Estimate from positions",
    "shortest_path": "Shortest path over links",
    "forbidden": "No way",
}


def options_tab(workspace: Workspace) -> None:
    network = workspace.network
    options, rules = network.options, [rule for rule in _UNLISTED if network.geographic or rule != "routed"]

    def control(kind: Callable[..., Any], label: str, name: str, value: Any = None, **more: Any) -> None:
        more.setdefault("help", Options.model_fields[name].description)
        shown = getattr(options, name) if value is None else value
        save = on_shown_network(workspace, lambda new: change_option(workspace, name, new))
        bound(kind, label, f"data.option.{name}", shown, save, **more)

    names, *modes = st.columns(3, gap="large")
    with names:
        control(st.text_input, "Name", "name", max_chars=80)
        control(st.text_input, "Source", "source")
        with st.container(horizontal=True):
            help_ = "Says what the listed distances are in, and converts none. Estimates and settings follow it."
            control(st.selectbox, "Distance unit", "distance_unit", options=["mi", "km"], help=help_)
            control(st.text_input, "Volume unit", "volume_unit", max_chars=20)
            control(st.text_input, "Currency", "currency", max_chars=5)
    for mode, column in zip(MODES, modes, strict=True):
        with column:
            choices = {"options": rules, "format_func": _UNLISTED.get}
            control(st.selectbox, f"Unlisted {mode} distances", f"unlisted_{mode}", network.unlisted(mode), **choices)
            control(
                st.number_input,
                f"{mode.capitalize()} circuity",
                f"{mode}_circuity",
                min_value=1.0,
                max_value=MOST_CIRCUITY,
                step=0.05,
            )
            label = f"{mode.capitalize()} speed ({options.distance_unit}/h)"
            control(
                st.number_input,
                label,
                f"{mode}_speed",
                options.speed(mode),
                min_value=LEAST_SPEED,
                max_value=MOST_SPEED,
                step=1.0,
                format="%g",
            )
            if mode == "rail" and network.geography.routed(mode):
                label = f"Rail access ({options.distance_unit})"
                limits = {"min_value": 0.0, "max_value": 1e5, "step": 5.0, "format": "%g"}
                control(st.number_input, label, "rail_access", options.rail_reach, **limits)
    if refusal := st.session_state.pop("data.option.refusal", None):
        st.warning(literal(refusal))
    if told := st.session_state.pop("data.option.told", None):
        st.info(literal(told))


def change_option(workspace: Workspace, name: str, value: Any) -> None:
    label, network = workspace.label(), workspace.network
    value = value.strip() if isinstance(value, str) else value
    if value in ("", None) and name != "source":
        return
    if name == "name" and value != label and value in workspace.labels:
        st.session_state["data.option.refusal"] = f"Another network is called {value}. Choose a new name."
        return
    options = network.options.model_copy(update={name: value})
    factor = distance_factor(network, options)
    with undoable(workspace, "change"):
        workspace.revise(label, network.replace(with_distances_scaled(options, factor)), factor)
        draft_of(workspace).renamed(label, workspace.label())
    st.session_state["data.option.told"] = change_told(network, options)
