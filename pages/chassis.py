import pandas as pd
import streamlit as st

from hubcore.models.chassis import views
from hubcore.models.chassis.case import disruption_table
from hubcore.models.chassis.orders import order_book
from hubcore.models.chassis.settings import SERVICE_LIFE
from hubcore.network.schema import MODES
from hubcore.present.exports.files import table_csv
from hubcore.results.result import Result
from hubcore.results.scene import Scene
from hubcore.ui.frame.handed_lanes import draw_handed_lanes
from hubcore.ui.frame.model_page import Page, model_page
from hubcore.ui.text import literal

ALL_DAYS = "All days"


def chosen_scenario(page: Page, result: Result) -> str | None:
    scenario = st.session_state.get(page.key("scenario"))
    return scenario if scenario in views.scenario_names(result) else None


def caveats(page: Page) -> None:
    if page.settings.fleet == "size" and page.settings.service_life is None:
        st.caption(
            "Whole purchase prices against a few days of haulage overstate the fleet's cost. Try spreading them."
        )
        st.button("Spread the prices", on_click=page.set, kwargs={"amortize_years": SERVICE_LIFE})
    listed = page.network.has("orders")
    if not draw_handed_lanes(page, "orders" if listed else "flows") and not listed:
        st.caption("This network has no orders, so a week of them is derived from its flows. Details says how.")


def day_map(page: Page, result: Result) -> list[Scene]:
    scenarios, days = views.scenario_names(result), [ALL_DAYS, *range(1, views.last_day(result) + 1)]
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        day = st.select_slider(
            "Day",
            days,
            views.busiest_day(result),
            format_func=lambda day: day if day == ALL_DAYS else f"Leaving on day {day}",
            key=page.key(f"day.{len(days)}"),
            label_visibility="collapsed",
        )
        if len(scenarios) > 1:
            st.selectbox("Scenario", scenarios, key=page.key("scenario"), label_visibility="collapsed", width=220)
    return [views.scene(page.network, result, chosen_scenario(page, result), day if isinstance(day, int) else None)]


def charts(page: Page, result: Result) -> None:
    page.chart(*views.charts(page.network, result, chosen_scenario(page, result)))


def stock(page: Page, result: Result) -> None:
    scenario, names = chosen_scenario(page, result), page.network.labels
    terminals = views.rows_of(result, "terminals", scenario)["id"].tolist()
    ids = st.multiselect("Terminals", terminals, terminals[:1], format_func=names.__getitem__)
    page.chart(*views.stock_charts(page.network, result, ids or views.busiest(result, scenario), scenario))
    if "shortages" in result.tables:
        st.markdown("**Shortages by terminal and day**")
        page.table(views.rows_of(result, "shortages", scenario))


def trains(page: Page, result: Result) -> None:
    scenario = chosen_scenario(page, result)
    page.chart(views.train_chart(page.network, result, scenario))
    if "trains" in result.tables:
        page.table(views.rows_of(result, "trains", scenario))
    else:
        st.button("Track each train", on_click=page.set, kwargs={"trains": "tracked"}, icon=":material/train:")
    st.caption("The Sensitivity tab draws cost against train count.")


def dispatch(page: Page, result: Result) -> None:
    st.download_button(
        "Dispatch list as CSV",
        lambda: table_csv(page.network, result, "moves"),
        "dispatch-list.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
    page.table(views.rows_of(result, "moves", chosen_scenario(page, result)))


def disruptions(page: Page) -> None:
    def save(rows: pd.DataFrame) -> None:
        page.set_tables(disruptions=rows.dropna(subset=["scenario", "probability"]))

    book, names = order_book(page.network, page.settings.sourcing(page.network)), page.network.labels
    table = disruption_table(page.network, book)[["scenario", "probability", "node", "mode", "delay_hours"]]
    st.caption(
        "A row for each delay; rows with one name are one scenario. The hours are added to every trip from or to the "
        "terminal. A blank mode means both. Probability left over is taken as no disruption."
    )
    columns = {
        "scenario": st.column_config.TextColumn("Scenario", required=True),
        "probability": st.column_config.NumberColumn("Probability (0 to 1)", min_value=0, max_value=1, required=True),
        "node": st.column_config.SelectboxColumn(
            "Terminal", options=list(names), format_func=lambda id_: names[str(id_)]
        ),
        "mode": st.column_config.SelectboxColumn("Mode", options=MODES),
        "delay_hours": st.column_config.NumberColumn("Delay (h)", min_value=0),
    }
    page.editor(table, "delays", save, num_rows="dynamic", column_config=columns, placeholder="–")
    st.caption(literal(f"The probabilities add up to {table.groupby('scenario')['probability'].first().sum():.0%}."))
    if page.settings.disruptions == "off":
        st.button("Plan for these disruptions", on_click=page.set, kwargs={"disruptions": "shared_fleet"})


model_page(
    "chassis",
    sidebar=caveats,
    scenes=day_map,
    tabs={"Charts": charts, "Stock": stock, "Trains": trains, "Dispatch list": dispatch},
    inputs={"Disruptions": disruptions},
)
