"""Read a map layer of the planner's own roads or railways as the `lines` table."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from hubcore.errors import InputError, Problem
from hubcore.network import limits
from hubcore.network.checks.findings import counted
from hubcore.reading.files.grid import Grid, grid_of
from hubcore.reading.log import Log

TABLE = "lines"
_MODE_WORDS = {
    "rail": r"rail(s|ways?|roads?)?|tracks?|trains?",
    "road": r"roads?|highways?|motorways?|trucks?",
}
# The columns of the lines in a plan that Hubcore exported, which are traffic and not track.
_EXPORTED = {"layer", "volume", "unit"}
# A spreadsheet's cell holds 32,767 characters, so a longer line takes several rows.
_VERTICES_A_ROW = 1000
_STRAIGHT_METRES, _DETAIL_DEGREES = 2000.0, 5e-5


def holds_lines(frame: Any) -> bool:
    return bool(frame.geom_type.dropna().str.contains("Line").any())


def refuse_as_lines(file: str, title: str, frame: Any) -> None:
    """Raise if a layer without lines is named as the table of them."""
    if title.casefold() == TABLE and not set(frame.columns) >= _EXPORTED:
        kinds = " and ".join(sorted({f"{kind.removeprefix('Multi').lower()}s" for kind in frame.geom_type.dropna()}))
        remedy = "Export the roads or railways as lines. If these are places, name the file nodes."
        raise InputError(Problem(f"It holds {kinds or 'no shapes'}, and the lines table needs lines.", remedy, file))


def line_grids(file: str, title: str, layer: str, frame: Any, log: Log) -> list[Grid]:
    """The layer as rows of mode, name and well-known text in degrees; or nothing, if it is not meant as lines."""
    import shapely

    fields = {str(name).casefold(): name for name in frame.columns}
    named = _mode_in(layer) or _mode_in(file.rpartition("/")[2])
    if set(fields) >= _EXPORTED:
        log.note("It holds the lines of a plan, and was left out.", file=file)
        return []
    if "mode" not in fields and not named:
        remedy = (
            "To travel on these lines, add a column mode that says road or rail, or put that word in the file's name."
        )
        if title.casefold() == TABLE:
            raise InputError(
                Problem("Nothing says whether these lines are roads or railways.", remedy, file, column="mode")
            )
        log.note("It holds lines of no stated mode, and was left out.", remedy, file)
        return []
    if len(frame) > limits.LINES:
        raise InputError(
            Problem(f"It has over {limits.LINES:,} lines, which is the limit.", "Keep the main lines.", file)
        )
    lines = frame.geom_type.fillna("").str.contains("Line") & ~frame.geometry.is_empty
    if not lines.all():
        log.note(f"Left out, for not being lines: {counted(int((~lines).sum()), 'shape')}.", file=file)
    frame = frame.reset_index(drop=True)[lines.to_numpy()]
    if "mode" in fields:
        modes = _modes(file, frame[fields["mode"]], named)
    else:
        modes = [named] * len(frame)
        log.note(f"By its name it holds {named} lines, and {named} distances follow them.", file=file)
    names = frame[fields["name"]].astype("string").fillna("").tolist() if "name" in fields else [""] * len(frame)
    parts, feature = shapely.get_parts(_in_degrees(file, frame), return_index=True)
    rows = ([modes[at], names[at], text] for part, at in zip(parts, feature, strict=True) for text in _texts(part))
    return [grid_of(file, TABLE, [["mode", "name", "wkt"], *rows], first_row=0)]


def _mode_in(text: str) -> str:
    words = re.findall(r"[a-z]+", text.casefold())
    found = [mode for mode, pattern in _MODE_WORDS.items() if any(re.fullmatch(pattern, word) for word in words)]
    return found[0] if len(found) == 1 else ""


def _modes(file: str, cells: Any, blank: str) -> list[str]:
    said = cells.astype("string").fillna("").str.strip()
    mode_of = {text: _mode_in(text) if text else blank for text in said.unique()}
    faults = [
        Problem(
            f"'{text[:40]}' is no mode." if text else "A line has no mode.",
            "Write road or rail.",
            file,
            row + 1,
            "mode",
        )
        for row, text in said.drop_duplicates().items()
        if not mode_of[text]
    ]
    if faults:
        raise InputError(faults[:20])
    return said.map(mode_of).tolist()


def _in_degrees(file: str, frame: Any) -> np.ndarray:
    import shapely

    remedy = "Export it again with its coordinate system. A shapefile keeps that in its .prj file."
    system, shapes = frame.crs, frame.geometry.force_2d()
    if system is None or not (system.is_projected or system.is_geographic):
        raise InputError(Problem("These lines have no coordinate system, so they cannot be placed.", remedy, file))
    _check_degrees(file, shapes.to_crs(4326).total_bounds, system.name, remedy)
    if system.is_projected:
        # What is straight on a projection is curved in degrees, and a branch must still meet it.
        shapes = shapes.segmentize(_STRAIGHT_METRES / system.axis_info[0].unit_conversion_factor)
    return shapely.simplify(shapes.to_crs(4326).to_numpy(), _DETAIL_DEGREES, preserve_topology=False)


def _check_degrees(file: str, bounds: np.ndarray, system: str, remedy: str) -> None:
    if not (np.abs(bounds) <= (180, 90, 180, 90)).all():
        raise InputError(Problem(f"Its coordinates do not fit its coordinate system, {system}.", remedy, file))


def _texts(line: Any) -> Iterator[str]:
    import shapely

    points = shapely.get_coordinates(line)
    for first in range(0, len(points) - 1, _VERTICES_A_ROW):
        yield shapely.to_wkt(shapely.linestrings(points[first : first + _VERTICES_A_ROW + 1]), 6)
