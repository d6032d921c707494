"""What lasts between runs of a page: the server's workers, the browser's workspace and the tab's solve."""

import atexit
import os
import re
import secrets
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from weakref import WeakValueDictionary

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from hubcore.models.kernels import kernels_compiled
from hubcore.network.network import Network
from hubcore.solving.child import Child
from hubcore.studies.pool import Job, Pool, core_count
from hubcore.studies.request import Request
from hubcore.studies.store import data_folder
from hubcore.studies.workspace import Workspace

_COOKIE = "hubcore_workspace"
_COOKIE_SECONDS = 400 * 24 * 3600
_QUICK_SECONDS = 1.2
_lock = threading.Lock()
_workspaces: WeakValueDictionary[str, Workspace] = WeakValueDictionary()


def pool() -> Pool:
    with _lock:
        return _start_pool()


@cache
def _start_pool() -> Pool:
    """One worker is kept from sweeps, so that a slider always finds a core."""
    wanted = os.environ.get("HUBCORE_WORKERS", "")
    workers = max(int(wanted), 1) if wanted.isdecimal() else max(core_count(), 2)
    started = Pool(workers, max(workers - 1, 1))
    started.warm()
    atexit.register(started.close)
    if os.environ.get("HUBCORE_COMPILE") != "off" and not kernels_compiled():
        atexit.register(Child("hubcore.models.kernels").end)
    return started


def browser_workspace() -> Workspace:
    """A random token in a cookie names the browser's own folder. Tabs of one browser share a workspace."""
    if "workspace" not in st.session_state:
        token = str(st.context.cookies.get(_COOKIE, ""))
        token = token if re.fullmatch(r"[0-9a-f]{32}", token) else secrets.token_hex(16)
        workspace = _workspaces.get(token) or Workspace(data_folder() / "workspaces" / token)
        with _lock:
            st.session_state.update(token=token, workspace=_workspaces.setdefault(token, workspace))
    cookie = f"{_COOKIE}={st.session_state['token']}; max-age={_COOKIE_SECONDS}; path=/; samesite=lax"
    secure = '(location.protocol === "https:" ? "; secure" : "")'
    with st.container(key="cookie"):
        st.html(f'<script>document.cookie = "{cookie}" + {secure};</script>', unsafe_allow_javascript=True)
    return st.session_state["workspace"]


def _tab_is_open() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    return partial(runtime.get_instance().is_active_session, context.session_id)


def submit_study(network: Network, request: Request) -> Job:
    return pool().submit(network, request, background=True, wanted=_tab_is_open())


def page_job(network: Network, request: Request, start: bool = True, afresh: bool = False) -> Job | None:
    """The tab's solve of this request. A tab has one solve running: asking for another replaces it."""
    jobs: dict[str, Job] = st.session_state.setdefault("jobs", {})
    job = jobs.get(request.model)
    if job and job.key == request.key(network) and not afresh:
        return job
    for name, other in list(jobs.items()):
        if not other.done.is_set():
            other.stop()
            del jobs[name]
    if not start:
        return None
    job = jobs[request.model] = pool().submit(network, request, wanted=_tab_is_open())
    st.session_state["quick_until"] = time.monotonic() + _QUICK_SECONDS
    return job


def wait_if_quick(job: Job) -> None:
    """Give a new solve a moment, so that a quick one is drawn once. Reading the state lets a newer run take over."""
    while time.monotonic() < st.session_state["quick_until"] and not job.done.wait(0.05):
        continue
