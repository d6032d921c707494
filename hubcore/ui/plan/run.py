"""The tab's business case as it is solved: the main search on the page's own job, and then the study in a thread."""

import logging
import threading
from dataclasses import dataclass, field

import streamlit as st

from hubcore.errors import InputError
from hubcore.results.result import Result
from hubcore.studies.business_case.appraisal import appraise
from hubcore.studies.business_case.case import BusinessCase
from hubcore.studies.business_case.question import PLAN, Question
from hubcore.studies.business_case.study import Study
from hubcore.studies.pool import Job
from hubcore.studies.request import DEFECT
from hubcore.studies.solvers import job_solver
from hubcore.ui.session import page_job, study_submitter, wait_if_quick

_RUN = "plan.run"
# The study takes every core, and on a laptop the browser needs one to draw the first screen.
_FIRST_SCREEN_SECONDS = 1.5


@dataclass
class Run:
    """One study. `trouble` says why it ended early, if not by the planner's wish."""

    key: tuple[object, ...]
    study: Study
    stop: threading.Event
    trouble: str = field(default="")

    def start(self) -> None:
        threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        if self.study.evidence:
            self.stop.wait(_FIRST_SCREEN_SECONDS)
        try:
            self.study.run()
        except InputError as error:
            self.trouble = str(error)
        except Exception:
            logging.getLogger("hubcore").exception("A business case failed")
            self.trouble = DEFECT

    def case(self, question: Question) -> BusinessCase | None:
        """As far as it is solved. None until the sites are settled."""
        evidence = self.study.evidence
        return appraise(question, evidence) if evidence else None

    def answers(self, question: Question) -> bool:
        evidence = self.study.evidence
        return self.key == _key(question) or bool(
            evidence and question.same_search(evidence.question, evidence.curve.sites)
        )


def _key(question: Question) -> tuple[object, ...]:
    return question.request.key(question.network), question.terms


def current_run(question: Question, afresh: bool) -> tuple[Job | None, Run | None]:
    """The main search while there is no study yet, and then the study. Another question stops the one before."""
    run: Run | None = st.session_state.get(_RUN)
    if run and run.answers(question) and not afresh:
        return None, run
    if run:
        run.stop.set()
        del st.session_state[_RUN]
    job = page_job(question.network, question.request, afresh=afresh)
    assert job is not None
    wait_if_quick(job)
    if job.result is None or not job.result.has_plan:
        return job, None
    return None, _begin(question, job.result)


def _begin(question: Question, main: Result) -> Run:
    stop = threading.Event()
    run = Run(_key(question), Study(question, main, job_solver(study_submitter(PLAN), stop)), stop)
    st.session_state[_RUN] = run
    run.start()
    return run


def interim_case(question: Question, job: Job) -> BusinessCase | None:
    """The case for the best plan that a long search has found so far, where that takes no further solve."""
    if job.interim is None or not job.interim.baseline:
        return None
    evidence = Study(question, job.interim, lambda network, requests: []).evidence
    return appraise(question, evidence) if evidence else None
