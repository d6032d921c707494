"""Consolidate on shuttles: hub location with economies of scale.

A lane goes direct, at the cheaper of block train and truck, or by rail from i through hubs k and m to j. The leg to k
costs a fixed rate a unit. The shuttle k → m and the feeder m → j each cost, for a total flow X,

    rail_rate · distance · B^(1 − e) · X^e,

which equals the block-train cost at the break-even flow B. The operating rules keep a share of that in proportion to
the flow, bar small lanes from block trains, let the first and last legs go by truck, and charge each hub's lift.
Minimize transport and the fixed cost of at most `max_hubs` hubs.

Racunica and Wynter (2005), Optimal location of intermodal freight hubs.
"""

from functools import partial

from hubcore.models.common import citations
from hubcore.models.common.model import Method, Model
from hubcore.models.consolidation import terms, views
from hubcore.models.consolidation.auto import method as auto
from hubcore.models.consolidation.case import prepare
from hubcore.models.consolidation.methods import from_today
from hubcore.models.consolidation.paper import piecewise, reduction
from hubcore.models.consolidation.settings import ConsolidationSettings
from hubcore.models.consolidation.summary import summarize

MODEL = Model(
    name="consolidation",
    question="Which terminals should become hubs, and on which corridors does a shuttle train pay?",
    citation=citations.RACUNICA_WYNTER,
    settings=ConsolidationSettings,
    maximize=lambda settings: False,
    prepare=prepare,
    methods={
        "auto": Method(
            "Automatic", "Works on the true cost curves, and proves how good its plan is.", from_today(auto.run)
        ),
        "piecewise": Method(
            "Straight segments", "The paper's integer program. It is slow beyond a few hubs.", from_today(piecewise.run)
        ),
        "reduction_1": Method(
            "Variable reduction 1",
            "The paper's better heuristic: drop the segments that a leg's flow does not reach, and solve again.",
            from_today(partial(reduction.run, cap_last=False)),
        ),
        "reduction_2": Method(
            "Variable reduction 2",
            "The paper's faster heuristic, which also stops a leg's flow from growing.",
            from_today(partial(reduction.run, cap_last=True)),
        ),
    },
    summarize=summarize,
    program=lambda case, control: piecewise.Segments(case, control, case.settings.pieces, whole=True).problem,
    scene=views.scene,
    charts=views.charts,
    presets=views.presets,
    terms=terms.TERMS,
    tables=terms.TABLES,
    headline=("total_cost", "consolidated_share", "shuttles", "shuttle_trains", "co2"),
    baseline_label="No new hub",
    assumes=(
        "A train gets cheaper for each load as its corridor fills, and only hubs are paid for: a block train or a "
        "feeder needs no terminal and no drayage at a lane's own ends."
    ),
    sample="alpine",
)
