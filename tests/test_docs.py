"""The manual's examples run, its links lead somewhere, and its reference matches the code."""

import re
import shlex

import pytest

from hubcore.cli import main
from tests.support import ROOT
from tools.make_reference import pages

DOCS = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
BLOCK = re.compile(r"^```(python|console|csv)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("doc", [doc for doc in DOCS if BLOCK.search(doc.read_text("utf-8"))], ids=lambda doc: doc.name)
def test_examples_run(doc, tmp_path, monkeypatch):
    """A csv block is saved under its name, a python block is run, and each command of a console block succeeds."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, file, text in BLOCK.findall(doc.read_text("utf-8")):
        if kind == "csv":
            (tmp_path / file).write_text(text, "utf-8")
        elif kind == "python":
            exec(text, names)
        else:
            for command in re.findall(r"^\$ hubcore (.*)", text, re.MULTILINE):
                assert main(shlex.split(command)) == 0, command


def test_links_lead_to_files_and_headings():
    broken = []
    for doc in DOCS:
        for path, heading in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", doc.read_text("utf-8")):
            target = doc.parent / path if path else doc
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if heading else []
            anchors = {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}
            if not target.exists() or (heading and heading not in anchors):
                broken.append((doc.name, path, heading))
    assert broken == []


def test_the_reference_is_up_to_date():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert stale == [], "Run python -m tools.make_reference"


def test_commands_can_be_pasted_into_powershell_too():
    """It has no backslash to continue a line, no && before version 7, and no NAME=value before a command."""
    blocks = re.compile(r"^```(?:sh|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
    lines = [line for doc in DOCS for block in blocks.findall(doc.read_text("utf-8")) for line in block.splitlines()]
    assert [line for line in lines if re.search(r"\\$|&&|^(\$ )?(export |[A-Z_]+=)", line)] == []
