"""Print figures as the Markdown tables of docs/benchmark.md."""

from collections.abc import Iterable

from hubcore.solving.control import OPTIMAL_GAP


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(*titles: str) -> None:
    print()
    row(titles)
    row("---" for _ in titles)


def seconds(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}" if value < 9.995 else f"{value:.1f}"


def gap(value: float | None) -> str:
    if value is None:
        return "no bound"
    return "optimal" if value <= OPTIMAL_GAP else f"{100 * value:.2g}%" if value < 0.995 else "over 99%"
