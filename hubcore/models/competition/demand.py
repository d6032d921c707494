"""The scenarios in play: the base flows alone, the network's scenarios, or random ones."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from hubcore.arrays import Floats, Ints
from hubcore.errors import InputError, Problem, TooLarge, did_you_mean
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.return_lanes import with_returns
from hubcore.models.competition.settings import CompetitionSettings
from hubcore.network.network import Network

BASE = "Base flows"
MAX_VOLUMES = 25_000_000


@dataclass(frozen=True)
class Demand:
    """`volume` is lane by scenario. `base` is today's volume."""

    names: tuple[str, ...]
    probability: Floats
    origin: Ints
    destination: Ints
    base: Floats
    volume: Floats

    @property
    def expected(self) -> Floats:
        return self.volume @ self.probability

    def on(self, lanes: Ints) -> "Demand":
        ends = self.origin[lanes], self.destination[lanes]
        return Demand(self.names, self.probability, *ends, self.base[lanes], self.volume[lanes])

    def both_ways(self, network: Network) -> "Demand":
        """With each lane's return added to it, where the two are shared out alike."""
        kept, group = with_returns(network, self.origin, self.destination)
        sums = csr_array((np.ones(len(group)), (group, np.arange(len(group)))), shape=(len(kept), len(group)))
        return replace(self.on(kept), base=sums @ self.base, volume=sums @ self.volume)


def _scenarios(network: Network, settings: CompetitionSettings) -> dict[str, float]:
    """The name and probability of each scenario in play, before the setting `probabilities`."""
    count, listed = settings.random_scenarios, network.scenarios
    if settings.criterion == "nominal" or not (count or listed.names):
        return {BASE: 1.0}
    if count:
        return {f"Random {number + 1}": 1 / count for number in range(count)}
    return dict(zip(listed.names, listed.probability.tolist(), strict=True))


def probabilities_of(network: Network, settings: CompetitionSettings) -> dict[str, float]:
    """Given probabilities stand, the others share what is left, and the whole is scaled to add up to one."""
    scenarios = _scenarios(network, settings)
    if settings.criterion == "nominal":
        return scenarios
    # A probability for a scenario that is out of play for now must not stop the plan.
    known = [*scenarios, *network.scenarios.names]
    if unknown := [name for name in settings.probabilities if name not in known and not name.startswith("Random ")]:
        raise InputError(
            Problem(f"probabilities names '{name}', which is no scenario.", did_you_mean(name, known))
            for name in unknown
        )
    given = {name: value for name, value in settings.probabilities.items() if name in scenarios}
    chances = with_probabilities(scenarios, given)
    if not any(chances.values()):
        raise InputError(Problem("Every scenario has a probability of zero.", "Raise at least one."))
    return {name: chances[name] / sum(chances.values()) for name in scenarios}


def with_probabilities(chances: dict[str, float], given: dict[str, float]) -> dict[str, float]:
    """The other scenarios share what is left, in their own proportions."""
    rest = {name: value for name, value in chances.items() if name not in given}
    left, total = max(0.0, 1 - sum(given.values())), sum(rest.values())
    return given | {name: left * (value / total if total else 1 / len(rest)) for name, value in rest.items()}


def demand_in_play(network: Network, settings: CompetitionSettings) -> Demand:
    chances = probabilities_of(network, settings)
    names, probability, listed = tuple(chances), np.array(list(chances.values())), network.scenarios
    regret = settings.criterion != "nominal"
    if regret and not settings.random_scenarios and listed.volume.any():
        return Demand(names, probability, listed.origin, listed.destination, listed.base, listed.volume.T)
    lanes = lanes_of(network)
    if len(lanes) * len(names) > MAX_VOLUMES:
        remedy = f"Draw at most {MAX_VOLUMES // len(lanes)}, or aggregate to zones."
        raise TooLarge(Problem(f"{len(names)} scenarios of {len(lanes):,} lanes do not fit in memory.", remedy))
    factor = np.ones((len(network.ids), 1))
    if regret and settings.random_scenarios:
        factor = _random_factors(len(network.ids), settings)
    elif regret and listed.names:
        raise InputError(Problem("No scenario has any flow.", "Give one a growth above zero.", file="scenarios"))
    volume = lanes.volume[:, None] * factor[lanes.origin] * factor[lanes.destination]
    return Demand(names, probability, lanes.origin, lanes.destination, lanes.volume, volume)


def _random_factors(nodes: int, settings: CompetitionSettings) -> Floats:
    """A factor with mean 1 for each node and scenario. Noise on single lanes would average out at every terminal."""
    sigma = np.sqrt(np.log1p(settings.demand_spread**2))
    return np.random.default_rng(settings.seed).lognormal(-(sigma**2) / 2, sigma, (settings.random_scenarios, nodes)).T
