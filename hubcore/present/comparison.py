"""Two to four saved runs against a base: the settings that differ, the figures, and the sites gained and lost.

Runs may be on different networks or of different models. A change is worked out only where it has a meaning.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from hubcore.errors import InputError, Problem
from hubcore.models.registry import MODELS, get_model
from hubcore.network.schema import TABLES
from hubcore.present.columns import column_heading
from hubcore.present.figures import Figure, figure, setting_text
from hubcore.present.reports.document import Cell, Column, Table, cells
from hubcore.present.reports.plan import cut
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.scene import Scene, on_one_scale
from hubcore.studies.project import Run

MOST_RUNS = 4
_ABSENT = "–"
_SAME = ("", "no change")
_MOST_NAMED = 8


@dataclass(frozen=True)
class Comparison:
    """The first run is the base."""

    runs: Sequence[Run]

    @classmethod
    def of(cls, runs: Sequence[Run], base: str) -> "Comparison":
        if not 2 <= len(runs) <= MOST_RUNS:
            raise InputError(Problem(f"A comparison takes 2 to {MOST_RUNS} runs, not {len(runs)}."))
        if base not in [run.name for run in runs]:
            raise InputError(Problem(f"The base '{base}' is not among the runs compared."))
        return cls(sorted(runs, key=lambda run: run.name != base))

    @property
    def base(self) -> Run:
        return self.runs[0]

    @property
    def one_model(self) -> bool:
        return len({run.result.model for run in self.runs}) == 1

    def scenes(self) -> list[Scene]:
        return on_one_scale([get_model(run.result.model).scene(run.network, run.result) for run in self.runs])

    def figure(self, run: Run, key: str) -> Figure:
        """One metric of a run, against the base where both count the same thing in the same unit."""
        term = get_model(run.result.model).term(key)
        base = self.base.result.metrics.get(key) if run is not self.base and self._alike(run, key) else None
        return figure(term, run.result.metrics.get(key), base, run.network.options)

    def _alike(self, run: Run, key: str) -> bool:
        if run.result.model != self.base.result.model:
            return False
        unit = get_model(run.result.model).term(key).unit
        return unit.label(run.network.options) == unit.label(self.base.network.options)

    def _shared(self, key: str) -> bool:
        return all(self._alike(run, key) and run.result.metrics.get(key) is not None for run in self.runs)

    @property
    def headline(self) -> str:
        """Which run does best on the model's first figure."""
        model = get_model(self.base.result.model)
        key = model.headline[0]
        term = model.term(key)
        if not term.better or not self._shared(key):
            return f"{units.listing(run.name for run in self.runs)}, side by side"
        ranked = sorted(self.runs, key=lambda run: run.result.metrics[key], reverse=term.better == "higher")
        best, shown = ranked[0], self.figure(ranked[0], key)
        if all(self.figure(run, key).verdict == "neutral" for run in self.runs):
            return f"{term.label} is the same in every run: {shown.value}"
        if shown.verdict == "neutral":
            value = self.figure(self.base, key).value
            return f"No run beats the base, “{self.base.name}”. {term.label}: {value}"
        return f"“{best.name}” does best. {term.label}: {shown.value}, {shown.change} against “{self.base.name}”"

    @property
    def cautions(self) -> list[str]:
        """What makes the figures less than like for like."""
        notes = []
        if not self.one_model:
            notes.append("These runs answer different questions. Changes are shown only for runs of the base's kind.")
        if len({run.network.fingerprint for run in self.runs}) > 1:
            notes.append("These runs use different data, so a change may come from the data and not from the plan.")
        if unproven := [run.name for run in self.runs if run.result.status != "optimal"]:
            notes.append(f"Not proven optimal: {units.listing(unproven)}. A small difference may be due to the search.")
        return notes

    def figures_table(self) -> Table:
        """A row for each figure of any run, the headline ones first."""
        rows: dict[tuple[str, str], list[Cell]] = {}
        for at, run in enumerate(self.runs):
            for key in dict.fromkeys([*get_model(run.result.model).headline, *run.result.metrics]):
                if key in run.result.metrics:
                    shown = self.figure(run, key)
                    row = rows.setdefault((key, shown.label), cells(shown.label, *[_ABSENT] * len(self.runs)))
                    change = f" ({shown.change})" if shown.change not in _SAME else ""
                    row[at + 1] = Cell(shown.value + change, shown.verdict)
        return Table([Column("Figure"), *(Column(name, "number") for name in self.headings)], list(rows.values()))

    @property
    def headings(self) -> list[str]:
        return [
            self.base.name + " (base)" * (self.base.name.casefold() != "base"),
            *(run.name for run in self.runs[1:]),
        ]

    def settings_table(self) -> Table:
        """Only what differs. Values are compared as stored, and written in full where rounding would hide that."""
        stated = [self._stated(run) for run in self.runs]
        rows = []
        for key in dict.fromkeys(key for settings in stated for key in settings):
            values, texts = zip(*(settings.get(key, (None, _ABSENT)) for settings in stated), strict=True)
            if len(set(zip(values, texts, strict=True))) > len(set(texts)):
                texts = tuple(f"{text} ({value})" if value else text for value, text in zip(values, texts, strict=True))
            if len(set(texts)) > 1:
                rows.append(cells(key[1], *map(cut, texts)))
        return Table([Column("Setting"), *map(Column, self.headings)], rows)

    def _stated(self, run: Run) -> dict[tuple[str, str], tuple[str, str]]:
        """By name and label, each setting's exact value and its text."""
        model, result = get_model(run.result.model), run.result
        stated = {
            ("", "Question"): ("", MODELS[model.name].title),
            ("", "Network"): (run.network.fingerprint[:6], self._network_text(run)),
        }
        for name, declared in model.settings.declarations().items():
            if name in result.settings and declared.applies(result.settings):
                value = result.settings[name]
                value = sorted(value) if declared.unit.style == "node" and isinstance(value, list) else value
                stated[name, declared.label] = (str(value), setting_text(run.network, declared, value))
        return stated | {("", "Method"): (result.method, model.methods[result.method].label)}

    def _network_text(self, run: Run) -> str:
        """An edited copy of the base's network says what was edited."""
        network, base = run.network, self.base.network
        if network.name != base.name or network.fingerprint == base.fingerprint:
            return network.name
        edited = [name for name in TABLES if not network.table(name).equals(base.table(name))]
        edited += ["options"] if network.options != base.options else []
        return f"{network.name}, with other {units.listing(edited)}"

    def sites_table(self) -> Table:
        """A row for each site that any run opens, those that all open last."""
        opened = [_opened(run) for run in self.runs]
        words = {(True, True): "Open", (False, True): "Gained", (True, False): "Lost", (False, False): _ABSENT}
        sites = sorted({site for sites in opened for site in sites}, key=lambda s: (all(s in o for o in opened), s))
        rows = [cells(site[0], *(words[site in opened[0], site in own] for own in opened)) for site in sites]
        return Table([Column("Site"), *map(Column, self.headings)], rows)

    def site_change(self, run: Run) -> str:
        own, base = _opened(run), _opened(self.base)
        if run is self.base or not (own or base):
            return ""
        changes = [
            f"{verb} {units.listing(sorted(name for name, _ in sites), _MOST_NAMED)}."
            for verb, sites in (("Gains", own - base), ("Loses", base - own))
            if sites
        ]
        return " ".join(changes) or "Opens the same sites as the base."

    def charts(self) -> list[Chart]:
        """The model's first figure in each run, and how each headline figure changes. Shares are left to the table."""
        model, base = get_model(self.base.result.model), self.base.result.metrics
        values = {key: [run.result.metrics[key] for run in self.runs] for key in model.headline if self._shared(key)}
        varying = [key for key in values if any(self.figure(run, key).change not in _SAME for run in self.runs)]
        charts = []
        if (first := model.headline[0]) in varying:
            term, notes = model.term(first), [self.figure(run, first).value for run in self.runs]
            names = [run.name for run in self.runs]
            bars = Series(term.label, "horizontal_bar", values[first], names, palette.SKY, notes=notes, annotate=True)
            heading = column_heading(term, self.base.network.options)
            charts.append(Chart(f"{term.label} in each run", heading, "", [bars], x_share=term.unit.style == "share"))
        if keys := [key for key in varying if base[key] > 0 and model.term(key).unit.style != "share"]:
            labels = [model.term(key).label for key in keys]
            changes = [
                Series(run.name, "horizontal_bar", [run.result.metrics[key] / base[key] - 1 for key in keys], labels)
                for run in self.runs[1:]
            ]
            charts.append(Chart("Change against the base", "Change", "", changes, x_share=True))
        return charts


def _opened(run: Run) -> set[tuple[str, str]]:
    """Two networks may give one id to different places, so a site is known by its name and its id together."""
    names = run.network.labels
    return {(names[id_], id_) for id_ in run.result.open}
