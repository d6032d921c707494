"""Whose stored work a browser gets.

A random key names each workspace's folder, and a cookie holds it. Browsers drop cookies, Safari after a week. So on
a planner's own computer a browser with no work gets the latest that is stored, and on a shared server the key itself
brings the work back.
"""

import os
import re
import secrets
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit
from weakref import WeakValueDictionary

import streamlit as st

from hubcore.errors import InputError, Problem
from hubcore.studies.store import data_folder
from hubcore.studies.workspace import Workspace

_COOKIE = "hubcore_workspace"
_COOKIE_SECONDS = 400 * 24 * 3600
_KEY = re.compile(r"[0-9a-f]{32}")
_LOOPBACK = {"127.0.0.1", "localhost", "::1"}
_OF_A_PROXY = ("forwarded", "via", "authorization", "x-forwarded-", "x-real-ip")
_FIRST_KEY = secrets.token_hex(16)
_lock = threading.Lock()
_workspaces: WeakValueDictionary[str, Workspace] = WeakValueDictionary()


def is_own_computer(address: str | None, port: int, headers: Mapping[str, str]) -> bool:
    """Whether a request came straight to a server that only this computer can reach. In doubt, it is shared.

    A team's server also listens on 127.0.0.1, behind a proxy. Its browsers name another host or port.
    """
    if os.environ.get("HUBCORE_SHARED", "0") not in ("", "0") or address not in _LOOPBACK:
        return False
    sent = {name.lower(): value for name, value in headers.items()}
    if any(name.startswith(_OF_A_PROXY) for name in sent):
        return False
    try:
        named = [urlsplit(f"//{sent.get('host', '')}"), urlsplit(sent.get("origin", ""))]
        return all(place.hostname in _LOOPBACK and (place.port or 80) == port for place in named)
    except ValueError:
        return False


def on_own_computer() -> bool:
    return is_own_computer(st.get_option("server.address"), st.get_option("server.port"), st.context.headers)


def folder_of(key: str) -> Path:
    return data_folder() / "workspaces" / key


def stored_keys() -> dict[str, float]:
    """When each workspace that holds anything was last changed, the latest first."""
    changed = {}
    for folder in (data_folder() / "workspaces").glob("*"):
        with suppress(OSError):
            if _KEY.fullmatch(folder.name) and (times := [file.stat().st_mtime for file in folder.glob("*.json")]):
                changed[folder.name] = max(times)
    return dict(sorted(changed.items(), key=lambda item: -item[1]))


def key_for(cookie: str, own_computer: bool) -> str:
    if own_computer:
        stored = stored_keys()
        return cookie if cookie in stored else next(iter(stored), _FIRST_KEY)
    return cookie if _KEY.fullmatch(cookie) else secrets.token_hex(16)


def switch_to(key: str) -> Workspace:
    """Start this tab afresh on a workspace. Tabs with the same key share one."""
    workspace = _workspaces.get(key) or Workspace(folder_of(key))
    with _lock:
        workspace = _workspaces.setdefault(key, workspace)
    if "workspace" in st.session_state:
        st.session_state.clear()
    st.session_state.update(token=key, workspace=workspace)
    return workspace


def recover(typed: str) -> None:
    """Return to the workspace that a recovery key names, taking along what was done here meanwhile."""
    key = re.sub(r"[\s-]", "", typed).lower()
    if not (_KEY.fullmatch(key) and folder_of(key).is_dir()):
        raise InputError(Problem("No work is stored under this key.", "It has 32 letters and digits: check each one."))
    if key != own_key():
        meanwhile = st.session_state["workspace"].project
        switch_to(key).open_project(meanwhile, keep_own=True)


def own_key() -> str:
    return st.session_state["token"]


def browser_workspace() -> Workspace:
    if "workspace" not in st.session_state:
        switch_to(key_for(str(st.context.cookies.get(_COOKIE, "")), on_own_computer()))
    cookie = f"{_COOKIE}={own_key()}; max-age={_COOKIE_SECONDS}; path=/; samesite=lax"
    secure = '(location.protocol === "https:" ? "; secure" : "")'
    with st.container(key="cookie"):
        st.html(f'<script>document.cookie = "{cookie}" + {secure};</script>', unsafe_allow_javascript=True)
    workspace: Workspace = st.session_state["workspace"]
    workspace.refresh()
    return workspace
