"""A network and settings as the arrays that every method reads, and the plan that they return."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.errors import Infeasible, InputError, Problem, did_you_mean
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.sites import candidates
from hubcore.models.yards.capacity.arithmetic import Operation
from hubcore.models.yards.capacity.designs import Design, Designs
from hubcore.models.yards.settings import YardSettings
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.solving.control import OPTIMAL_GAP

CLOSED = -1
MAX_LANES_BY_SITES = 25_000_000
TOO_LARGE = "Lower the drayage limit, mark fewer candidates, or aggregate to zones."


@dataclass(frozen=True)
class Case:
    """Sites are numbered by their place in `nodes`. `truck` is a lane's cost per unit, infinite with no road."""

    network: Network
    settings: YardSettings
    lanes: Lanes
    truck: Floats
    nodes: Ints
    forced: Bools
    handling: Floats
    operations: tuple[Operation, ...]
    designs: tuple[tuple[Design, ...], ...]
    filled_columns: tuple[str, ...]

    @property
    def roadless(self) -> Bools:
        return np.isinf(self.truck)

    @property
    def truck_cost(self) -> float:
        """The cost of trucking every lane that has a road. Methods count savings from it."""
        return float(self.lanes.volume @ np.where(self.roadless, 0, self.truck))

    @property
    def total_volume(self) -> float:
        return float(self.lanes.volume.sum())

    @property
    def gap(self) -> float:
        """The gap at which a method may stop, a little inside the one that it must prove."""
        return 0.9 * OPTIMAL_GAP if self.settings.target_gap is None else 0.999 * max(self.settings.target_gap, 1e-6)


@dataclass(frozen=True)
class Plan:
    """Each site's design or `CLOSED`, and rows that send a share of a lane through two sites. The rest is trucked."""

    design: Ints
    lane: Ints
    first: Ints
    second: Ints
    share: Floats


def prepare(network: Network, settings: YardSettings) -> Case:
    lanes = lanes_of(network)
    network.positions(settings.fixed_designs, "fixed_designs")
    fixed = [id_ for id_ in settings.fixed_designs if id_ not in settings.forbid]
    allowed = candidates(network, (*settings.force_open, *fixed), settings.forbid, settings.only_forced)
    if len(lanes) * len(allowed) > MAX_LANES_BY_SITES:
        message = f"{len(lanes):,} lanes and {len(allowed):,} candidates would not fit in memory."
        raise InputError(Problem(message, "Mark fewer candidates, or aggregate to zones."))
    columns = ("direct_export", "direct_import", "cost_factor", "handling_cost")
    exports, imports, factor, handling = (network.node_values(name, getattr(settings, name)) for name in columns)
    operations = [settings.operation(float(exports[node]), float(imports[node])) for node in allowed.nodes]
    source = Designs(network, settings)
    designs = [
        _offered(network, settings, node, forced, source.at(network.ids[node], operation, float(factor[node])))
        for node, forced, operation in zip(allowed.nodes, allowed.forced, operations, strict=True)
    ]
    kept = np.flatnonzero([len(own) for own in designs])
    truck = weighted(settings.truck_rate * settings.direct, network.road[lanes.origin, lanes.destination])
    return Case(
        network,
        settings,
        lanes,
        truck,
        allowed.nodes[kept],
        allowed.forced[kept],
        handling[allowed.nodes[kept]],
        tuple(operations[site] for site in kept),
        tuple(designs[site] for site in kept),
        tuple(sorted(source.filled)),
    )


def weighted(rate: float, distance: Floats) -> Floats:
    """The cost of distances. Where there is no way, there is none at a rate of zero either."""
    return np.multiply(rate, distance, out=np.full(distance.shape, np.inf), where=np.isfinite(distance))


def _offered(
    network: Network, settings: YardSettings, node: int, forced: bool, designs: list[Design]
) -> tuple[Design, ...]:
    if forced and not designs:
        raise Infeasible(f"{network.names[node]} is forced open, but yards has no design for it. Add one, or free it.")
    if (wanted := settings.fixed_designs.get(network.ids[node])) is None:
        return tuple(designs)
    names = [design.name for design in designs]
    if wanted not in names:
        remedy = did_you_mean(wanted, names) or f"Its designs are {'; '.join(names)}."
        raise InputError(Problem(f"{network.names[node]} has no design '{wanted}'.", remedy))
    return (designs[names.index(wanted)],)
