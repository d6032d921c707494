"""Join the ids and names that other tables use to the nodes."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from hubcore.errors import Problem, did_you_mean
from hubcore.network.checks.columns import as_text
from hubcore.network.checks.findings import FILE, ROW, counted, quoted
from hubcore.network.checks.suggestions import Suggester, Suggestion, as_whole_number, terms_of
from hubcore.network.schema import TABLES
from hubcore.reading.choices import Choices, Question
from hubcore.reading.log import Log

_SUGGESTED = 2000


@dataclass(frozen=True)
class Mention:
    """Where a text first stands for a node, how often it does, and the share of the volume at that place."""

    file: str
    row: int
    uses: int
    share: float = 0.0

    @property
    def where(self) -> tuple[str, int]:
        return self.file, self.row


@dataclass(frozen=True)
class Stranger:
    """A text that is no node's id or name. `node` is what the planner's choices make of it."""

    text: str
    mention: Mention
    suggestion: Suggestion | None
    node: str | None


def _node_columns(tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, str]]:
    for name, table in tables.items():
        yield from (
            (name, column.name) for column in TABLES[name].columns if column.kind == "node" and column.name in table
        )


def mentions(tables: dict[str, pd.DataFrame]) -> dict[str, Mention]:
    """Tidies the columns that name nodes, and lists what they name."""
    found: dict[str, Mention] = {}
    for name, column in _node_columns(tables):
        table = tables[name] = tables[name].assign(**{column: as_text(tables[name][column])})
        uses = table[column].value_counts().to_dict()
        for text, file, row in table[[column, FILE, ROW]].drop_duplicates(column).itertuples(index=False):
            first = found.get(text, Mention(file, row, 0))
            found[text] = Mention(first.file, first.row, first.uses + uses[text])
    found.pop("", None)
    shares = _shares(tables["flows"]) if "flows" in tables else {}
    return {text: replace(mention, share=shares.get(text, 0.0)) for text, mention in found.items()}


def _shares(flows: pd.DataFrame) -> dict[str, float]:
    volume = pd.to_numeric(flows["volume"], errors="coerce").clip(0, 1e15)
    if not {"origin", "destination"} <= set(flows) or not volume.sum() > 0:
        return {}
    arriving = volume.where(flows["origin"] != flows["destination"]).groupby(flows["destination"]).sum()
    return (volume.groupby(flows["origin"]).sum().add(arriving, fill_value=0) / volume.sum()).to_dict()


def join_names(
    tables: dict[str, pd.DataFrame], named: Mapping[str, Mention], choices: Choices, log: Log
) -> list[Stranger]:
    """Rewrite every text that stands for a node as that node's id."""
    ids = tables["nodes"]["id"].tolist()
    names = as_text(tables["nodes"]["name"]).tolist() if "name" in tables["nodes"] else [""] * len(ids)
    known = set(ids)
    unknown = [text for text in named if text not in known]
    if not unknown:
        return []
    for text, id_ in choices.same_as.items():
        if id_ and id_ not in known and text in named:
            log.faults.append(Problem(f"same_as takes '{text}' for '{id_}', which is no id.", did_you_mean(id_, ids)))
    unchosen = [text for text in unknown if text not in choices.same_as]
    joined = _by_spelling(unchosen, ids, names, named, log)
    joined |= _by_state([text for text in unchosen if text not in joined], tables["nodes"], names)
    joined |= _by_number([text for text in unchosen if text not in joined], ids, named, choices, log)
    suggester, strangers = Suggester(ids, names), []
    unknown.sort(key=lambda text: -named[text].share)
    for count, text in enumerate(text for text in unknown if text not in joined):
        nearest = suggester.nearest(text) if count < _SUGGESTED and as_whole_number(text) is None else None
        accepted = nearest.id if nearest and nearest.clear and choices.accept_suggestions else None
        node = choices.same_as.get(text, accepted)
        strangers.append(Stranger(text, named[text], nearest, node if node in known else None))
    if matched := {stranger.text: stranger.node for stranger in strangers if stranger.node}:
        text, id_ = next(iter(matched.items()))
        log.note(f"{counted(len(matched), 'name')} matched to nodes as chosen, such as '{text}' to '{id_}'.")
    if joined := joined | matched:
        rename_nodes(tables, joined)
    return strangers


