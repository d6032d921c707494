"""Show "What I understood": what the files held, what was assumed, and what was set aside."""

from functools import partial

import streamlit as st

from hubcore.network.checks.findings import counted
from hubcore.reading.reader import Reading
from hubcore.ui.data.problems import show_problems
from hubcore.ui.data.upload.draft import Draft
from hubcore.ui.text import literal


def draw_summary(reading: Reading) -> None:
    if summary := reading.understood.summary:
        with st.container(key="understood"):
            st.markdown(f"**What I understood.** {literal(' '.join(summary))}")


def draw_details(reading: Reading) -> None:
    """What the questions assume is left out, since they stand beside it with their answers."""
    told = reading.understood
    assumed = [each for each in told.assumed if each not in reading.assumed]
    lists = {"Assumed": assumed, "Set aside": told.set_aside, "Notices": told.notices}
    if any(lists.values()):
        with st.container(key="notices", border=True, gap="xsmall"):
            for title, problems in lists.items():
                if problems:
                    st.markdown(f"**{title}**")
                    show_problems(problems, title.casefold())


def draw_unknown(draft: Draft, reading: Reading) -> None:
    if not (unknown := reading.understood.unknown):
        return
    with st.container(key="unknown", border=True, gap="xsmall"):
        st.markdown(f"**{counted(len(unknown), 'place')} not found**, by share of the volume")
        st.markdown("  \n".join(map(literal, reading.understood.unknown_places)))
        label = f"Go ahead without {'it' if len(unknown) == 1 else 'them'}"
        st.button(label, draft.key("go ahead"), on_click=partial(draft.answer, unknown_nodes="drop"), type="primary")
