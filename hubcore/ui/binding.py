"""A control for a value that is kept elsewhere, such as a setting in the workspace.

Each request from the browser, a progress bar's poll included, carries the value of every control, and may cross a
redrawn page on its way. So a value that something else has replaced gets a new widget, and what still arrives for the
old one counts for nothing. Otherwise the widget is left alone, since the planner may have it in hand.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st


@dataclass
class _Binding:
    """`given` is the kept value as last drawn, and `shown` the widget's. `moved` is set by a change since then."""

    key: str
    edition: int
    shape: object
    save: Callable[[Any], object]
    given: Any
    shown: Any
    moved: bool = False

    @property
    def widget(self) -> str:
        return f"{self.edition}#{self.key}" if self.edition else self.key

    def take_change(self) -> bool:
        new = st.session_state.get(self.widget, self.shown)
        if new == self.shown:
            return False
        self.shown, self.moved = new, True
        self.save(new)
        return True


def _shape(options: Mapping[str, Any]) -> object:
    """What the browser's value depends on: a slider's range, and the labels by which it names a choice."""
    labels = [options.get("format_func", str)(choice) for choice in options.get("options", ())]
    return options.get("min_value"), options.get("max_value"), options.get("step"), labels


def _changed(record: str) -> None:
    # By name, since Streamlit keeps the callback of every widget that it has seen, and `save` may hold a network.
    if binding := st.session_state.get(record):
        binding.take_change()


def bound(
    kind: Callable[..., Any], label: str, key: str, value: Any, save: Callable[[Any], object], **options: Any
) -> Any:
    """A widget, such as `st.slider`, that shows a value kept elsewhere and calls `save` with each change."""
    state, record, shape = st.session_state, f"binding#{key}", _shape(options)
    last: _Binding | None = state.get(record)
    # A newer request can end a run before its callbacks, and Streamlit does not call them again.
    if last and last.take_change():
        st.rerun()
    replaced = bool(last and (last.shape != shape or (last.given != value and not last.moved)))
    binding = _Binding(key, (last.edition if last else 0) + replaced, shape, save, value, value)
    if binding.widget not in state or state[binding.widget] != value:
        state[binding.widget] = value
    if binding.edition:
        state[key] = value  # Where callers find it, whichever widget shows it.
    state[record] = binding
    # With `persist_state`, Streamlit sends the value until the browser has it: this run may be cut short.
    options = {"persist_state": "session", "on_change": _changed, "args": (record,), **options}
    binding.shown = kind(label, key=binding.widget, **options)
    return binding.shown
