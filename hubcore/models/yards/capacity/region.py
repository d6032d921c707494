"""The exports and imports that a yard can handle together: a convex polygon, with a side for each dominant resource."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from hubcore.arrays import TOLERANCE

Point = tuple[float, float]


@dataclass(frozen=True)
class Resource:
    """export_use·exports + import_use·imports ≤ limit, the `usable` share of the capacity."""

    name: str
    export_use: float
    import_use: float
    capacity: float
    usable: float = 1.0

    @property
    def limit(self) -> float:
        return self.capacity * self.usable

    def use(self, exports: float, imports: float) -> float:
        return self.export_use * exports + self.import_use * imports

    def headroom(self, exports: float, imports: float) -> float:
        """How many times this traffic fits."""
        use = self.use(exports, imports)
        return self.limit / use if use > 0 else math.inf


def bottleneck(resources: Sequence[Resource], exports: float, imports: float) -> Resource:
    """The resource that runs out first as this traffic grows. An idle yard is judged on an even mix."""
    mix = (exports, imports) if exports + imports > 0 else (1.0, 1.0)
    return min(resources, key=lambda resource: resource.headroom(*mix))


def corners(resources: Sequence[Resource], most: float, most_imports: float | None = None) -> list[Point]:
    """The outer corners, from all imports to all exports. Neither flow exceeds `most`, so the polygon is finite.

    Imports may have a ceiling of their own.
    """
    sides = [*resources, Resource("", 1, 0, most), Resource("", 0, 1, most if most_imports is None else most_imports)]

    def room(exports: float, imports: float) -> float:
        return min(side.headroom(exports, imports) for side in sides)

    found = [(0.0, room(0, 1)), (room(1, 0), 0.0)]
    for one, other in combinations(sides, 2):
        cross = one.export_use * other.import_use, one.import_use * other.export_use
        if not math.isclose(*cross):
            exports = (one.limit * other.import_use - other.limit * one.import_use) / (cross[0] - cross[1])
            imports = (other.limit * one.export_use - one.limit * other.export_use) / (cross[0] - cross[1])
            if exports > 0 and imports > 0 and room(exports, imports) >= 1 - TOLERANCE:
                found.append((exports, imports))
    return sorted(set(found), key=lambda point: (point[0], -point[1]))


def largest_use(resource: Resource, points: Sequence[Point]) -> float:
    """The most that any traffic within these corners takes of a resource: the tightest big M (13)."""
    return max(resource.use(*point) for point in points)


def dominant(resources: Sequence[Resource], most: float) -> tuple[Resource, ...]:
    """The resources that can bind. Of two with the same side, the first stays."""
    kept = list(resources)
    for at in reversed(range(len(kept))):
        others = kept[:at] + kept[at + 1 :]
        if largest_use(kept[at], corners(others, most)) <= kept[at].limit * (1 + TOLERANCE):
            kept = others
    return tuple(kept)
