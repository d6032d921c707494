"""The units that a network takes from its files' headers, where nothing states them."""

from collections.abc import Sequence

from hubcore.network.options import Options
from hubcore.reading.choices import TONS_IN, Choices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.vocabulary import unit_named
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.tables.conversions import stated_distance_unit


def implied_distance_unit(sheets: Sequence[Sheet]) -> dict[str, str]:
    """Distances that are all said to be in kilometres give the network its unit."""
    units = {stated_distance_unit(sheet) for sheet in sheets if sheet.table == "links"}
    return {"distance_unit": "km"} if units == {"km"} else {}


def implied_volume_unit(sheets: Sequence[Sheet], choices: Choices, base: Options | None, log: Log) -> dict[str, str]:
    """Flows in tons make a network that counts tons. Where it has to count something else, the planner is asked."""
    flows = [sheet for sheet in sheets if sheet.table == "flows"]
    weights = {sheet.file: unit_named("volume_in", sheet.heading("volume")) for sheet in flows}
    answers = {sheet.file: choices.for_file(sheet.file).volume_in for sheet in flows}
    in_tons = [sheet for sheet in flows if weights[sheet.file] == "tons"]
    if not in_tons or (base and unit_named("volume_in", base.volume_unit)):
        return {}
    word = "tons" if unit_named("tons", in_tons[0].heading("volume")) else "tonnes"
    # "Trucks (40 t)" names a weight, but may well count trucks.
    counts = any(unit_named("count", sheet.heading("volume")) for sheet in in_tons)
    free = base is None and all(weights.values()) and not counts
    units = (base or Options.model_validate({})).volume_unit
    for sheet in in_tons:
        if free:
            text = f"The header speaks of {word}. Should the network count {word} or {units}?"
            options = {"units": f"count {word}", "tons": f"convert {word} to {units}"}
        else:
            text = f"The header speaks of {word}, and the network counts {units}. Convert them?"
            options = {"tons": f"convert {word} to {units}", "units": f"take the figures as {units}"}
        # Once one file is converted to loads, the others cannot stay in tons.
        assumed = "units" if free and not set(answers.values()) & set(TONS_IN) else None
        place = (sheet.file, sheet.header_row, "volume")
        log.ask(Question("volume_in", text, options, answers[sheet.file], assumed, *place))
    converted = [file for file, answer in answers.items() if answer in TONS_IN and weights[file] == "tons"]
    return {"volume_unit": word} if free and not converted else {}