def rename_nodes(tables: Mapping[str, pd.DataFrame], ids: Mapping[str, str]) -> None:
    """Rewrite these texts in every column that names nodes."""
    for name, column in _node_columns(tables):
        codes, distinct = pd.factorize(tables[name][column])
        tables[name][column] = pd.array([ids.get(text, text) for text in distinct], dtype="str").take(codes)


def _unique(keys: list[str | None], ids: list[str]) -> dict[str | None, str]:
    counts = Counter(keys)
    return {key: id_ for key, id_ in zip(keys, ids, strict=True) if key and counts[key] == 1}


def _by_spelling(
    texts: list[str], ids: list[str], names: list[str], named: Mapping[str, Mention], log: Log
) -> dict[str, str]:
    """An id in another letter case, or a name that only one node has."""
    spelled = _unique([name.casefold() for name in names], ids) | _unique([id_.casefold() for id_ in ids], ids)
    joined = {text: spelled[text.casefold()] for text in texts if text.casefold() in spelled}
    if joined:
        first = named[next(iter(joined))]
        log.note(f"Matched to nodes by name or despite letter case: {quoted(list(joined))}.", "", first.file, first.row)
    return joined


def _by_state(texts: list[str], nodes: pd.DataFrame, names: list[str]) -> dict[str, str]:
    """A name with its state, where the nodes have the two in columns of their own."""
    if not texts or "@state" not in nodes:
        return {}
    rows = zip(names, as_text(nodes["@state"]).tolist(), strict=True)
    keys = [" ".join(terms_of(f"{name} {state}")) if name and state else None for name, state in rows]
    placed = _unique(keys, nodes["id"].tolist())
    return {text: placed[key] for text in texts if (key := " ".join(terms_of(text))) in placed}


def _by_number(
    texts: list[str], ids: list[str], named: Mapping[str, Mention], choices: Choices, log: Log
) -> dict[str, str]:
    """Without an answer they are joined all the same, so that the question is not buried under their faults."""
    numbers = _unique([as_whole_number(id_) for id_ in ids], ids)
    joined = {text: numbers[number] for text in texts if (number := as_whole_number(text)) in numbers}
    if not joined:
        return {}
    text, id_ = next(iter(joined.items()))
    others = f", like {counted(len(joined) - 1, 'other id')}," if len(joined) > 1 else ""
    asked = f"'{text}' in {named[text].file}{others} differs from a node only by zeros. Is it the node '{id_}'?"
    options = {"ignore": "yes, zeros do not matter", "keep": "no, they are different ids"}
    return {} if log.ask(Question("leading_zeros", asked, options, choices.leading_zeros)) == "keep" else joined


def drop_rows(tables: dict[str, pd.DataFrame], texts: list[str], log: Log) -> None:
    """Leave out the rows that name one of `texts`, and say how much went with them."""
    before = dict(tables)
    for name, column in _node_columns(before):
        tables[name] = tables[name][~tables[name][column].isin(texts)]
    for name, table in before.items():
        if lost := len(table) - len(tables[name]):
            share = ""
            if name == "flows" and pd.api.types.is_float_dtype(table["volume"]) and table["volume"].sum() > 0:
                share = f", with {1 - tables[name]['volume'].sum() / table['volume'].sum():.2%} of the volume"
            used = {text for _, column in _node_columns({name: table}) for text in table[column].unique()}
            named = quoted([text for text in texts if text in used])
            log.set_aside(f"Left out {counted(lost, 'row')} of {name}{share}. They name {named}.")
