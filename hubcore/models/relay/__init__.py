"""Relay routing: where to base drivers and where to swap loads, so that trucks drive least.

Each load k has a truck that runs from a depot d to the pickup p(k), on to a delivery q(j), and home to d. Either
j = k, or it leaves load k at a relay r and takes load j on from there.

    minimize    Σ x[k,j,d,r] · (road(d,p(k)) + road(p(k),r) + road(r,q(j)) + road(q(j),d)), with no r where j = k
    subject to  each load is collected once and delivered once, from the relay where it was left;
                tours use open sites only, and are no longer than `max_tour`;
                at most `depots` depots and `relays` relays open;
                with `timed_swaps`, truck j delivers load k if truck k delivers load j.

Maleki (2023), Resource management in transportation networks, chapter 6.
"""

from collections.abc import Callable

import numpy as np

from hubcore.models.common import citations
from hubcore.models.common.model import Method, Model
from hubcore.models.relay import views
from hubcore.models.relay.auto.method import solve_auto
from hubcore.models.relay.case import Case, prepare
from hubcore.models.relay.paper.link_types import program, solve_link_types
from hubcore.models.relay.paper.pdpt import solve_pdpt
from hubcore.models.relay.paper.transshipment import solve_transshipment
from hubcore.models.relay.plan import Baseline, Plan, Tours
from hubcore.models.relay.settings import RelaySettings
from hubcore.models.relay.summary import summarize
from hubcore.models.relay.terms import TABLES, TERMS, WITHOUT
from hubcore.solving.control import Control


def _method(label: str, help: str, run: Callable[[Case, Control[Plan]], None]) -> Method[Case, Plan]:
    """If every load was left out, the plan is to drive nowhere."""

    def unless_idle(case: Case, control: Control[Plan]) -> None:
        if len(case.loads):
            run(case, control)
        else:
            control.offer(Plan(Tours(*np.zeros((3, 0), np.int64)), Baseline(None)), 0.0)
            control.prove(0.0)

    return Method(label, help, unless_idle)


MODEL = Model(
    name="relay",
    question="Where should drivers be based, and where should they swap loads, to drive least and get home sooner?",
    citation=f"{citations.MALEKI}, chapter 6",
    settings=RelaySettings,
    maximize=lambda settings: False,
    prepare=prepare,
    methods={
        "auto": _method("Automatic", "The fastest, and says how close to the best its plan is.", solve_auto),
        "link_types": _method(
            "Link types", "The dissertation's integer program. Slow beyond 20 loads.", solve_link_types
        ),
        "transshipment": _method(
            "Transshipment",
            "The program of Rais et al., held to this model's tours, on given depots and relays.",
            solve_transshipment,
        ),
        "pdpt": _method(
            "Free routes",
            "The program of Rais et al. as published: a truck may haul several loads in turn. It needs untimed swaps, "
            "and is slow beyond 5 loads.",
            solve_pdpt,
        ),
    },
    summarize=summarize,
    program=program,
    scene=views.scene,
    charts=views.charts,
    presets=views.presets,
    terms=TERMS,
    tables=TABLES,
    headline=("distance", "empty_share", "average_nights", "longest_tour", "swaps"),
    baseline_label=WITHOUT,
    force_setting="force_depots",
    own_demand="loads",
    assumes="It uses no train and counts distance, not money: depots and relay points cost nothing, and all loads are "
    "ready at once.",
)
