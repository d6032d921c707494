"""Win market share: the shared frame, with the scenarios and their probabilities."""

import pandas as pd
import streamlit as st

from hubcore.errors import InputError
from hubcore.models.competition.demand import probabilities_of, with_probabilities
from hubcore.results.result import Result
from hubcore.ui.frame.model_page import Page, model_page
from hubcore.ui.text import literal

MOST_SLIDERS = 8
DRAWN_SCENARIOS = 10


def probability_sliders(page: Page) -> None:
    if page.settings.criterion != "expected_regret":
        return
    chances = probabilities_of(page.network, page.settings)
    if not 1 < len(chances) <= MOST_SLIDERS:
        return
    with st.expander("Scenario probabilities (%)"):
        for at, (name, chance) in enumerate(chances.items()):

            def save(points: int, name: str = name) -> None:
                page.set(probabilities=with_probabilities(chances, {name: points / 100}))

            page.control(
                st.slider, literal(name), f"chance.{at}", round(100 * chance), save, min_value=0, max_value=100
            )


def probability_editor(page: Page) -> None:
    given, chances = page.settings.probabilities, probabilities_of(page.network, page.settings)
    points = [round(100 * given.get(name, chance), 6) for name, chance in chances.items()]

    def save(edited: pd.DataFrame) -> None:
        if not edited["points"].sum() > 0:
            raise InputError("Give at least one scenario a probability above zero.")
        page.set(probabilities=dict(zip(chances, edited["points"].fillna(0) / 100, strict=True)))

    st.markdown("**Edit the probabilities**")
    column = st.column_config.NumberColumn("Probability (%)", min_value=0, max_value=100, format="%.1f")
    table = pd.DataFrame({"Scenario": list(chances), "points": points})
    page.editor(table, "probabilities", save, disabled=["Scenario"], column_config={"points": column}, width=480)
    st.caption("They are scaled to add up to 100%. Every scenario counts towards capacity and the worst regret.")


def scenarios_tab(page: Page, result: Result) -> None:
    settings, listed = page.settings, len(page.network.scenarios.names) > 1
    regret = {"criterion": "expected_regret"} if settings.criterion == "nominal" else {}
    if len(result.tables.get("scenarios", ())) > 1 and not regret:
        page.table(result.tables["scenarios"])
        probability_editor(page)
    else:
        st.caption("This plan is made for one forecast. Scenarios show how it fares if demand turns out otherwise.")
    with st.container(horizontal=True):
        if listed and (regret or settings.random_scenarios):
            st.button("Use the network's scenarios", on_click=page.set, kwargs=regret | {"random_scenarios": 0})
        drawn = {"random_scenarios": settings.random_scenarios or DRAWN_SCENARIOS, "seed": settings.seed + 1}
        help_ = "Around the base flows. Their number, spread and seed are under More settings."
        st.button(
            "Draw random scenarios", on_click=page.set, kwargs=regret | drawn, help=help_, icon=":material/casino:"
        )


model_page("competition", sidebar=probability_sliders, tabs={"Scenarios": scenarios_tab})
