"""A control for a value that is kept elsewhere, such as a setting in the workspace.

Each request from the browser, a progress bar's poll included, carries the value of every control, and may cross a
redrawn page on its way. So a value that something else has replaced gets a new widget, and what still arrives for the
old one counts for nothing. Otherwise the widget is left alone, since the planner may have it in hand.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

_RUN = "binding.run"
# A browser forgets a control that a run leaves out, but requests already on their way still name it. So one that comes
# back is sent its value for this many runs, or it would start at the widget's default and report that as a change.
_RUNS_TO_RESEND = 4


@dataclass
class _Binding:
    """`given` is the kept value as last drawn, and `shown` the widget's. `moved` is set by a change since then."""

    key: str
    edition: int
    shape: object
    save: Callable[[Any], object]
    given: Any
    shown: Any
    drawn_in: int
    resend_before: int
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


def begin_run() -> None:
    """Count a run of the whole page, so that a control can tell that it has missed one."""
    st.session_state[_RUN] = st.session_state.get(_RUN, 0) + 1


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
    run = state.get(_RUN, 0)
    binding = _Binding(key, 0, shape, save, value, value, run, 0)
    if last and (last.shape != shape or (last.given != value and not last.moved)):
        binding.edition = last.edition + 1
    elif last:
        binding.edition = last.edition
        binding.resend_before = run + _RUNS_TO_RESEND if last.drawn_in < run - 1 else last.resend_before
    if run < binding.resend_before or binding.widget not in state or state[binding.widget] != value:
        state[binding.widget] = value
    if binding.edition:
        state[key] = value  # Where callers find it, whichever widget shows it.
    state[record] = binding
    # With `persist_state`, Streamlit sends the value until the browser has it: this run may be cut short.
    options = {"persist_state": "session", "on_change": _changed, "args": (record,), **options}
    binding.shown = kind(label, key=binding.widget, **options)
    return binding.shown
