"""What every page opens with: the style, the menu and the browser's workspace."""

from pathlib import Path

import streamlit as st

from hubcore.models.registry import MODELS
from hubcore.network.options import Basis
from hubcore.reading.samples import DEFAULT_SAMPLE
from hubcore.studies.workspace import Workspace
from hubcore.ui.basis import basis_switch
from hubcore.ui.binding import begin_run
from hubcore.ui.offline import stay_offline
from hubcore.ui.session import browser_workspace, pool
from hubcore.ui.text import literal

_STYLE = Path(__file__).with_name("style.css")


def _menu() -> dict[str, dict[str, str]]:
    groups = {"Network": {"app.py": "Start", "pages/data.py": "Data"}, "Plan": {"pages/plan.py": "Business case"}}
    for name, entry in MODELS.items():
        groups.setdefault(entry.group, {})[f"pages/{name}.py"] = entry.title
    groups["Hubs and yards"]["pages/calculator.py"] = "One-yard calculator"
    return groups | {"Results": {"pages/compare.py": "Compare and report"}}


def open_page(title: str, sample: str = DEFAULT_SAMPLE, basis: Basis = "published") -> Workspace:
    """Call this first on a page. It draws the menu, and not the title.

    The page shows `sample` until a network is chosen, and takes `basis` for one that states none.
    """
    st.set_page_config(page_title=f"{title} · Hubcore", layout="wide", initial_sidebar_state=300)
    begin_run()
    st.html(_STYLE)
    stay_offline()
    pool()
    with (menu := st.container(key="menu", horizontal=True, vertical_alignment="center", gap="medium")):
        st.html('<span class="brand">Hubcore</span>', width="content")
        for group, pages in _menu().items():
            label = f":primary[**{group}**]" if title in pages.values() else group
            with st.popover(label, type="tertiary", key=f"menu.{group}.{title}"):
                for script, name in pages.items():
                    st.page_link(script, label=name)
    workspace = browser_workspace()
    with (
        menu,
        st.container(
            key="basis", horizontal=True, horizontal_alignment="right", vertical_alignment="center", gap="xsmall"
        ),
    ):
        basis_switch(workspace, workspace.label(sample), basis)
    with st.container(key="trouble"):
        if workspace.trouble:
            st.warning(literal(workspace.trouble))
    return workspace
