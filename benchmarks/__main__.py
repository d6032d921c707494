"""The benchmark: `python -m benchmarks [WORD...]` prints the tables of docs/benchmark.md. Run it alone."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from benchmarks.cases import Case, growth_cases, limit_cases, listed, scale_cases, target_cases
from benchmarks.reading import ZONES, reading_rows
from benchmarks.routing import accuracy_rows, speed_rows
from benchmarks.solvers import list_auto, list_beside_highs, list_gaps, list_papers
from benchmarks.table import head, row, seconds
from hubcore.models.kernels import compile_kernels, kernels_compiled

_REFERENCE = Path(__file__).resolve().parents[2] / "shared"
_PARTS = ["direct", "papers", "scale", "single", "multiple", "growth", "limit", "reading", "routing", "browser"]


def list_reading() -> None:
    head("File", "Target (s)", "Read and check (s)", f"Aggregate to {ZONES} zones (s)", "Memory (MB)")
    for title, target, *taken, megabytes in reading_rows():
        row([title, target or "–", *map(seconds, taken), f"{megabytes:,.0f}"])


def list_routing(reference: Path) -> None:
    head("Published distances", "Pairs", "Mean error by circuity", "Routed", "Target")
    for name, pairs, *shares in accuracy_rows(reference):
        row([name, pairs, *(f"{share:.1%}" for share in shares)])
    head("Region", "Places", "Road and rail (s)", "From the cache (s)", "Target (s)")
    for region, places, *taken in speed_rows():
        row([region, f"{places:,}", *map(seconds, taken)])


def list_browser(words: Sequence[str]) -> None:
    from benchmarks.browser import browser_rows, business_case_rows

    head("Page", "To the first map (s)", "Slider", "To a new map (s)", "To the final map (s)", "From the cache (s)")
    for page, first, slider, *times in browser_rows(words):
        row([page, seconds(first), slider, *map(seconds, times)])
    head("Business case", "First screen (s)", "Whole study (s)")
    for sample, *taken in business_case_rows():
        row([sample, *map(seconds, taken)])


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only cases whose model or name has one of these")
    parser.add_argument("--part", choices=_PARTS, action="append", help="default: all")
    parser.add_argument(
        "--reference", type=Path, default=_REFERENCE, help="the folder that has the public sets in data/"
    )
    parser.add_argument("--seconds", type=float, default=20.0, help="for HiGHS, the papers' methods and the size limit")
    parser.add_argument("--only-auto", action="store_true", help="leave out HiGHS and the papers' methods")
    given = parser.parse_args()

    def chosen(cases: Iterable[Case]) -> list[Case]:
        words = given.words or [""]
        return [case for case in cases if any(word in case.model or word in case.name for word in words)]

    def published(allocation: str) -> list[Case]:
        cases = chosen(listed("published", given.reference))
        return [case for case in cases if case.settings.get("allocation", "multiple") == allocation]

    targets = chosen(target_cases(given.reference))
    parts: dict[str, Callable[[], None]] = {
        "direct": lambda: list_auto(targets) if given.only_auto else list_beside_highs(targets, given.seconds),
        "papers": lambda: None if given.only_auto else list_papers(targets, given.seconds),
        "scale": lambda: list_auto(chosen(scale_cases(given.reference))),
        "single": lambda: list_auto(published("single")),
        "multiple": lambda: list_auto(published("multiple")),
        "growth": lambda: list_auto(chosen(growth_cases())),
        "limit": lambda: list_gaps(chosen(limit_cases(given.seconds))),
        "reading": list_reading,
        "routing": lambda: list_routing(given.reference),
        "browser": lambda: list_browser(given.words),
    }
    if not kernels_compiled():
        compile_kernels()
    for part in given.part or _PARTS:
        parts[part]()


if __name__ == "__main__":
    main()
