"""What the report of a comparison says."""

from dataclasses import replace

from hubcore.models.registry import get_model
from hubcore.present.comparison import Comparison
from hubcore.present.reports.document import (
    Block,
    Bullets,
    Column,
    Document,
    Map,
    Paragraph,
    Pictures,
    Section,
    Table,
    cells,
)
from hubcore.present.reports.plan import chart_rows, cut, data_sources, paper_for, plan_layout, settings_table
from hubcore.results import units

_MOST_SITES = 40


def comparison_report(comparison: Comparison) -> Document:
    runs, base = comparison.runs, comparison.base
    decisions = [
        cells(heading, cut(run.result.decision), run.result.proof)
        for heading, run in zip(comparison.headings, runs, strict=True)
    ]
    summary: list[Block] = [Table([Column("Run"), Column("Decision"), Column("Proof", "remark")], decisions)]
    summary += [Bullets(comparison.cautions)] if comparison.cautions else []
    maps = [
        Map(plan_layout(run.network, run.result, scene), heading, comparison.site_change(run))
        for heading, run, scene in zip(comparison.headings, runs, comparison.scenes(), strict=True)
    ]
    differing = comparison.settings_table()
    same = [Paragraph("The runs have the same network, settings and method.")]
    figures = replace(comparison.figures_table(), note=f"In brackets: the change against the base, {base.name}.")
    citations = [f"Model: {get_model(run.result.model).citation}" for run in runs]
    sources = [*(line for run in runs for line in data_sources(run.network)), *citations]
    sections = [
        Section("", summary),
        Section("The settings that differ", [differing] if differing.rows else same),
        Section("The plans", [Pictures(maps[at : at + 2], halves=True) for at in range(0, len(maps), 2)]),
        Section("The figures", [figures, *chart_rows(comparison.charts())]),
        Section("Sites gained and lost", _sites(comparison)),
        Section("Assumptions", _assumptions(comparison)),
        Section("All settings of the base", [settings_table(base.network, base.result)]),
        Section("Data and method", [Bullets(list(dict.fromkeys(sources)))]),
    ]
    title = f"Comparison of {len(runs)} runs · {units.listing(dict.fromkeys(run.network.name for run in runs))}"
    question = get_model(base.result.model).question if comparison.one_model else "How do these plans differ?"
    proven = all(run.result.status == "optimal" for run in runs)
    return Document(
        title,
        question,
        comparison.headline,
        "Each plan is optimal for its settings" if proven else "Not every plan is proven optimal",
        proven,
        [section for section in sections if section.blocks],
        paper_for(base.network),
    )


def _sites(comparison: Comparison) -> list[Block]:
    table = comparison.sites_table()
    if len(table.rows) > _MOST_SITES:
        note = f"The first {_MOST_SITES} of {len(table.rows):,} sites, those that differ first."
        table = replace(table, rows=table.rows[:_MOST_SITES], note=note)
    return [table] if table.rows else []


def _assumptions(comparison: Comparison) -> list[Block]:
    """Each is stated once, with the runs that it holds for unless that is all of them."""
    holders: dict[str, list[str]] = {}
    for run in comparison.runs:
        for assumption in dict.fromkeys(run.result.assumptions):
            holders.setdefault(assumption, []).append(run.name)
    items = [
        assumption if len(names) == len(comparison.runs) else f"{units.listing(names)} only: {assumption}"
        for assumption, names in sorted(holders.items(), key=lambda item: -len(item[1]))
    ]
    return [Bullets(items)] if items else []
