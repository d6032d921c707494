"""The sidebar: the network, a widget for each declared setting, and the method."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args

import streamlit as st

from hubcore.models.common.settings import Declaration
from hubcore.network.checks.findings import counted
from hubcore.results.terms import Term
from hubcore.results.units import significant
from hubcore.ui.frame.overrides import draw_override, formula_help
from hubcore.ui.frame.page import Page, reset_button
from hubcore.ui.text import guarded, literal


@dataclass(frozen=True)
class Scale:
    """How a numeric setting is shown. Shares are shown in percent, so `factor` is 100 for them."""

    whole: bool
    factor: int
    span: tuple[float, float] | None
    least: float | None
    most: float | None

    def shown(self, value: float) -> float:
        return int(value) if self.whole else float(f"{value * self.factor:.12g}")

    def meant(self, value: float) -> float:
        return int(value) if self.whole else float(f"{value / self.factor:.12g}")


def scale_of(page: Page, name: str) -> Scale | None:
    """None for a setting that is not a number."""
    settings, options = page.model.settings, page.network.options
    info, declared = settings.model_fields[name], settings.declarations()[name]
    kinds = {info.annotation, *(get_args(info.annotation) if settings.optional(name) else ())}
    if not kinds & {int, float}:
        return None
    span = page.spans.get(name)
    if span is None and declared.span:
        low, high = (significant(declared.unit.convert(end, options), 3) for end in declared.span)
        span = low, high
    limits = {
        kind: getattr(item, kind) for item in info.metadata for kind in ("ge", "gt", "le", "lt") if hasattr(item, kind)
    }
    whole = int in kinds and float not in kinds
    factor = 100 if declared.unit.style == "share" and not whole else 1
    return Scale(whole, factor, span, limits.get("ge", limits.get("gt")), limits.get("le", limits.get("lt")))


def draw_sidebar(page: Page, own_controls: Callable[[Page], None] | None) -> None:
    workspace = page.workspace
    page.control(st.selectbox, "Network", "network", page.label, workspace.choose, options=workspace.labels)
    _draw_settings(page, _placed(page, "main"))
    if own_controls:
        with st.container(), guarded():
            own_controls(page)
    draw_folded_settings(page, _placed(page, "more"))
    with st.expander("Method and time"):
        _draw_method(page)
    reset_button(page, "reset")


def draw_folded_settings(page: Page, names: Sequence[str]) -> None:
    # An override that is folded away must still be seen.
    if hidden := sum(name in names for name in page.books.override):
        st.caption(f":orange[The cost sheet is overridden by {counted(hidden, 'setting')} below.]")
    with st.expander("More settings", key=page.key("more")):
        _draw_settings(page, names)


def preference(name: str, default: bool) -> bool:
    return st.session_state.get(f"prefers.{name}", default)


def _prefer(name: str, on: bool) -> None:
    st.session_state[f"prefers.{name}"] = on


def _draw_method(page: Page) -> None:
    methods, request = page.model.methods, page.request
    method = request.method if request.method in methods else "auto"
    options = {"options": list(methods), "format_func": lambda name: methods[name].label}
    page.control(st.selectbox, "Method", "method", method, lambda name: page.ask(method=name), **options)
    st.caption(literal(methods[method].help))
    draw_time_limit(page)
    for name, label, default in (
        ("eager", "Solve as settings change", True),
        ("typing", "Type numbers, not slide", False),
    ):
        page.control(st.toggle, label, name, preference(name, default), partial(_prefer, name))


def draw_time_limit(page: Page) -> None:
    limit = float(page.request.time_limit or page.model.time_limit)
    help_ = "When time is up, you get the best plan found and how close to the best possible it is."
    options: dict[str, Any] = {"min_value": min(limit, 1.0), "step": 10.0, "format": "%g", "help": help_}
    page.control(st.number_input, "Time limit (s)", "time_limit", limit, lambda s: page.ask(time_limit=s), **options)


def _placed(page: Page, place: str) -> list[str]:
    return [name for name, declared in page.model.settings.declarations().items() if declared.place == place]


def _draw_settings(page: Page, names: Sequence[str]) -> None:
    declared = page.model.settings.declarations()
    with st.container():
        for name in names:
            if declared[name].applies(page.values):
                with guarded():
                    draw_setting(page, name)


def draw_setting(page: Page, name: str) -> None:
    """The widget that a setting's declaration calls for."""
    declared, value = page.model.settings.declarations()[name], page.values[name]
    label, help_ = literal(declared.label), literal(declared.help + formula_help(page, name))

    def save(new: Any) -> None:
        page.set(**{name: new})

    if scale := scale_of(page, name):
        _draw_number(page, name, declared, scale, save)
    elif isinstance(value, bool):
        page.control(st.toggle, label, name, value, save, help=help_)
    elif declared.unit.style == "node":
        names = page.network.labels
        options = {"options": list(names), "format_func": names.get, "placeholder": "None", "help": help_}
        page.control(st.multiselect, label, name, list(page.sites(name)), save, **options)
    else:
        choices = declared.choices
        page.control(st.selectbox, label, name, value, save, options=list(choices), format_func=choices.get, help=help_)
    draw_override(page, name)


def _draw_number(page: Page, name: str, declared: Declaration, scale: Scale, save: Callable[[Any], None]) -> None:
    label = literal(Term(declared.label, declared.unit).heading(page.network.options))
    value, options = page.values[name], dict[str, Any](help=literal(declared.help + formula_help(page, name)))
    usual = getattr(page.defaults, name)
    if page.model.settings.optional(name):
        if value is not None:
            st.session_state[page.key(f"{name}.last.{page.label}")] = value
        middle = _rounded(scale, sum(scale.span) / 2) if scale.span else max(scale.least or 0, 1)
        start = st.session_state.get(page.key(f"{name}.last.{page.label}"), middle if usual is None else usual)
        page.control(
            st.checkbox, label, f"{name}.on", value is not None, lambda on: save(start if on else None), **options
        )
        if value is None:
            return
        options = {"label_visibility": "collapsed"}
    ends = [scale.shown(end) for end in (*(scale.span or ()), value, *([] if usual is None else [usual]))]
    kind: Callable[..., Any]
    if scale.span and min(ends) < max(ends) and not preference("typing", False):
        step = _step(scale, max(ends) - min(ends))
        decimals = max(0, -math.floor(math.log10(step)))
        options |= {"min_value": min(ends), "max_value": max(ends), "step": step, "format": f"%,.{decimals}f"}
        kind, key = st.slider, name
    else:
        least, most = (None if limit is None else scale.shown(limit) for limit in (scale.least, scale.most))
        step = _step(scale, 5 * abs(scale.shown(usual or 1)))
        options |= {"min_value": least, "max_value": most, "step": step, "format": "%d" if scale.whole else "%.10g"}
        kind, key = st.number_input, f"{name}.typed"
    if scale.whole:
        options["format"] = "%d"
    page.control(kind, label, key, scale.shown(value), lambda new: save(scale.meant(new)), **options)


def _step(scale: Scale, width: float) -> float:
    """1, 2 or 5 times a power of ten, giving 40 to 100 steps."""
    power = 10.0 ** math.floor(math.log10(width / 100))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= width / 100 * (1 - 1e-9))
    return max(int(step), 1) if scale.whole else float(f"{step:.3g}")


def _rounded(scale: Scale, value: float) -> float:
    return round(value) if scale.whole else float(f"{value:.2g}")
