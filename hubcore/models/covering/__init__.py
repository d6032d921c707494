"""Hub covering: open p hubs that give the most flow a short enough route, when hubs may be busy.

    maximize   Σ_f  volume_f · max { a_k · a_m : hubs k and m open, and their route covers lane f }
    such that  exactly p hubs are open

A route through one hub counts its availability once. With s servers and load ρ, a = 1 − min(1, ρ/s)^s. Servers are
today's, or are chosen within a budget. Maleki (2023), chapters 3 and 4.
"""

from hubcore.models.common import citations
from hubcore.models.common.model import Method, Model
from hubcore.models.covering import views
from hubcore.models.covering.auto.method import solve_auto
from hubcore.models.covering.case import prepare
from hubcore.models.covering.paper.genetic import solve_genetic
from hubcore.models.covering.paper.programs import formulate, solve_mip, solve_mip_basic
from hubcore.models.covering.paper.tabu import solve_tabu
from hubcore.models.covering.settings import CoveringSettings
from hubcore.models.covering.summary import summarize
from hubcore.models.covering.terms import TABLES, TERMS

MODEL = Model(
    name="covering",
    question="Which hubs give the most flow a short route, when a hub may be busy?",
    citation=f"{citations.MALEKI}, chapters 3 and 4",
    settings=CoveringSettings,
    maximize=lambda settings: True,
    prepare=prepare,
    methods={
        "auto": Method("Automatic", "Searches the sets of hubs, and proves the best.", solve_auto),
        "mip": Method("Integer program", "The paper's P6, or its path model where hubs may be busy.", solve_mip),
        "mip_basic": Method("Basic integer program", "The earlier program P1, without congestion.", solve_mip_basic),
        "tabu": Method("Tabu search", "The paper's tabu search. It proves no bound.", solve_tabu),
        "genetic": Method("Genetic algorithm", "The paper's genetic algorithm. It proves no bound.", solve_genetic),
    },
    summarize=summarize,
    program=lambda case, control: formulate(case, control).problem,
    scene=views.scene,
    charts=views.charts,
    presets=views.presets,
    terms=TERMS,
    tables=TABLES,
    headline=("covered", "covered_share", "turned_away", "out_of_reach", "lanes_covered"),
    baseline_label="Today's network",
    sample="us-air",
    assumes=(
        "Exactly the number of hubs asked for opens, whatever they cost and wherever today's stand, and a lane counts "
        "in full once a route is short enough, however little it saves and however far its drayage."
    ),
)
