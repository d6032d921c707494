"""Every model reproduces optima that independent programs found. See cases/README.md."""

import json

import pytest

import hubcore
from tests.support import ROOT, outside

TOLERANCE = 1.5e-4  # just over the gap at which a plan counts as optimal
LISTED = [
    pytest.param(case, id=f"{name}-{at}-{case['network'].split('/')[-1]}")
    for name in ("expected", "edge", "services")
    for at, case in enumerate(json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text("utf-8")))
    if "optimum" in case and "seconds" not in case
]


@pytest.mark.parametrize("case", LISTED)
def test_the_known_optimum_is_found_and_proven(case):
    path = case["network"]
    folder = ROOT / "tests" / path if path.startswith("cases/") else outside(path)
    network = hubcore.read_network(folder, **case.get("options", {}))
    result = hubcore.solve(
        case["model"], network, method=case.get("method", "auto"), time_limit=600, **case["settings"]
    )
    assert result.status == "optimal"
    assert result.objective == pytest.approx(case["optimum"], rel=TOLERANCE, abs=TOLERANCE)
