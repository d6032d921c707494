"""Review unknown names against the nodes, and names against the gazetteer."""

from functools import partial

import pandas as pd
import streamlit as st

from hubcore.errors import InputError, Problem
from hubcore.network.checks.findings import counted
from hubcore.network.schema import TABLES
from hubcore.reading.places.towns import Placement
from hubcore.reading.reader import Reading
from hubcore.ui.binding import bound
from hubcore.ui.data.typed import as_shown, as_typed
from hubcore.ui.data.upload.draft import Draft
from hubcore.ui.data.upload.holding import choice
from hubcore.ui.editor import edit_table
from hubcore.ui.text import literal

_MOST_ROWS = 2000
_MOST_CHOICES = 12
_ANGLES = {column.name: column for column in TABLES["nodes"].columns if column.name in ("lat", "lon")}
_FOR_THE_REST = {"refuse": "Stop and ask", "drop": "Leave their rows out", "add": "Add them as towns"}


def names_tab(draft: Draft, reading: Reading) -> None:
    strangers = reading.review.strangers[:_MOST_ROWS]
    unmatched = [stranger for stranger in strangers if not stranger.node]
    st.caption(
        f"{counted(len(strangers), 'name')} in your files are no node's id. Still unmatched: {len(unmatched):,}."
    )

    def match(chosen: dict[str, str]) -> None:
        draft.answer(same_as=draft.answers.get("same_as", {}) | chosen)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        for clear, word in ((True, "clear"), (False, "doubtful")):
            if offered := {s.text: s.suggestion.id for s in unmatched if s.suggestion and s.suggestion.clear == clear}:
                label = f"Accept {counted(len(offered), f'{word} suggestion')}"
                st.button(
                    label, draft.key(word), on_click=match, args=(offered,), type="primary" if clear else "secondary"
                )
        _for_the_rest(draft, reading, "Names left unmatched", list(_FOR_THE_REST))
    labels = {id_: f"{id_} · {name}" if name and name != id_ else id_ for id_, name in reading.nodes.items()}
    ids = {label: id_ for id_, label in labels.items()}
    rows = [
        (
            stranger.text,
            (found := stranger.suggestion) and ("" if found.clear else "Doubtful: ") + labels[found.id],
            labels.get(stranger.node or ""),
            stranger.mention.uses,
            stranger.mention.file,
        )
        for stranger in sorted(strangers, key=lambda stranger: bool(stranger.suggestion and stranger.suggestion.clear))
    ]
    table = pd.DataFrame(rows, columns=["In your file", "Suggestion", "Node", "Uses", "File"])

    def save(edited: pd.DataFrame) -> None:
        match({text: ids.get(label, "") for text, label in zip(edited["In your file"], edited["Node"], strict=True)})

    columns = {
        "In your file": st.column_config.TextColumn(width=215),
        "Suggestion": st.column_config.TextColumn(width=400),
        "Node": st.column_config.SelectboxColumn("Node (choose)", options=list(ids), width=150),
        "Uses": st.column_config.NumberColumn(width=55),
        "File": st.column_config.TextColumn(width=160),
    }
    locked = [name for name in table if name != "Node"]
    edit_table(
        table.astype({"Node": "str"}), draft.key("names"), save, column_config=columns, disabled=locked, placeholder=""
    )


def _for_the_rest(draft: Draft, reading: Reading, label: str, options: list[str]) -> None:
    chosen = reading.choices.unknown_nodes if reading.choices.unknown_nodes in options else "refuse"
    shown = {"options": options, "format_func": _FOR_THE_REST.get, "horizontal": True}
    choice(draft, st.radio, label, "unknown_nodes", chosen, None, **shown)


def towns_tab(draft: Draft, reading: Reading) -> None:
    unknown = reading.review.unknown
    placements = sorted(
        reading.review.placements, key=lambda each: (each.confirmed, not each.doubt, -unknown.get(each.text, 0))
    )
    placements = placements[:_MOST_ROWS]
    doubtful = [placement for placement in placements if placement.position and not placement.confirmed]
    st.caption("These nodes have no coordinates, so they were looked up by name or code. Towns: GeoNames (CC BY 4.0).")

    def place(positions: dict[str, tuple[float, float] | None]) -> None:
        draft.answer(places=draft.answers.get("places", {}) | positions)

    def place_one(text: str, position: tuple[float, float]) -> None:
        place({text: position})

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if doubtful:
            shown = {placement.text: placement.position for placement in doubtful}
            label = f"Accept {counted(len(doubtful), 'doubtful town')}"
            st.button(label, draft.key("towns"), on_click=place, args=(shown,), type="primary")
        country = reading.choices.country or ""
        choice(draft, st.text_input, "Look first in", "country", country, None, placeholder="Country", width=200)
        if any(placement.place and placement.place.kind == "zip" for placement in placements) or (
            reading.choices.place_codes == "zip3"
        ):
            bound(
                st.checkbox,
                "Merge ZIP codes into ZIP3 areas",
                draft.key("zip3"),
                reading.choices.place_codes == "zip3",
                lambda merged: draft.answer(place_codes="zip3" if merged else None),
            )
        if any(not placement.position for placement in placements) and not reading.review.strangers:
            _for_the_rest(draft, reading, "Names that are no town", ["refuse", "drop"])
    several = [placement for placement in placements if placement.doubt and len(placement.towns) > 1][:_MOST_CHOICES]
    columns = st.columns(2) if several else []
    for at, placement in enumerate(several):
        towns = {(town.lat, town.lon): str(town) for town in placement.towns}
        with columns[at % 2]:
            bound(
                st.selectbox,
                f"**{literal(placement.text)}**: {placement.doubt}",
                draft.key(f"town.{placement.text}"),
                placement.position if placement.position in towns else None,
                partial(place_one, placement.text),
                options=list(towns),
                format_func=towns.get,
            )
    table = pd.DataFrame(map(_town_row, placements), columns=["In your file", "Town", "To review", "lat", "lon"])
    table = table.astype({"lat": float, "lon": float}).round(4)

    def save(typed: pd.DataFrame) -> None:
        edited = as_typed(typed, table, _ANGLES, "In your file")
        moved = edited[edited[["lat", "lon"]].ne(table[["lat", "lon"]]).any(axis=1)].dropna(subset=["lat", "lon"])
        if (moved["lat"].abs() > 90).any() or (moved["lon"].abs() > 180).any():
            raise InputError(Problem("A latitude lies between -90 and 90, and a longitude between -180 and 180."))
        place({text: (lat, lon) for text, lat, lon in moved[["In your file", "lat", "lon"]].itertuples(index=False)})

    angles = {name: st.column_config.TextColumn(f"{name} (edit)", alignment="right") for name in _ANGLES}
    locked = [name for name in table if name not in angles]
    config = angles | {"To review": st.column_config.TextColumn(width=230)}
    edit_table(
        as_shown(table, _ANGLES), draft.key("places"), save, column_config=config, disabled=locked, placeholder=""
    )


def _town_row(placement: Placement) -> tuple[object, ...]:
    town = str(placement.place) if placement.place else "Your coordinates" if placement.position else ""
    return (
        placement.text,
        town,
        "" if placement.confirmed else str(placement.doubt),
        *(placement.position or (None, None)),
    )
