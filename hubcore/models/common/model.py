"""The shape that every model has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import pandas as pd

from hubcore.models.common.settings import Settings
from hubcore.models.common.sites import SiteSettings
from hubcore.network.network import Network
from hubcore.network.options import Basis
from hubcore.results.chart import Chart
from hubcore.results.result import Result
from hubcore.results.scene import Scene
from hubcore.results.terms import COMMON_TERMS, Term
from hubcore.results.units import listing
from hubcore.solving.control import Control, Plan

Case = TypeVar("Case")
SET_ASIDE = "set_aside"


@dataclass(frozen=True)
class Summary:
    """A checked plan in the planner's terms. Cells are numbers, bools and text; node columns hold ids, or "".

    `magnitude` is the sum of the objective's terms, each taken as positive. Rounding error follows it, and not the
    objective, which may be zero as the difference of two large sums.
    """

    objective: float
    open: Sequence[str]
    decision: str
    metrics: Mapping[str, float]
    baseline: Mapping[str, float]
    tables: Mapping[str, pd.DataFrame]
    assumptions: Sequence[str]
    magnitude: float = 0.0


@dataclass(frozen=True)
class Method(Generic[Case, Plan]):
    """`run` offers plans and bounds to the control, and raises `Infeasible` if it proves that there is no plan."""

    label: str
    help: str
    run: Callable[[Case, Control[Plan]], None]


@dataclass(frozen=True)
class Preset:
    """A ready-made sweep: one or two settings, and the values of each. `metric` is the figure to draw."""

    title: str
    vary: Mapping[str, Sequence[Any]]
    help: str = ""
    metric: str | None = None
    fixed: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Model(Generic[Case, Plan]):
    """Settings and a network become a case; a method finds a plan; the evaluator checks and describes it.

    `prepare` fills in and checks the inputs, raising `InputError` or `Infeasible`. `summarize` runs the evaluator,
    which raises `InvalidPlan`. `program` is the integer program, in PuLP, for export. `scene` and `charts` need only
    the network and a result with a plan, so a saved run can be drawn again. `headline` names four or five metrics,
    the objective's first, unless `objective_of` picks that by the settings. `tables` gives each table's title, in the
    order shown. `force_setting` is the list that a click on the map adds to. `basis` is for a network that
    states none. `assumes` is the sentence that says why its plan may differ from the other pages'.
    `own_demand` names a table that the model reads in place of the flows, where the network has it.
    """

    name: str
    question: str
    citation: str
    settings: type[Settings]
    maximize: Callable[[Any], bool]
    prepare: Callable[[Network, Any], Case]
    methods: Mapping[str, Method[Case, Plan]]
    summarize: Callable[[Case, Plan], Summary]
    program: Callable[[Case, Control[Plan]], Any]
    scene: Callable[[Network, Result], Scene]
    charts: Callable[[Network, Result], Sequence[Chart]]
    presets: Callable[[Network, Any], Sequence[Preset]]
    terms: Mapping[str, Term]
    tables: Mapping[str, str]
    headline: Sequence[str]
    baseline_label: str
    sample: str = "us-intermodal"
    force_setting: str | None = "force_open"
    time_limit: float = 60.0
    objective_of: Callable[[Mapping[str, Any]], str] | None = None
    basis: Basis = "published"
    assumes: str = ""
    own_demand: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "tables", {**self.tables, SET_ASIDE: self.tables.get(SET_ASIDE, "Set aside")})

    def on_its_basis(self, network: Network) -> Network:
        """The network as this model reads it. Maps and exports of its results take the same one."""
        return network.with_default_basis(self.basis) if self.basis == "practical" else network

    def as_planned(self, network: Network, settings: Settings) -> Network:
        """The network that a plan is made on: on its basis, at the demand level, and with forced sites on the rails."""
        forced = settings.forced_sites() if isinstance(settings, SiteSettings) else ()
        return self.on_its_basis(network).trusting(forced).with_demand(getattr(settings, "demand_scale", 1.0))

    def case(self, network: Network, settings: Settings) -> Case:
        return self.prepare(self.as_planned(network, settings), settings)

    def objective_metric(self, settings: Mapping[str, Any]) -> str:
        return self.objective_of(settings) if self.objective_of else self.headline[0]

    def objective_term(self, settings: Mapping[str, Any]) -> Term:
        return self.term(self.objective_metric(settings))

    def term(self, key: str) -> Term:
        return self.terms[key] if key in self.terms else COMMON_TERMS[key]

    def resolve(self, network: Network, given: Mapping[str, Any]) -> Settings:
        network = self.on_its_basis(network)
        return self.settings.resolve(network, network.options.settings_of(self.name), given)

    def scaled(self, network: Network, given: Mapping[str, Any], settings: Settings) -> list[str]:
        """The assumption that names the defaults which follow the data, if any is in use."""
        declared, values = self.settings.declarations(), dict(settings)
        chosen = {*given, *network.options.settings_of(self.name), *self.settings.from_basis(network)}
        named = [
            f"{declared[name].label.lower()} {declared[name].unit.write(value, network.options)}"
            for name, value in self.settings.suggestions(network).items()
            if name not in chosen and declared[name].unit.style in ("number", "money") and declared[name].unit.template
            if value and value != self.settings.model_fields[name].default and declared[name].applies(values)
        ]
        note = f"These defaults are scaled to the network: {listing(named, 9)}. Set them before you compare networks."
        return [note] if named else []
