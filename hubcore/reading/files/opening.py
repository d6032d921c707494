"""Open each file by what it holds, whatever its name says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from hubcore.network.schema import OPTIONS_FILE
from hubcore.reading.choices import IGNORE, Choices
from hubcore.reading.files.encodings import as_utf8
from hubcore.reading.files.gathering import PARQUET, POINTS, SHAPEFILE_PARTS, TEXT, suffix_of, unpacked
from hubcore.reading.files.grid import Grid
from hubcore.reading.files.option_files import holds_options, sheet_options, toml_options
from hubcore.reading.files.parquet import parquet_grid
from hubcore.reading.files.points import point_grids
from hubcore.reading.files.text import text_grid
from hubcore.reading.files.workbooks import is_workbook, workbook_grids
from hubcore.reading.log import Log

_LARGE_BYTES = 10_000_000


@dataclass
class Upload:
    """Files, and the cells already taken from them, so that a changed answer does not parse a workbook again."""

    given: Mapping[str, bytes]
    _files: dict[str, bytes] | None = None
    _opened: dict[tuple[str, str | None], tuple[list[Grid], Log]] = field(default_factory=dict)

    @property
    def files(self) -> dict[str, bytes]:
        if self._files is None:
            self._files = unpacked(self.given)
        return self._files

    @property
    def is_large(self) -> bool:
        """Whether reading takes long enough to show its progress. Packed formats hold more in a byte."""
        sizes = (len(content) * (1 if suffix_of(name) in TEXT else 10) for name, content in self.files.items())
        return sum(sizes) > _LARGE_BYTES

    def holds(self, file: str) -> bool:
        """Whether this is one of the files that were opened for tables."""
        return any(file == opened for opened, _ in self._opened)

    def options(self, log: Log | None = None) -> tuple[dict[str, Any], str | None]:
        """What network.toml or a workbook's sheet of options says, and which of them it was."""
        for file, content in self.files.items():
            if _is_options(file):
                reading = Log()
                options = toml_options(file, as_utf8(file, content, None, reading))
                if log and (reading.questions or reading.notices):
                    log.note(
                        "It is not UTF-8, so its letters were guessed. If a name looks wrong, save it as UTF-8.",
                        file=file,
                    )
                return options, file
        for file in (file for file, content in self.files.items() if is_workbook(content)):
            for grid in self._open(file, None)[0]:
                if holds_options(grid):
                    return sheet_options(grid), grid.file
        return {}, None

    def grids(self, choices: Choices, log: Log) -> list[Grid]:
        found = []
        for file in (file for file in self.files if not _is_options(file) and suffix_of(file) not in SHAPEFILE_PARTS):
            chosen = choices.for_file(file)
            log.progress(0.05, f"Opening {file}")
            grids, said = self._open(file, None if is_workbook(self.files[file]) else chosen.encoding)
            wanted = (grid for grid in grids if len(grid.rows) or chosen.table != IGNORE)
            found += [grid for grid in wanted if not holds_options(grid)]
            if chosen.table != IGNORE:
                log.faults += said.faults
                log.notices += said.notices
                log.questions += said.questions
        return found

    def _open(self, file: str, encoding: str | None) -> tuple[list[Grid], Log]:
        if (file, encoding) not in self._opened:
            grids, log = [], Log()
            with log.catching():
                grids = _grids(file, self.files, encoding, log)
            self._opened[file, encoding] = grids, log
        return self._opened[file, encoding]


def _is_options(file: str) -> bool:
    """Browsers number a second download, and Notepad adds .txt."""
    name = PurePosixPath(file).name.casefold()
    return name.startswith(OPTIONS_FILE) or (
        name.startswith(PurePosixPath(OPTIONS_FILE).stem) and name.endswith(".toml")
    )


def _grids(file: str, files: Mapping[str, bytes], encoding: str | None, log: Log) -> list[Grid]:
    content, suffix = files[file], suffix_of(file)
    if suffix == ".toml" or (suffix == ".json" and b"Feature" not in content[:5000].replace(b"\x00", b"")):
        log.note("It was left out, since it is neither network.toml nor GeoJSON.", file=file)
        return []
    if suffix in POINTS:
        return point_grids(file, files, log)
    if content.startswith(b"PAR1") or suffix in PARQUET:
        return [parquet_grid(file, content)]
    # Many programs export plain text under the name .xls.
    if is_workbook(content) or suffix in (".xlsx", ".xlsm", ".ods"):
        return workbook_grids(file, content, log)
    return [text_grid(file, as_utf8(file, content, encoding, log))]
