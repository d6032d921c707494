"""Ending a search early, for the models whose last fraction of a proof is slow."""

from hubcore.models.common.settings import Settings, setting
from hubcore.results import units


class TargetGapSettings(Settings):
    target_gap: float | None = setting(
        None, "Stop when within", "End the search once the plan is proven this close to the best possible.",
        units.SHARE, ge=0, lt=1, span=(0.001, 0.05),
    )  # fmt: skip
