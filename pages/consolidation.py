import math
from collections.abc import Callable
from functools import partial

import streamlit as st

from hubcore.network.costs.sheet import WEEKS
from hubcore.results import units
from hubcore.results.terms import Term
from hubcore.ui.frame.model_page import Page, model_page
from hubcore.ui.frame.sidebar import preference
from hubcore.ui.text import literal

BREAK_EVENS = ("shuttle_break_even", "feeder_break_even")


def break_even_in_trains(page: Page) -> None:
    """The settings are flows a year. A planner thinks in trains, so a new train load keeps the trains a week."""
    declared, load = page.model.settings.declarations(), page.settings.train_load
    usual = dict(page.model.resolve(page.network, {}))

    def number(name: str, label: str, value: float, step: float, most: float, save: Callable[[float], None]) -> None:
        options = {"min_value": min(step, value), "step": step, "format": "%.6g", "help": literal(declared[name].help)}
        if preference("typing", False):
            page.control(st.number_input, literal(label), f"{name}.typed", value, save, **options)
        else:
            page.control(st.slider, literal(label), name, value, save, max_value=max(most, value), **options)

    def set_trains(name: str, trains: float) -> None:
        page.set(**{name: trains * WEEKS * load})

    for name in BREAK_EVENS:
        trains = units.significant(page.values[name] / (WEEKS * load), 6)
        most = max(20.0, float(round(3 * usual[name] / (WEEKS * usual["train_load"]))))
        label = f"{declared[name].label} (trains a week)"
        number(name, label, trains, 0.5, most, partial(set_trains, name))

    def set_load(new: float) -> None:
        page.set(train_load=new, **{name: page.values[name] * new / load for name in BREAK_EVENS})

    label = Term(declared["train_load"].label, units.VOLUME).heading(page.network.options)
    step = 10.0 ** math.floor(math.log10(usual["train_load"] / 10))
    number("train_load", label, load, step, 4 * usual["train_load"], set_load)


model_page("consolidation", sidebar=break_even_in_trains)
