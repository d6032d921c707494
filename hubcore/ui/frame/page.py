"""What a model page's own controls and tabs work with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd
import streamlit as st

from hubcore.errors import InputError
from hubcore.models.common.books import Books
from hubcore.models.common.model import Model
from hubcore.models.common.settings import Range
from hubcore.network.network import Network
from hubcore.results.chart import Chart, HeatMap
from hubcore.results.result import plain
from hubcore.studies.request import Request
from hubcore.studies.workspace import Workspace
from hubcore.ui import widgets
from hubcore.ui.binding import bound
from hubcore.ui.editor import edit_figures


@dataclass(frozen=True)
class Page:
    """`settings` has every default filled in. `label` is the network's name in the workspace."""

    workspace: Workspace
    model: Model[Any, Any]
    label: str
    network: Network
    request: Request
    settings: Any

    @classmethod
    def of(cls, workspace: Workspace, model: Model[Any, Any]) -> "Page":
        label = workspace.label(model.sample)
        network, request = model.on_its_basis(workspace.shelved(label).network), workspace.request(label, model.name)
        try:
            settings = model.resolve(network, request.given)
        except InputError:
            # The solve will name the fault. The controls must still be drawn, so that it can be mended.
            settings = model.settings.resolve(network).model_copy(update=request.given)
        return cls(workspace, model, label, network, request, settings)

    def key(self, name: str) -> str:
        """A widget key that is this page's own."""
        return f"{self.model.name}.{name}"

    def set(self, **values: Any) -> None:
        """Change settings. Call it from a widget's callback, or follow it with `st.rerun()`."""
        self.workspace.set_request(self.label, self._latest().setting(plain(values)))

    def unset(self, *names: str) -> None:
        """Return these settings to their defaults."""
        self.ask(given={name: value for name, value in self._latest().given.items() if name not in names})

    def ask(self, **changes: Any) -> None:
        """Change the request's `method`, `time_limit` or whole `given`."""
        self.workspace.set_request(self.label, replace(self._latest(), **changes))

    def _latest(self) -> Request:
        return self.workspace.request(self.label, self.model.name)

    def set_tables(self, **tables: pd.DataFrame) -> None:
        """Replace tables of the network. Raises `InputError`, and changes nothing, if they are at fault."""
        with self.workspace.changing():
            self.workspace.edit_network(self.label, self.workspace.shelved(self.label).network.replace(**tables))

    def table(self, table: pd.DataFrame, key: str | None = None) -> None:
        """A sortable table whose columns are terms of the model, with names for ids."""
        widgets.show_table(self.network, self.model, table, key and self.key(key))

    def chart(self, *charts: Chart | HeatMap, key: str = "chart") -> None:
        """Charts, two to a row. A second call in one tab needs its own key."""
        widgets.show_charts(charts, self.key(key))

    def editor(self, table: pd.DataFrame, key: str, save: Callable[[pd.DataFrame], object], **options: Any) -> None:
        """See `editor.edit_figures`."""
        edit_figures(table, self.key(key), save, self.label, **options)

    def control(
        self, kind: Callable[..., Any], label: str, key: str, value: Any, save: Callable[[Any], object], **options: Any
    ) -> Any:
        """See `binding.bound`."""
        return bound(kind, label, self.key(key), value, save, **options)

    @cached_property
    def defaults(self) -> Any:
        """The settings before the network's own and the planner's."""
        return self.model.settings.resolve(self.network)

    @cached_property
    def books(self) -> Books:
        return Books.of(self.network, self.settings)

    @cached_property
    def spans(self) -> Mapping[str, Range]:
        try:
            return self.model.settings.spans(self.network)
        except InputError:
            return {}

    @cached_property
    def values(self) -> Mapping[str, Any]:
        return dict(self.settings)

    def sites(self, name: str | None) -> Sequence[str]:
        """The ids in a list setting that this network has, or none where the model lacks the setting."""
        known = set(self.network.ids)
        return [id_ for id_ in self.values.get(name or "", ()) if id_ in known]

    def with_site(self, id_: str, wish: str | None) -> dict[str, list[str]]:
        """The settings that put a site on the list `wish` alone: the model's forced sites, "forbid", or neither."""
        lists = [name for name in (self.model.force_setting, "forbid") if name and name in self.values]
        if wish == "forbid":
            lists += [name for name in self.values if name.startswith("force_")]
        return {name: [other for other in self.sites(name) if other != id_] + [id_] * (name == wish) for name in lists}


def reset_button(page: Page, key: str) -> None:
    changed = page.request != Request(page.model.name)
    reset: dict[str, Any] = {"given": {}, "method": "auto", "time_limit": None}
    st.button(
        "Reset settings", page.key(key), on_click=page.ask, kwargs=reset, disabled=not changed, icon=":material/undo:"
    )
