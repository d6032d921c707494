"""Every number has limits. Past them it is refused, and within them nothing crashes, warns or prints "inf"."""

import random
import re
import warnings
from typing import get_args

import pytest
from pydantic import ValidationError

from hubcore.cli import main
from hubcore.errors import InputError
from hubcore.models.registry import MODELS, get_model
from hubcore.models.solve import solve_with
from hubcore.network.costs.entries import StatedCosts
from hubcore.network.generate import random_network
from hubcore.network.options import Options
from hubcore.present.figures import figures, setting_rows
from tests.support import assert_presentable

SECONDS = 0.2
TINY = 1e-300
NOT_A_NUMBER = re.compile(r"\b(inf|nan)(?![a-z])|\d{19}|(,\d{3}){7}")


def numbers_in(schema):
    """The JSON schema of each number in a field, however deep in lists and tables."""
    if isinstance(schema, dict) and schema.get("type") in ("number", "integer"):
        return [] if {"const", "enum"} & set(schema) else [schema]
    parts = schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ()
    return [number for part in parts for number in numbers_in(part)]


def numeric_fields(declared):
    """The fields that are one number, or None."""
    schemas = declared.model_json_schema()["properties"]
    return {
        name: numbers[0]
        for name, info in declared.model_fields.items()
        if {info.annotation, *get_args(info.annotation)} & {int, float} and (numbers := numbers_in(schemas[name]))
    }


def extremes(number):
    """Both ends, and a speck where that is allowed."""
    step = 1 if number["type"] == "integer" else 0
    least, most = number.get("minimum"), number.get("maximum")
    if "exclusiveMinimum" in number:
        least = number["exclusiveMinimum"] * (1 + 1e-15 * (not step)) + (step or TINY)
    if "exclusiveMaximum" in number:
        most = number["exclusiveMaximum"] - (step or 1e-15 * number["exclusiveMaximum"])
    ends = [int(end) if step else end for end in (least, most) if end is not None]
    return ends + [TINY] * (least == 0 and not step)


def past(number):
    return 2 * number.get("maximum", number.get("exclusiveMaximum", 0)) + 1


@pytest.mark.parametrize("name", [*MODELS, "network.toml"])
def test_every_number_has_both_limits(name):
    schema = (get_model(name).settings if name in MODELS else Options).model_json_schema()
    fields = schema["properties"] | schema.get("$defs", {})
    unlimited = [
        field
        for field, declared in fields.items()
        for number in numbers_in(declared)
        if not ({"maximum", "exclusiveMaximum"} & set(number) and {"minimum", "exclusiveMinimum"} & set(number))
    ]
    assert unlimited == []


@pytest.mark.parametrize("name", MODELS)
def test_a_setting_past_its_limit_is_refused_by_name(name, capsys):
    model, network = get_model(name), random_network(4)
    numbers = numeric_fields(model.settings)
    for key, number in numbers.items():
        for value in (past(number), 1e308, -1e308):
            with pytest.raises(InputError, match=f"The setting {key} cannot be"):
                model.resolve(network, {key: value})
    assert main(["solve", name, "alpine", "--set", f"{key}={past(number)}"]) == 2
    assert f"The setting {key} cannot be" in capsys.readouterr().err


@pytest.mark.parametrize(("declared", "table"), [(Options, ""), (StatedCosts, "[costs]\n")])
def test_an_option_past_its_limit_is_refused_by_name(declared, table, tmp_path, capsys):
    for key, number in numeric_fields(declared).items():
        with pytest.raises(ValidationError, match=key):
            declared.model_validate({key: past(number)})
    (tmp_path / "nodes.csv").write_text("id,x,y\nA,0,0\nB,1,1\n")
    (tmp_path / "network.toml").write_text(f"{table}{key} = {past(number)}\n")
    assert main(["check", str(tmp_path)]) == 2
    assert key in "".join(capsys.readouterr())


def fault_of(name, network, given):
    """What is wrong with this solve, if anything. A refusal in words, or no plan, is a proper answer."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            result = solve_with(name, network, given, "auto", SECONDS)
            shown = [result.decision, result.proof, *result.assumptions]
            if result.has_plan:
                assert_presentable(network, result)
                shown += [text for row in figures(network, result) for text in (row.value, row.base, row.change)]
                shown += [value for _, value in setting_rows(network, result)]
        except InputError as error:
            shown = [str(error)]
        except Exception as error:
            return repr(error)
    raw = [f"{one.message} at {one.filename}:{one.lineno}" for one in warned if one.category is RuntimeWarning]
    return next(iter(raw + [text for text in shown if NOT_A_NUMBER.search(text)]), None)


def small_network(basis):
    return random_network(5, lanes=6, candidates=3, seed=1).with_default_basis(basis)


def extreme_settings(name):
    """Each setting at each extreme, under settings that make it count, and then several at once."""
    settings, draw = get_model(name).settings, random.Random(1)
    alone = [
        {other: allowed[0] for other, allowed in settings.declarations()[key].when.items()} | {key: value}
        for key, number in numeric_fields(settings).items()
        for value in extremes(number)
    ]
    return alone + [{key: value for given in draw.sample(alone, 4) for key, value in given.items()} for _ in range(12)]


@pytest.mark.parametrize("name", MODELS)
def test_extreme_settings_give_a_clean_answer(name):
    """A setting is tried on one basis, since the arithmetic behind it is the same on both."""
    networks = [small_network("published"), small_network("practical")]
    trials = [(networks[at % 2], given) for at, given in enumerate(extreme_settings(name))]
    found = [(network.options.basis, given, fault_of(name, network, given)) for network, given in trials]
    assert [entry for entry in found if entry[2]] == []


@pytest.mark.parametrize("name", MODELS)
def test_extreme_options_and_costs_give_a_clean_answer(name):
    base, draw, found = small_network("practical"), random.Random(1), []
    on_the_globe = base.table("nodes").assign(
        lat=lambda nodes: 32 + nodes.y / 100, lon=lambda nodes: nodes.x / 70 - 105
    )
    base = base.replace(nodes=on_the_globe.drop(columns=["x", "y"]))
    options, costs = (
        [{key: value} for key, number in numeric_fields(declared).items() for value in extremes(number)]
        for declared in (Options, StatedCosts)
    )
    # Every extreme once, in pairs of an option and a cost.
    for at, cost in enumerate(draw.sample(costs, len(costs))):
        stated = {"basis": "practical", "unlisted_road": "estimate", "unlisted_rail": "estimate", "costs": cost}
        stated |= options[at] if at < len(options) else {}
        found.append((stated, fault_of(name, base.replace(Options.model_validate(stated)), {})))
    assert [entry for entry in found if entry[1]] == []
