"""The benchmark: `python -m benchmarks [WORD...]` prints the tables of docs/benchmark.md. Run it alone."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.cases import Case, generated_cases, hard_cases, operations_cases, reference_cases, scaling_pairs
from benchmarks.measure import Measurement, measure
from benchmarks.reading import ZONES, reading_rows
from benchmarks.routing import accuracy_rows, speed_rows
from hubcore.models.kernels import compile_kernels, kernels_compiled
from hubcore.models.registry import get_model
from hubcore.solving.control import OPTIMAL_GAP

_REFERENCE = Path(__file__).resolve().parents[2] / "shared"
_PARTS = ["methods", "scaling", "hard", "reading", "routing", "browser"]


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(*titles: str) -> None:
    print()
    row(titles)
    row("---" for _ in titles)


def seconds(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}" if value < 9.995 else f"{value:.1f}"


def gap(value: float | None) -> str:
    return (
        "–"
        if value is None
        else "optimal"
        if value <= OPTIMAL_GAP
        else f"{100 * value:.2g}%"
        if value < 0.995
        else "over 99%"
    )


def cells(measured: Measurement) -> list[str]:
    result = measured.result
    if not result.has_plan:
        refused = result.status == "failed"
        outcome = "refused" if refused else result.proof.lower()
        return [outcome, "–", "–", "–", "–" if refused else seconds(result.seconds), f"{measured.megabytes:,.0f}"]
    times = [seconds(value) for value in (measured.first_plan, measured.to_target, result.seconds)]
    return [
        f"{result.objective:,.8g}" if abs(result.objective or 0) < 1e7 else f"{result.objective:,.0f}",
        gap(result.gap),
        *times,
        f"{measured.megabytes:,.0f}",
    ]


def compare_methods(cases: Sequence[Case], least_seconds: float, only_auto: bool) -> None:
    """Another method gets at least ten times what `auto` took to the target."""
    head("Case and target", "Method", "Objective", "Gap", "First plan (s)", "To target (s)", "Total (s)", "Memory (MB)")
    for case in cases:
        auto = measure(case, "auto", case.seconds)
        verdict = (
            "met"
            if (auto.to_target or auto.result.seconds) <= case.seconds and auto.to_target is not None
            else "**missed**"
        )
        row([f"**{case.model}**: {case.name}; {gap(case.gap)} in {case.seconds:g} s: {verdict}", "auto", *cells(auto)])
        limit = max(10 * (auto.to_target or case.seconds), least_seconds)
        for method in [] if only_auto else [name for name in get_model(case.model).methods if name != "auto"]:
            row(["", method, *cells(measure(case, method, limit, until_target=True))])


def compare_sizes(pairs: Sequence[tuple[Case, Case]]) -> None:
    head("Model", "Size", "Target", "First plan (s)", "To target (s)", "Gap", "Memory (MB)")
    for case in (case for pair in pairs for case in pair):
        measured = measure(case, "auto", case.seconds, until_target=True)
        times = map(seconds, (measured.first_plan, measured.to_target))
        row([case.model, case.name, gap(case.gap), *times, gap(measured.result.gap), f"{measured.megabytes:,.0f}"])


def list_hard(cases: Iterable[Case]) -> None:
    head("Model", "Case", "First plan (s)", "Gap", "Total (s)", "Memory (MB)")
    for case in cases:
        _, proven, first, _, total, memory = cells(measure(case, "auto", case.seconds))
        row([case.model, case.name, first, proven, total, memory])


def list_routing(reference: Path) -> None:
    head("Published distances", "Pairs", "Mean error by circuity", "Routed", "Target")
    for name, pairs, *shares in accuracy_rows(reference):
        row([name, pairs, *(f"{share:.1%}" for share in shares)])
    head("Region", "Places", "Road and rail (s)", "From the cache (s)", "Target (s)")
    for region, places, *taken in speed_rows():
        row([region, f"{places:,}", *map(seconds, taken)])


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only cases whose model or name has one of these")
    parser.add_argument("--part", choices=_PARTS, action="append", help="default: all")
    parser.add_argument("--reference", type=Path, default=_REFERENCE, help="the folder of the reference cases")
    parser.add_argument("--seconds", type=float, default=30.0, help="the least time that a paper's method is given")
    parser.add_argument("--only-auto", action="store_true", help="leave out the papers' methods")
    given = parser.parse_args()
    parts = given.part or _PARTS

    def chosen(case: Case) -> bool:
        return not given.words or any(word in case.model or word in case.name for word in given.words)

    if not kernels_compiled():
        compile_kernels()
    if "methods" in parts:
        cases = reference_cases(given.reference) if (given.reference / "cases").exists() else generated_cases()
        cases = sorted(filter(chosen, cases + operations_cases()), key=lambda case: case.model)
        compare_methods(cases, given.seconds, given.only_auto)
    if "scaling" in parts:
        compare_sizes([pair for pair in scaling_pairs() if chosen(pair[0])])
    if "hard" in parts:
        list_hard(filter(chosen, hard_cases(given.reference)))
    if "reading" in parts:
        head("Network", "Size", "Read and check (s)", f"Aggregate to {ZONES} zones (s)")
        for name, size, *taken in reading_rows(given.reference):
            row([name, size, *map(seconds, taken)])
    if "routing" in parts:
        list_routing(given.reference)
    if "browser" in parts:
        from benchmarks.browser import browser_rows

        head("Page", "To the first map (s)", "Slider", "To a new map (s)", "To the final map (s)", "From the cache (s)")
        for page, first, slider, *times in browser_rows(given.words):
            row([page, seconds(first), slider, *map(seconds, times)])


if __name__ == "__main__":
    main()
