"""The tables of the solvers' times."""

from collections.abc import Iterable

from benchmarks.cases import Case
from benchmarks.measure import Measurement, measure
from benchmarks.table import gap, head, row, seconds
from hubcore.models.registry import get_model

# The method that hands a model's whole program to HiGHS, where it is not called mip.
_DIRECT = {"consolidation": "piecewise", "yards": "multiple_choice", "relay": "link_types"}
_AUTO = ("Model", "Case", "Target", "First plan (s)", "To target (s)", "Memory (MB)")


def _direct(case: Case) -> str:
    return _DIRECT.get(case.model, "mip")


def _auto(case: Case) -> tuple[Measurement, list[str]]:
    measured = measure(case, "auto", case.seconds, until_target=True)
    met = measured.to_target is not None and measured.to_target <= case.seconds and measured.agrees
    reached = seconds(measured.to_target) if met else f"**missed**: {_outcome(measured)}"
    target = f"{gap(case.gap)} in {case.seconds:g} s"
    return measured, [
        case.model,
        case.name,
        target,
        seconds(measured.first_plan),
        reached,
        f"{measured.megabytes:,.0f}",
    ]


def _outcome(measured: Measurement) -> str:
    result = measured.result
    if not result.has_plan:
        return "refused" if result.status == "failed" else "no plan"
    return gap(result.gap) if measured.agrees else f"{result.objective:,.8g} is not the known optimum"


def list_auto(cases: Iterable[Case]) -> None:
    head(*_AUTO)
    for case in cases:
        row(_auto(case)[1])


def list_beside_highs(cases: Iterable[Case], limit: float) -> None:
    """Where HiGHS misses the target, the ratio is at least that of the time that it had."""
    head(*_AUTO, "HiGHS, direct", "Ratio")
    for case in cases:
        auto, cells = _auto(case)
        direct = measure(case, _direct(case), limit, until_target=True)
        refused = direct.result.status == "failed"
        told = _outcome(direct) if direct.to_target is None else f"{seconds(direct.to_target)} s"
        ratio = (direct.to_target or limit) / auto.to_target if auto.to_target and not refused else None
        shown = "–" if ratio is None else f"{'over ' * (direct.to_target is None)}{ratio:,.{0 if ratio > 10 else 1}f}"
        row([*cells, told, shown])


def list_papers(cases: Iterable[Case], limit: float) -> None:
    """The other published methods, on each model's first case, against the best plan of `auto`."""
    head("Model", "Case", "Method", "Worse than `auto` by", "Own gap", "Time (s)")
    for case in {case.model: case for case in reversed(list(cases))}.values():
        others = [name for name in get_model(case.model).methods if name not in ("auto", _direct(case))]
        best = measure(case, "auto", case.seconds).result.objective if others else None
        for method in others:
            measured = measure(case, method, limit, until_target=True)
            found = measured.result.objective
            worse = "–" if found is None or not best else f"{abs(found / best - 1):.1%}"
            row([case.model, case.name, method, worse, _outcome(measured), seconds(measured.result.seconds)])


def list_gaps(cases: Iterable[Case]) -> None:
    head("Model", "First plan (s)", "Gap", "Total (s)", "Memory (MB)")
    for case in cases:
        measured = measure(case, "auto", case.seconds)
        times = seconds(measured.first_plan), _outcome(measured), seconds(measured.result.seconds)
        row([case.model, *times, f"{measured.megabytes:,.0f}"])
