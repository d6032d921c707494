"""Collect the bytes of a network's files from a sample, a folder, paths or a zip. Nothing is written to disk."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.network import limits
from hubcore.paths import SAMPLES
from hubcore.reading.samples import sample_names

Source = str | Path | Iterable[str | Path]

TEXT = (".csv", ".tsv", ".tab", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
OTHER_WORKBOOKS = (".xlsb", ".numbers")
PARQUET = (".parquet", ".pq")
POINTS = (".geojson", ".json", ".gpkg", ".shp")
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_WANTED = (*TEXT, *WORKBOOKS, *OTHER_WORKBOOKS, *PARQUET, *POINTS, *SHAPEFILE_PARTS, ".toml", ".zip")


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.casefold()


def gather(source: Source) -> tuple[dict[str, bytes], str | None]:
    """The files by name, and a name for the network if the source suggests one."""
    paths = [_located(part) for part in ([source] if isinstance(source, str | Path) else source)]
    try:
        found = [file for path in paths for file in (_folder_files(path) if path.is_dir() else _with_parts(path))]
        found = list(dict.fromkeys(found))
        _check_total([file.stat().st_size for file in found], limits.UPLOAD_MEGABYTES, None)
        names = [file.name for file in found]
        files = {file.name if names.count(file.name) == 1 else file.as_posix(): file.read_bytes() for file in found}
    except OSError as error:
        raise InputError(Problem(f"It cannot be opened: {error.strerror}.", file=str(error.filename))) from None
    return files, paths[0].resolve().name if len(paths) == 1 and paths[0].is_dir() else None


def _located(source: str | Path) -> Path:
    try:
        if (path := Path(source).expanduser()).exists() and str(source):
            return path
    except (OSError, RuntimeError, ValueError):
        pass
    if str(source) in (samples := sample_names()):
        return SAMPLES / source
    remedy = did_you_mean(str(source), samples) or f"The samples are {', '.join(samples)}."
    raise InputError(Problem(f"There is no file, folder or sample '{source}'.", remedy))


def _is_wanted(name: str) -> bool:
    path = PurePosixPath(name)
    clutter = path.name.startswith((".", "~$")) or "__MACOSX" in path.parts
    return suffix_of(name) in _WANTED and not clutter and not path.stem.casefold().startswith(("readme", "licen"))


def _folder_files(folder: Path) -> list[Path]:
    entries = sorted(folder.iterdir())
    files = [entry for entry in entries if entry.is_file() and _is_wanted(entry.name)]
    inner = [entry for entry in entries if entry.is_dir() and not entry.name.startswith((".", "__"))]
    return _folder_files(inner[0]) if not files and len(inner) == 1 else files


def _with_parts(path: Path) -> list[Path]:
    parts = (path.with_suffix(suffix) for suffix in SHAPEFILE_PARTS if suffix_of(path.name) == ".shp")
    return [path, *(part for part in parts if part.exists())]


def _check_total(sizes: list[int], megabytes: int, file: str | None) -> None:
    if len(sizes) > limits.FILES:
        message = f"There are {len(sizes):,} files, and the limit is {limits.FILES}."
        raise InputError(Problem(message, "Give only the network's own files.", file))
    if sum(sizes) > megabytes * limits.MEGABYTE:
        what = "Unpacked, the files take" if file else "The files take"
        message = f"{what} {sum(sizes) / limits.MEGABYTE:,.0f} MB, and the limit is {megabytes} MB."
        raise InputError(Problem(message, limits.SHRINK, file))


@contextmanager
def refusing_damage(file: str, kind: str, remedy: str) -> Iterator[None]:
    """Parsers of binary formats fail in more ways than they document, and all mean the same to the planner."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(Problem(f"This is not a readable {kind}.", remedy, file)) from error


def opened_zip(name: str, content: bytes) -> zipfile.ZipFile:
    """Refuses from the stated sizes, before unpacking anything."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    _check_total([sum(member.file_size for member in archive.infolist())], limits.UNPACKED_MEGABYTES, name)
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise InputError(Problem("It is packed by an unusual method.", "Zip it again in the ordinary way.", name))
    return archive


def unpacked(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files, with each zip replaced by what it holds. A zip may hold zips, such as a zipped shapefile."""
    _check_total([len(content) for content in files.values()], limits.UPLOAD_MEGABYTES, None)
    found = dict(files)
    for _ in range(2):
        for name in [name for name in found if suffix_of(name) == ".zip"]:
            with refusing_damage(name, "zip file", "Zip the files again, without a password."):
                _unpack(name, found.pop(name), found)
    return found


def _unpack(name: str, content: bytes, found: dict[str, bytes]) -> None:
    archive = opened_zip(name, content)
    members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
    members = {path: member for path, member in members.items() if _is_wanted(path) and not member.is_dir()}
    sizes = [*map(len, found.values()), *(member.file_size for member in members.values())]
    _check_total(sizes, limits.UNPACKED_MEGABYTES, name)
    for path, member in members.items():
        short = PurePosixPath(path).name
        with archive.open(member) as stream:
            # Asking for the stated size keeps a member that lies about it from filling the memory.
            found[f"{name}/{path}" if short in found else short] = stream.read(member.file_size + 1)
