"""Market selection: which hubs to open, and which lanes to route, truck, outsource or decline.

    maximize   Σ_f volume_f · max { 0, price_f − outsource_f, price_f − truck_f, price_f − route_fkm : k, m open }
               − Σ_k fixed_cost_k · open_k

The 0 declines a lane, and is dropped if every lane must be served. With no revenue and a fixed number of hubs this is
the p-hub median. With single allocation, k and m are the one hub of each of the lane's ends.
Wu, Dhaygude and Bhattacharjee, "A polynomial time algorithm for the intermodal
hub location problem".
"""

from hubcore.models.common import citations
from hubcore.models.common.model import Method, Model
from hubcore.models.markets import views
from hubcore.models.markets.auto.method import solve_auto
from hubcore.models.markets.case import prepare
from hubcore.models.markets.idle_hubs import closing_idle_hubs
from hubcore.models.markets.paper.lagrangian import solve_lagrangian
from hubcore.models.markets.paper.programs import export, solve_mip
from hubcore.models.markets.settings import MarketSettings
from hubcore.models.markets.summary import summarize
from hubcore.models.markets.terms import TABLES, TERMS

MODEL = Model(
    name="markets",
    question="Which hubs should open, and which lanes are worth serving?",
    citation=citations.WU,
    settings=MarketSettings,
    maximize=lambda settings: True,
    prepare=prepare,
    methods={
        "auto": Method("Automatic", "Searches the sets of hubs, and proves the best.", closing_idle_hubs(solve_auto)),
        "mip": Method("Integer program", "The paper's program, on HiGHS.", closing_idle_hubs(solve_mip)),
        "lagrangian": Method(
            "Lagrangian heuristic", "The paper's method, with its own bound.", closing_idle_hubs(solve_lagrangian)
        ),
    },
    summarize=summarize,
    program=export,
    scene=views.scene,
    charts=views.charts,
    presets=views.presets,
    terms=TERMS,
    tables=TABLES,
    headline=("profit", "hubs", "served_share", "rail_share", "co2"),
    baseline_label="No new hubs",
    assumes=(
        "It buys rail by the load, at a well-filled train's rate, and moves a lane whole: so a terminal pays on less "
        "freight than in a plan that must fill its own trains."
    ),
)
