"""Each site's choices as the search sees them: closed, or a corner of a design that no cheaper design contains."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.capacity.designs import Design
from hubcore.models.yards.capacity.region import Point, corners
from hubcore.models.yards.case import Case, Plan
from hubcore.solving.control import Control


class Corners(NamedTuple):
    """Site h has the corners from `start[h]` up to `start[h + 1]`. Choice 0 is closed, and choice q + 1 is design q.

    A corner's `room` is for exports, for imports, and for the regular ones among each.
    """

    start: Ints
    choice: Ints
    room: Floats
    cost: Floats


def worthwhile(case: Case, reach: Floats, control: Control[Plan]) -> Bools:
    """The choices that are allowed, site by choice. `reach` has the most exports and imports that each could see."""
    allowed = np.zeros((len(case.nodes), 1 + max(map(len, case.designs))), bool)
    allowed[:, 0] = ~case.forced
    for site, designs in enumerate(case.designs):
        control.check()
        kept: list[Design] = []
        exports, imports = reach[:, site].tolist()
        for number, design in enumerate(designs):
            points = corners(design.resources, exports, imports)
            if not any(_holds(cheaper, points) for cheaper in reversed(kept)):
                kept.append(design)
                allowed[site, number + 1] = True
                if _holds(design, [(exports, imports)]):
                    break
    return allowed


def corners_of(case: Case, allowed: Bools, reach: Floats, regular: Floats, control: Control[Plan]) -> Corners:
    """No design offers more room than a site's lanes could fill, nor more to its regular lanes than they could.

    This keeps the relaxation from passing off a blend of a small and a large yard as one of just the right size.
    """
    rows: list[tuple[float, ...]] = []
    start = [0]
    for site, designs in enumerate(case.designs):
        control.check()
        rows.append((0,) * 6)
        most, usual = reach[:, site].tolist(), regular[:, site].tolist()
        for number in np.flatnonzero(allowed[site, 1:]).tolist():
            design = designs[number]
            points = corners(design.resources, *most)
            if any(usual):
                # Room for regular lanes has a kink where they run out, so those points are corners too.
                points += corners(design.resources, usual[0], most[1]) + corners(design.resources, most[0], usual[1])
            rows += [(number + 1, design.fixed_cost, *point, *map(min, point, usual)) for point in _outermost(points)]
        start.append(len(rows))
    table = np.array(rows, float)
    return Corners(np.array(start), table[:, 0].astype(np.int64), table[:, 2:].copy(), table[:, 1].copy())


def _outermost(points: list[Point]) -> list[Point]:
    """Those that no other beats on both flows."""
    kept: list[Point] = []
    for point in sorted(points, reverse=True):
        if not kept or point[1] > kept[-1][1]:
            kept.append(point)
    return kept


def _holds(design: Design, points: list[Point]) -> bool:
    return all(resource.use(*point) <= resource.limit for point in points for resource in design.resources)
