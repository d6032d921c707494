"""What lasts between runs of a page, and through a reload: the server's workers, and a planner's solves."""

import atexit
import os
import threading
import time
from collections.abc import Callable
from functools import cache
from weakref import WeakValueDictionary

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from hubcore.models.kernels import kernels_compiled
from hubcore.network.network import Network
from hubcore.solving.child import Child
from hubcore.studies.pool import Job, Pool, core_count
from hubcore.studies.request import Request
from hubcore.studies.workspace import Workspace
from hubcore.ui import identity

_QUICK_SECONDS = 1.2
_SPARES = 2
# As long as Streamlit keeps the session of a tab that has lost its connection.
_LINGER_SECONDS = 120.0


class _Tabs:
    """The browser tabs that wait for something. It is wanted while any of them is open."""

    def __init__(self) -> None:
        self._ids: frozenset[str] = frozenset()

    def join(self) -> None:
        if _own_tab() not in self._ids:
            self._ids = frozenset(filter(_is_open, self._ids)) | {_own_tab()}

    def leave(self) -> None:
        self._ids -= {_own_tab()}

    def __call__(self) -> bool:
        return any(map(_is_open, self._ids))


_lock = threading.Lock()
# By the workspace's key: no planner can stop, or be left waiting by, another's job.
_tabs: WeakValueDictionary[str, _Tabs] = WeakValueDictionary()
_jobs: WeakValueDictionary[tuple[str, str | None, str], Job] = WeakValueDictionary()


def _own_tab() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def _is_open(tab: str) -> bool:
    return not runtime.exists() or bool(runtime.get_instance().is_active_session(tab))


def pool() -> Pool:
    with _lock:
        return _start_pool()


@cache
def _start_pool() -> Pool:
    wanted = os.environ.get("HUBCORE_WORKERS", "")
    workers = max(int(wanted), 1) if wanted.isdecimal() else max(core_count(), 2)
    started = Pool(workers, spares=_SPARES, linger=_LINGER_SECONDS)
    started.warm()
    atexit.register(started.close)
    if os.environ.get("HUBCORE_COMPILE") != "off" and not kernels_compiled():
        atexit.register(Child("hubcore.models.kernels").end)
    return started


def browser_workspace() -> Workspace:
    """The planner's stored work. Their studies go on while any of their tabs is open."""
    workspace = identity.browser_workspace()
    _planners_tabs()
    return workspace


def _planners_tabs() -> _Tabs:
    key = identity.own_key()
    with _lock:
        tabs = _tabs.setdefault(key, _Tabs())
        tabs.join()
    st.session_state["tabs"] = tabs
    return tabs


def study_submitter(study: str) -> Callable[[Network, Request], Job]:
    """`submit_study` for this planner, to be called from any thread."""
    planner, tabs = identity.own_key(), _planners_tabs()

    def submit(network: Network, request: Request) -> Job:
        name = (planner, study, request.key(network))
        job = _jobs.get(name)
        if job is None or job.stopped or job.done.is_set():
            job = _jobs[name] = pool().submit(network, request, True, tabs, (planner, study))
        return job

    return submit


def submit_study(network: Network, request: Request, study: str = "") -> Job:
    """A solve that gives way to pages' own. Studies take turns by planner and name, and outlast a reload."""
    return study_submitter(study)(network, request)


def page_job(network: Network, request: Request, start: bool = True, afresh: bool = False) -> Job | None:
    """The tab's solve of this request. A tab has one solve running: asking for another replaces it.

    A reloaded tab, or a second one, joins the planner's solve of the same request.
    """
    jobs: dict[str, Job] = st.session_state.setdefault("jobs", {})
    job, key = jobs.get(request.model), request.key(network)
    if job and job.key == key and not afresh:
        return job
    for model, other in list(jobs.items()):
        if not other.done.is_set():
            _leave(other)
            del jobs[model]
    if not start:
        return None
    name = (identity.own_key(), None, key)
    st.session_state["quick_until"] = time.monotonic() + _QUICK_SECONDS
    job = _jobs.get(name)
    if job and isinstance(job.wanted, _Tabs) and not afresh and _worth_joining(job):
        job.wanted.join()
    else:
        tabs = _Tabs()
        tabs.join()
        job = _jobs[name] = pool().submit(network, request, wanted=tabs)
    jobs[request.model] = job
    return job


def _worth_joining(job: Job) -> bool:
    """A solve that is still running, or that ended with a plan, as when the planner pressed Stop."""
    return job.result.has_plan if job.result else not job.stopped


def _leave(job: Job) -> None:
    assert isinstance(job.wanted, _Tabs)
    job.wanted.leave()
    if not job.wanted():
        job.stop()
        _jobs.pop((identity.own_key(), None, job.key), None)


def wait_if_quick(job: Job) -> None:
    """Give a new solve a moment, so that it is drawn with a plan. Reading the state lets a newer run take over."""
    while time.monotonic() < st.session_state["quick_until"] and not job.done.wait(0.05):
        if job.interim:
            return
