"""Win market share: open q terminals among today's, when shippers split between trucks and every rail service.

    pull of service (k, m) on lane (i, j) = rail_pull · (road(i,k) + rail(k,m) + road(m,j))^−decay
    pull of the truck                     = road(i,j)^−decay
    throughput(k, s) = Σ lanes  volume(s) · pull of the services at k / all pull on the lane
    profit(s)        = Σ new k  fee · throughput(k, s) − cost · max over s' of throughput(k, s') − fixed cost

Maximize profit on the base flows, or minimize the worst or the expected regret: the best profit with scenario s alone
in play, less profit(s). Fotuhi and Huynh (2015).
"""

from hubcore.models.common import citations
from hubcore.models.common.model import Method, Model
from hubcore.models.competition import views
from hubcore.models.competition.auto import method as auto
from hubcore.models.competition.case import prepare
from hubcore.models.competition.paper import annealing, mip
from hubcore.models.competition.settings import CompetitionSettings
from hubcore.models.competition.summary import summarize
from hubcore.models.competition.terms import TABLES, TERMS

_OBJECTIVES = {"nominal": "profit", "expected_regret": "expected_regret", "minimax_regret": "worst_regret"}

MODEL = Model(
    name="competition",
    question="Where do new terminals win the most freight from trucks and rivals?",
    citation=citations.FOTUHI_HUYNH,
    settings=CompetitionSettings,
    objective_of=lambda settings: _OBJECTIVES[settings["criterion"]],
    maximize=lambda settings: settings.criterion == "nominal",
    prepare=prepare,
    methods={
        "auto": Method("Automatic", "Searches the sets of sites, and proves the best.", auto.run),
        "annealing": Method("Simulated annealing", "The paper's search. It proves no bound.", annealing.run),
        "mip": Method("Integer program", "The paper's program, made linear. Exact, but far slower.", mip.run),
    },
    summarize=summarize,
    program=mip.program,
    scene=views.scene,
    charts=views.charts,
    presets=views.presets,
    terms=TERMS,
    tables=TABLES,
    headline=("profit", "own_share", "new_volume", "taken_from_own", "co2"),
    baseline_label="Today's network",
    assumes=(
        "Shippers split between the truck and every rail service in reach by distance, not by cost, rivals take "
        "their part, and exactly the number of terminals asked for opens."
    ),
)
