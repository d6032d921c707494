"""The switch between the practical basis and the published one, which every page shows."""

from typing import Any

import streamlit as st

from hubcore.network.network import Network
from hubcore.network.options import Basis
from hubcore.network.schema import MODES
from hubcore.studies.workspace import Workspace
from hubcore.ui.binding import bound

_NAMES = {"practical": "Practical", "published": "Published"}
_HELP = (
    "Practical: real roads and railways, one cost sheet, and operating rules. "
    "Published: straight lines and each paper's own costs. Whatever you have stated yourself holds on both."
)


def on_basis(network: Network, basis: Basis) -> Network:
    changes: dict[str, Any] = {"basis": basis}
    if network.options.basis is None:
        # Before there was a basis, every stored network said "estimate", though nobody had chosen it.
        changes |= {f"unlisted_{mode}": None for mode in MODES if network.options.unlisted(mode) == "estimate"}
    return network.replace(network.options.model_copy(update=changes)).with_notices(network.notices)


def basis_switch(workspace: Workspace, label: str, default: Basis) -> None:
    """`default` is the page's basis for a network that states none."""

    def switch(basis: Basis) -> None:
        workspace.edit_network(label, on_basis(workspace.shelved(label).network, basis))

    basis = workspace.shelved(label).network.options.basis or default
    options = {"options": list(_NAMES), "format_func": _NAMES.get, "required": True, "label_visibility": "collapsed"}
    st.caption("Basis", help=_HELP, width="content")
    bound(st.segmented_control, "Basis", "basis.switch", basis, switch, **options)
