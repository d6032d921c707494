"""The built-in designs, over cranes, stack height and block width. Every figure is an assumption."""

from dataclasses import asdict
from itertools import product

import pandas as pd

from hubcore.models.yards.capacity.arithmetic import Equipment
from hubcore.models.yards.settings import CatalogueSettings

CRANE_COUNTS = (1, 2, 3, 4, 6, 8)
STACK_HEIGHTS = (2, 4)
BLOCK_WIDTHS = (2, 4)
SLOTS_IN_A_ROW = 45
_SLOWING_PER_CRANE = 0.03
_SLOWING_PER_ROW_OR_TIER = 0.025


def equipment(cranes: float, height: int, width: int, settings: CatalogueSettings) -> Equipment:
    """Cranes on one track wait for each other, a larger block is further to cross, and a taller stack buries imports.

    A stack of h has (h − 1) / 2 containers on top of a random one, and stacks stand half full on average.
    """
    direct = settings.lift_minutes * (1 + _SLOWING_PER_CRANE * (cranes - 1))
    stored = direct * (1 + _SLOWING_PER_ROW_OR_TIER * (height + width))
    dug_out = stored + settings.rehandle_minutes * (height - 1) / 4
    minutes = (round(time, 3) for time in (direct, stored, stored, dug_out))
    return Equipment(cranes, SLOTS_IN_A_ROW * height * width, settings.batch_size, *minutes)


def catalogue(settings: CatalogueSettings) -> pd.DataFrame:
    """Rows of the `yards` table, for every candidate."""
    return pd.DataFrame(
        {
            "design": f"{cranes} crane{'s' * (cranes > 1)}, {height} high, {width} wide",
            "fixed_cost": settings.yard_cost
            + cranes * settings.crane_cost
            + width * settings.row_cost
            + height * settings.tier_cost,
            "node": "",
            **asdict(equipment(cranes, height, width, settings)),
        }
        for cranes, height, width in product(CRANE_COUNTS, STACK_HEIGHTS, BLOCK_WIDTHS)
    )
