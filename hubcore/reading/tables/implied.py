"""The options that a network takes from its files, where nothing states them."""

from collections import Counter
from collections.abc import Sequence

from hubcore.network.options import Options
from hubcore.reading.choices import Choices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.vocabulary import mentioned, scale_of
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.tables.conversions import stated_distance_unit, volume_heading
from hubcore.reading.tables.figures import currency_of


def implied_distance_unit(sheets: Sequence[Sheet]) -> str | None:
    """Distances that are all said to be in kilometres give the network its unit."""
    return "km" if {stated_distance_unit(sheet) for sheet in sheets if sheet.table == "links"} == {"km"} else None


def implied_currency(sheets: Sequence[Sheet]) -> str | None:
    return next(iter(Counter(filter(None, map(currency_of, sheets))).most_common(1)), (None, 0))[0]


def implied_volume_unit(sheets: Sequence[Sheet], choices: Choices, base: Options | None, log: Log) -> str | None:
    """Flows in tons make a network that counts tons. Where it has to count something else, the planner is asked."""
    flows = [sheet for sheet in sheets if sheet.table == "flows" and sheet.rows != "rates"]
    headings = {sheet.file: volume_heading(sheet) if sheet.rows == "lanes" else "" for sheet in flows}
    weights = {file: mentioned("volume_in", heading) for file, heading in headings.items()}
    answers = {sheet.file: choices.for_file(sheet.file).volume_in for sheet in flows}
    in_tons = [
        sheet for sheet in flows if weights[sheet.file] in ("tons", "tonnes") and scale_of(headings[sheet.file]) == 1
    ]
    if not in_tons or (base and mentioned("volume_in", base.volume_unit)):
        return None
    word = weights[in_tons[0].file]
    # "Trucks (40 t)" names a weight, but may well count trucks.
    counts = any(mentioned("measure", headings[sheet.file]) == "count" for sheet in in_tons)
    free = base is None and all(weights.values()) and not counts
    units = (base or Options.model_validate({})).volume_unit
    converted = [file for file, answer in answers.items() if answer not in (None, "units")]
    for sheet in in_tons:
        if free:
            text = f"The header speaks of {word}. Should the network count {word} or {units}?"
            options = {"units": f"count {word}", "header": f"convert {word} to {units}"}
        else:
            text = f"The header speaks of {word}, and the network counts {units}. Convert them?"
            options = {"header": f"convert {word} to {units}", "units": f"take the figures as {units}"}
        # Once one file is converted to loads, the others cannot stay in tons.
        assumed = "units" if free and not converted else None
        place = (sheet.file, sheet.header_row, "volume")
        log.ask(Question("volume_in", text, options, answers[sheet.file], assumed, *place))
    return word if free and not any(sheet.file in converted for sheet in in_tons) else None
