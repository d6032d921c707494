"""Terminals and trains: which terminals to build, which trains to run between them, and how often.

    maximize   Σ_r margin_r · loads_r − Σ_c train_cost_c · trains_c − Σ_k fixed_cost_k · built_k

A route r takes one lane by road, one train and road; its margin is what a load gains on the truck before the train is
paid for. A corridor c between two open terminals runs no train, or a whole number from `min_trains` up, the same each
way. Loads are limited by the room on those trains, by each lane's `max_share`, and by each terminal's capacity.
"""

from hubcore.models.common.model import Method, Model
from hubcore.models.services import views
from hubcore.models.services.auto.method import solve_auto
from hubcore.models.services.case import prepare
from hubcore.models.services.mip import export, solve_mip
from hubcore.models.services.settings import ServiceSettings
from hubcore.models.services.summary import summarize
from hubcore.models.services.terms import TABLES, TERMS

MODEL = Model(
    name="services",
    question="Which terminals, which trains, how often, and how full?",
    citation="Hubcore's own: terminal siting with service network design, in whole trains",
    settings=ServiceSettings,
    maximize=lambda settings: True,
    prepare=prepare,
    methods={
        "auto": Method("Automatic", "Searches terminals and trains together, and proves a bound.", solve_auto),
        "mip": Method("Integer program", "The whole model as one program, on HiGHS.", solve_mip),
    },
    summarize=summarize,
    program=export,
    scene=views.scene,
    charts=views.charts,
    presets=views.presets,
    terms=TERMS,
    tables=TABLES,
    headline=("saving", "trains", "fill", "rail_share", "co2"),
    baseline_label="No new terminal",
    basis="practical",
    assumes="You pay for whole trains, full or empty, so a terminal pays only if it fills them.",
)
