"""Yard capacity design: where to build which rail-road yard, when cranes and storage both limit throughput.

With z(h,q) = 1 if site h gets design q, and x(k,a) the share of lane k on the two-yard route a:

    minimize    Σ f(h,q)·z(h,q) + Σ C(k) − Σ (C(k) − C(k,a))·x(k,a)
    subject to  Σ_a x(k,a) ≤ 1                         the rest of a lane goes by truck, at C(k)
                Σ_{a through h} x(k,a) ≤ Σ_q z(h,q)    routes use open yards
                Σ_q z(h,q) ≤ 1                         one design to a site
                a·exports(h) + b·imports(h) ≤ L        for each resource of the design that is built

Basallo-Triana, Bravo-Bastidas, Contreras, Cordeau and Vidal-Holguín (2023), Intermodal hub network design with
generalized capacity constraints and non-synchronized train-truck operations.
"""

from hubcore.models.common import citations
from hubcore.models.common.model import Method, Model
from hubcore.models.yards import views
from hubcore.models.yards.auto import method as auto
from hubcore.models.yards.case import prepare
from hubcore.models.yards.methods import from_today
from hubcore.models.yards.paper import big_m, multiple_choice
from hubcore.models.yards.settings import YardSettings
from hubcore.models.yards.summary import summarize
from hubcore.models.yards.terms import TABLES, TERMS

MODEL = Model(
    name="yards",
    question="Where should yards be built, and with how many cranes and how much storage?",
    citation=citations.BASALLO_TRIANA,
    settings=YardSettings,
    maximize=lambda settings: False,
    prepare=prepare,
    methods={
        "auto": Method("Automatic", "Shows a good plan at once, then proves how good it is.", from_today(auto.run)),
        "multiple_choice": Method(
            "Multiple choice",
            "The paper's stronger integer program. Slow beyond 20 sites.",
            from_today(multiple_choice.run),
        ),
        "big_m": Method("Big M", "The paper's smaller integer program. Slow beyond 20 sites.", from_today(big_m.run)),
    },
    summarize=summarize,
    program=lambda case, control: multiple_choice.formulation(case, control).problem,
    scene=views.scene,
    charts=views.charts,
    presets=views.presets,
    terms=TERMS,
    tables=TABLES,
    headline=("total_cost", "yards", "rail_share", "mean_utilization", "co2"),
    baseline_label="Building nothing",
    assumes=(
        "A yard's cranes and storage limit its traffic. Rail is bought by the load, at a well-filled train's rate, and "
        "all of a lane may use it: so a yard pays on less freight than in a plan that must fill its own trains."
    ),
)
