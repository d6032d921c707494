"""Each site's choices as the search sees them: closed, or a corner of a design that no cheaper design contains."""

from typing import NamedTuple

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.models.yards.case import Case
from hubcore.models.yards.designs import Design
from hubcore.models.yards.region import Point, corners


class Menu(NamedTuple):
    """Site h has the corners from `start[h]` up to `start[h + 1]`. Choice 0 is closed, and choice q + 1 is design q."""

    start: Ints
    choice: Ints
    exports: Floats
    imports: Floats
    cost: Floats


def menu_of(case: Case, reach: Floats) -> tuple[Menu, Bools]:
    """The menu, and the choices that are allowed, site by choice.

    `reach` has the most exports and imports that each site could see. Cutting its designs down to that keeps the
    relaxation from passing off a sliver of a large yard as a cheap small one.
    """
    rows: list[tuple[float, ...]] = []
    start = [0]
    allowed = np.zeros((len(case.nodes), 1 + max(map(len, case.designs))), bool)
    allowed[:, 0] = ~case.forced
    for site, designs in enumerate(case.designs):
        rows.append((0, 0, 0, 0))
        for number, points in _worthwhile(designs, *reach[:, site].tolist()).items():
            allowed[site, number + 1] = True
            rows += [(number + 1, *point, designs[number].fixed_cost) for point in points]
        start.append(len(rows))
    choice, exports, imports, cost = np.array(rows, float).T.copy()
    return Menu(np.array(start), choice.astype(np.int64), exports, imports, cost), allowed


def _worthwhile(designs: tuple[Design, ...], exports: float, imports: float) -> dict[int, list[Point]]:
    """The corners of each design that does something that no cheaper one can."""
    kept: dict[int, list[Point]] = {}
    for number, design in enumerate(designs):
        points = corners(design.resources, exports, imports)
        if not any(_holds(designs[other], points) for other in reversed(kept)):
            kept[number] = points
            if _holds(design, [(exports, imports)]):
                break
    return kept


def _holds(design: Design, points: list[Point]) -> bool:
    return all(resource.use(*point) <= resource.limit for point in points for resource in design.resources)
