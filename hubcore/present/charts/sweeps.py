"""What a sweep found, as charts and tables. A point that is not solved yet has None for its result."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.present.figures import setting_text
from hubcore.results import palette
from hubcore.results.chart import Chart, HeatMap, Series
from hubcore.results.result import Result
from hubcore.results.terms import Term
from hubcore.results.units import separated
from hubcore.studies.sweep import Sweep, plan_changes, site_shares

Results = Sequence[Result | None]
_MOST_SITES = 25


class SweepView:
    def __init__(self, network: Network, sweep: Sweep, results: Results) -> None:
        self._network, self._sweep, self._results = network, sweep, results
        self._model = get_model(sweep.base.model)
        self._declared = self._model.settings.declarations()
        self._names = network.labels

    def _text(self, name: str, value: Any) -> str:
        return setting_text(self._network, self._declared[name], value)

    def _labels(self, name: str) -> list[str]:
        """Distinct even where values round alike, since equal labels would share a place on the axis."""
        labels = [self._text(name, value) for value in self._sweep.vary[name]]
        return labels if len(set(labels)) == len(labels) else [str(value) for value in self._sweep.vary[name]]

    def _sites(self, ids: Sequence[str]) -> str:
        return separated([self._names[id_] for id_ in ids])

    def _values(self, metric: str) -> list[float]:
        values = [result.metrics.get(metric) if result else None for result in self._results]
        return [math.nan if value is None else value for value in values]

    def response(self, metric: str) -> Chart | HeatMap:
        """A curve over one setting, or a heat map over two."""
        term, options, values = self._model.term(metric), self._network.options, self._values(metric)
        names = list(self._sweep.vary)
        labels = [self._declared[name].label for name in names]
        title, share = f"{term.label} against {' and '.join(labels).lower()}", term.unit.style == "share"
        if len(names) == 2:
            rows, columns = map(self._labels, names)
            cells = [
                [(100 if share else 1) * value for value in values[at : at + len(columns)]]
                for at in range(0, len(values), len(columns))
            ]
            return HeatMap(title, labels[1], labels[0], columns, rows, cells, term.heading(options))
        given, unit = self._sweep.vary[names[0]], self._declared[names[0]].unit
        numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in given)
        x = given if numeric else self._labels(names[0])
        solved = [at for at, value in enumerate(values) if not math.isnan(value)]
        notes = [self._sites(result.open) for at in solved if (result := self._results[at])]
        points = [x[at] for at in solved], [values[at] for at in solved]
        series = Series(term.label, "line" if numeric else "bar", *points, palette.BLUE, notes=notes)
        x_label = Term(labels[0], unit).heading(options) if numeric else labels[0]
        x_share = numeric and unit.style == "share"
        return Chart(title, x_label, term.heading(options), [series], x_share=x_share, y_share=share)

    def safe_bets(self) -> Chart | None:
        shares = list(site_shares(self._results).items())
        if not shares:
            return None
        ids, values = zip(*shares[:_MOST_SITES], strict=True)
        caption = "A site that every plan opens is a safe bet over this range."
        caption += f" These are the first {_MOST_SITES} of {len(shares)}." if len(shares) > _MOST_SITES else ""
        bars = Series("Chosen", "horizontal_bar", values, [self._names[id_] for id_ in ids], palette.CHOSEN)
        return Chart("How often each site is chosen", "Share of the plans", "", [bars], caption, x_share=True)

    def changes(self) -> pd.DataFrame:
        """Where the open sites change, in words."""
        points, rows = self._sweep.points, []
        for change in plan_changes(self._sweep, self._results):
            cells = {
                self._declared[name].label: self._text(name, value) for name, value in points[change.after].items()
            }
            label = self._declared[change.setting].label
            cells[label] = f"{self._text(change.setting, points[change.before][change.setting])} → {cells[label]}"
            rows.append(cells | {"Sites gained": self._sites(change.gained), "Sites lost": self._sites(change.lost)})
        return pd.DataFrame(rows)

    def points(self) -> pd.DataFrame:
        """A row for each solved point, in words."""
        options, rows = self._network.options, []
        terms = {key: self._model.term(key) for key in self._model.headline}
        for point, result in zip(self._sweep.points, self._results, strict=True):
            if result:
                figures = {term.label: term.unit.write(result.metrics.get(key), options) for key, term in terms.items()}
                settings = {self._declared[name].label: self._text(name, value) for name, value in point.items()}
                rows.append(settings | figures | settings | {"Proof": result.proof, "Plan": result.decision})
        return pd.DataFrame(rows)

    def data(self) -> pd.DataFrame:
        """A row for each solved point, with setting names and unrounded numbers, for a CSV file."""
        rows = []
        for point, result in zip(self._sweep.points, self._results, strict=True):
            if result:
                cells = {
                    name: value if isinstance(value, int | float | str) else self._text(name, value)
                    for name, value in point.items()
                }
                cells |= {
                    key: getattr(result, key) for key in ("status", "objective", "bound", "gap", "seconds", "decision")
                }
                rows.append(
                    cells
                    | {"open": "; ".join(result.open)}
                    | {key: value for key, value in result.metrics.items() if key not in cells}
                )
        return pd.DataFrame(rows)

    def text(self) -> str:
        """The whole study, for a terminal."""
        parts = [self.points().drop(columns="Plan").to_string(index=False)]
        if len(changes := self.changes()):
            parts += ["Where the plan changes\n" + changes.to_string(index=False)]
        if shares := site_shares(self._results):
            rows = (f"{share:5.0%}  {self._names[id_]}" for id_, share in shares.items())
            parts += ["\n".join(["How often each site is chosen", *rows])]
        return "\n\n".join(parts)
