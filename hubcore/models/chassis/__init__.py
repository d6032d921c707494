"""Chassis repositioning: size a fleet of chassis and empty containers, and move it between terminals day by day.

    minimize   price · (stock on day 0) + rentals + Σ moves · distance · tons · rate + Σ train runs · distance · rate
    such that  each loaded order arrives on its day, by road, rail or both
               each terminal's closing stock of empties covers that day's empty order
               what leaves a terminal was in stock the evening before; road moves and rail deliveries take a chassis
               rail loads fit in each day's space, or on trains that are followed from run to run
               if the days repeat: stocks end as they began, and each load takes an empty and later frees it

With disruptions, the cost is the expected one. Maleki (2023), chapter 5.
"""

from hubcore.models.chassis import views
from hubcore.models.chassis.auto.method import solve_auto
from hubcore.models.chassis.case import prepare
from hubcore.models.chassis.paper.mip import formulate, solve_mip
from hubcore.models.chassis.settings import ChassisSettings
from hubcore.models.chassis.summary import summarize
from hubcore.models.chassis.terms import BASELINE, TABLES, TERMS
from hubcore.models.common import citations
from hubcore.models.common.model import Method, Model

MODEL = Model(
    name="chassis",
    question="How many chassis and containers do the orders need, and where should they move each day?",
    citation=f"{citations.MALEKI}, chapter 5",
    settings=ChassisSettings,
    maximize=lambda settings: False,
    prepare=prepare,
    methods={
        "auto": Method(
            "Automatic", "Rounds a plan in fractions to whole units, and proves how good it is.", solve_auto
        ),
        "mip": Method("Integer program", "The dissertation's program, which numbers each train.", solve_mip),
    },
    summarize=summarize,
    program=lambda case, control: formulate(case, control).problem,
    scene=views.scene,
    charts=views.charts,
    presets=views.presets,
    terms=TERMS,
    tables=TABLES,
    headline=("total_cost", "chassis_fleet", "container_fleet", "rail_share", "co2"),
    baseline_label=BASELINE,
    sample="ten-terminal-week",
    force_setting=None,
    own_demand="orders",
    assumes="It pays for no terminal, and unless you follow your own trains it buys space on any lane by rail: so it "
    "sends more by rail than the siting pages. It also pays for equipment and empty moves, which they leave out.",
)
