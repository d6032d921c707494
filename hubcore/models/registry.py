"""The list of models. Each is the `MODEL` of the package of its name, and has a page of that name."""

from importlib import import_module
from typing import Any, NamedTuple

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.models.common.model import Model


class Entry(NamedTuple):
    group: str
    title: str


MODELS = {
    "services": Entry("Plan", "Terminals and trains"),
    "competition": Entry("Terminal siting", "Win market share"),
    "markets": Entry("Terminal siting", "Choose markets"),
    "consolidation": Entry("Terminal siting", "Consolidate on shuttles"),
    "yards": Entry("Hubs and yards", "Yard capacity design"),
    "covering": Entry("Hubs and yards", "Hub covering"),
    "chassis": Entry("Operations", "Chassis repositioning"),
    "relay": Entry("Operations", "Relay routing"),
}


def get_model(name: str) -> Model[Any, Any]:
    if name not in MODELS:
        remedy = did_you_mean(name, MODELS) or f"The models are {', '.join(MODELS)}."
        raise InputError(Problem(f"There is no model '{name}'.", remedy))
    return import_module(f"hubcore.models.{name}").MODEL
