"""Show where a setting departs from the cost sheet, with the way back."""

import streamlit as st

from hubcore.ui.frame.page import Page
from hubcore.ui.text import literal


def formula_help(page: Page, name: str) -> str:
    formula = (page.books.follow | page.books.override).get(name)
    return f" Its default is the cost sheet's {formula.text}." if formula else ""


def draw_override(page: Page, name: str) -> None:
    if not (formula := page.books.override.get(name)):
        return
    value = formula.value(page.network.costs)
    written = page.model.settings.declarations()[name].unit.write(value, page.network.options)

    def follow_the_sheet() -> None:
        if name in page.network.options.settings_of(page.model.name):
            page.set(**{name: value})
        else:
            page.unset(name)

    st.button(
        literal(f"Overrides the cost sheet. Back to {written}"),
        page.key(f"sheet.{name}"),
        on_click=follow_the_sheet,
        type="tertiary",
        icon=":material/undo:",
    )
