"""Show faults, notices and questions."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from hubcore.errors import Problem
from hubcore.reading.choices import IGNORE, Question
from hubcore.reading.reader import Reading
from hubcore.reading.writing import csv_bytes
from hubcore.ui.data.upload.draft import Draft
from hubcore.ui.data.upload.holding import choice
from hubcore.ui.text import literal

_WRITTEN_OUT = 12
_MOST_RADIO_OPTIONS = 3


def show_problems(problems: Sequence[Problem], key: str) -> None:
    """A few read best as sentences, and many as a table."""
    for problem in problems[:_WRITTEN_OUT]:
        where = [problem.file, problem.row and f"row {problem.row}", problem.column and f"column {problem.column}"]
        place = literal(", ".join(part for part in where if part))
        st.markdown(f"{f'**{place}:** ' if place else ''}{literal(problem.message)} :gray[{literal(problem.remedy)} ]")
    if len(problems) > _WRITTEN_OUT:
        rows = [(p.file, p.row, p.column, p.message, p.remedy) for p in problems]
        table = pd.DataFrame(rows, columns=["File", "Row", "Column", "Problem", "What to do"]).astype({"Row": "Int64"})
        with st.expander(f"All {len(problems):,}"):
            st.dataframe(table, hide_index=True, placeholder="")
            st.download_button("Download the list", csv_bytes(table), f"{key}.csv", "text/csv", on_click="ignore")


def faults_tab(draft: Draft, reading: Reading, faults: Sequence[Problem]) -> None:
    """A file that cannot be opened may lie in a zip, where the planner cannot take it out."""
    show_problems(faults, "problems")
    opened = {sheet.file for sheet in reading.sheets}
    for file in dict.fromkeys(fault.file for fault in faults if fault.file and fault.file not in opened):
        if draft.upload.holds(file):
            st.button(f"Leave {literal(file)} out", on_click=partial(draft.answer, file, table=IGNORE))


def ask(draft: Draft, questions: Sequence[Question]) -> None:
    """Questions stay once answered, so that an answer can be changed."""
    for question in questions:
        options = dict(question.options)
        if question.settled:
            options.setdefault(question.settled, question.settled)
        label = f"**{literal(question.file)}:** " * bool(question.file) + literal(question.text)
        file = question.file if question.for_one_file else None
        many = len(options) > _MOST_RADIO_OPTIONS
        words = options if many else {value: literal(text[:1].upper() + text[1:]) for value, text in options.items()}
        shown = {"options": list(options), "format_func": words.get, "index": None}
        kind: Any = st.selectbox if many else st.radio
        choice(draft, kind, label, question.key, question.settled, file, **shown)
