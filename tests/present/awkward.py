"""A network whose names would mislead a template, a spreadsheet or a font, and a way to read a PDF."""

import shutil
import subprocess

import pytest

from hubcore.models.solve import solve
from tests.support import network_of

NAMES = ["Łódź", "O'Hare", "<b>x</b>", "${x}", "{{7*7}}", "$a$", "=1+1", "{nb}", "<r>x</r>"]
IDS = [f"{number:03}" for number in range(len(NAMES))]


def awkward_plan(names=NAMES, **options):
    """Every node is a hub, so every name is in the tables and on the map. Lane k, k + 1 carries 100 (k + 1)."""
    ids = IDS[: len(names)]
    places = {
        "lat": [45 + 3 * (at % 3) for at in range(len(ids))],
        "lon": [5 + 7 * (at // 3) for at in range(len(ids))],
    }
    network = network_of(
        {"name": "<i>Süd</i> {{1+1}}", "source": "Made up & <u>tiny</u>."} | options,
        nodes={"id": ids, "name": names} | places,
        flows={"origin": ids[:-1], "destination": ids[1:], "volume": [100 * at for at in range(1, len(ids))]},
    )
    return network, solve("covering", network, hubs=len(ids), availability="ignore")


def pdf_text(content):
    """With every run of white space as one space."""
    if not shutil.which("pdftotext"):
        pytest.skip("Poppler's pdftotext is not on PATH")
    done = subprocess.run(["pdftotext", "-raw", "-", "-"], input=content, capture_output=True, check=True)
    return " ".join(done.stdout.decode().split())
