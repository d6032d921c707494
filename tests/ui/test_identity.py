"""Who gets which stored work."""

import os
import zipfile

import pytest
import streamlit as st

from hubcore.errors import InputError
from hubcore.studies.workspace import Workspace
from hubcore.ui import identity
from tests.studies.support import line
from tests.support import ROOT

DIRECT = {"Host": "localhost:8501", "Origin": "http://localhost:8501"}
OLD, NEW, UNKNOWN = "a" * 32, "b" * 32, "c" * 32


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBCORE_DATA", str(tmp_path))
    monkeypatch.delenv("HUBCORE_SHARED", raising=False)
    monkeypatch.setattr(st, "session_state", {})
    monkeypatch.setattr(identity, "_workspaces", {})


@pytest.mark.parametrize(
    ("address", "headers", "own"),
    [
        ("127.0.0.1", DIRECT, True),
        ("::1", {"Host": "[::1]:8501", "Origin": "http://[::1]:8501"}, True),
        ("0.0.0.0", DIRECT, False),
        (None, DIRECT, False),
        ("127.0.0.1", {}, False),
        ("127.0.0.1", {"Host": "hubcore.example.com", "Origin": "https://hubcore.example.com"}, False),
        ("127.0.0.1", DIRECT | {"Origin": "https://hubcore.example.com"}, False),
        ("127.0.0.1", {"Host": "localhost:9000", "Origin": "http://localhost:9000"}, False),
        ("127.0.0.1", DIRECT | {"X-Forwarded-For": "192.0.2.1"}, False),
        ("127.0.0.1", DIRECT | {"Authorization": "Basic eA=="}, False),
        ("127.0.0.1", DIRECT | {"Host": "localhost:x"}, False),
    ],
)
def test_only_a_direct_request_to_a_loopback_server_is_the_planners_own(address, headers, own, monkeypatch):
    assert identity.is_own_computer(address, 8501, headers) is own
    monkeypatch.setenv("HUBCORE_SHARED", "1")
    assert not identity.is_own_computer(address, 8501, headers)


def test_work_of_the_first_release_is_found_with_no_cookie_on_the_planners_own_computer_alone():
    assert identity.key_for("", True) == identity.key_for(UNKNOWN, True)
    Workspace(identity.folder_of(OLD)).set_network(line("Old"))
    os.utime(identity.folder_of(OLD) / "project.json", (0, 0))
    with zipfile.ZipFile(ROOT / "tests" / "fixtures" / "format-1.hubcore") as archive:
        archive.extractall(identity.folder_of(NEW))
    assert [identity.key_for(cookie, True) for cookie in ("", UNKNOWN, OLD)] == [NEW, NEW, OLD]
    assert len(identity.switch_to(NEW).runs) == 8
    assert identity.key_for("", False) not in (OLD, NEW, identity.key_for("", False))
    assert identity.key_for(OLD, False) == OLD


def test_the_recovery_key_brings_work_back_and_takes_new_work_along():
    Workspace(identity.folder_of(OLD)).set_network(line("Old"))
    identity.switch_to(NEW).set_network(line("New", heavy=5))
    for wrong in ("", UNKNOWN, OLD[:-1], ".."):
        with pytest.raises(InputError, match="No work is stored under this key"):
            identity.recover(wrong)
    identity.recover(f" {OLD.upper()}\n")
    project = st.session_state["workspace"].project
    assert (identity.own_key(), list(project.networks), project.current) == (OLD, ["Old", "New"], "Old")
