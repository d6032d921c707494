"""Helpers that tests of every part share."""

import json
from pathlib import Path

import pandas as pd
import pytest

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.results.result import Result

ROOT = Path(__file__).resolve().parent.parent


def outside(path):
    """A reference network or file kept beside the repository, such as "data/ap-10". Skips where it is absent."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"the reference data {path} is not beside the repository")
    return found


def network_of(options=None, **tables):
    """A network from dicts of columns or lists of rows."""
    return Network({name: pd.DataFrame(rows) for name, rows in tables.items()}, Options.model_validate(options or {}))


def assert_presentable(network, result):
    """Every figure and column has a term, and the map and charts can be made, also from the saved form."""
    model = get_model(result.model)
    assert result.has_plan, result.decision
    assert set(model.headline) <= set(result.metrics)
    assert result.metrics[model.headline[0]] is not None
    assert set(result.tables) <= set(model.tables)
    for key in [*result.metrics, *result.baseline, *(name for table in result.tables.values() for name in table)]:
        assert model.term(key).label
    saved = Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    for shown in (result, saved):
        scene = model.scene(network, shown)
        assert {id_ for layer in scene.sites for id_ in layer.ids} <= set(network.ids)
        for chart in model.charts(network, shown):
            assert all(len(series.x) == len(series.y) for series in chart.series)
