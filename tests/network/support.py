"""Small files, and short ways to read them."""

import io
import zipfile

import openpyxl

from hubcore.reading.files.opening import Upload
from hubcore.reading.reader import examine, read_files

NODES = "id,name,lat,lon\nCHI,Chicago,41.85,-87.65\nDAL,Dallas,32.78,-96.81\nATL,Atlanta,33.75,-84.39\n"
FLOWS = "origin,destination,volume\nCHI,DAL,1200.5\nDAL,ATL,30\n"


def files_of(**texts):
    """CSV files by table, with NODES unless `nodes` is given. None leaves a file out."""
    named = {
        "network.toml" if name == "toml" else f"{name}.csv": text for name, text in ({"nodes": NODES} | texts).items()
    }
    return {name: text.encode() if isinstance(text, str) else text for name, text in named.items() if text is not None}


def read(choices=None, **texts):
    return read_files(files_of(**texts), choices)


def reading_of(choices=None, **texts):
    return examine(Upload(files_of(**texts)), choices)


def places(problems):
    return [(problem.file, problem.row, problem.column) for problem in problems]


def said(problems):
    return "\n".join(map(str, problems))


def lanes(network):
    return {(row.origin, row.destination): row.volume for row in network.table("flows").itertuples()}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()
