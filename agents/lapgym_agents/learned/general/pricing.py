"""The costs of a stage's ends, by the network."""

import numpy as np

from lapgym.arrays import Floats, Records
from lapgym.problem.rules import Rates
from lapgym_agents.learned.general.features import end_features, zone_features
from lapgym_agents.learned.general.network import ONE_FEWER, ONE_MORE, Weights, worths
from lapgym_agents.learned.general.terrain import Terrain
from lapgym_agents.lookahead.plans import Stage, balance

_USUALLY_HAULED = 0.85


class EndPrices:
    """Prices some ends, when the loads from `day` on are left."""

    def __init__(
        self, weights: Weights, terrain: Terrain, rates: Rates, ends: Records, day: int
    ) -> None:
        self._weights, self._terrain, self._ends, self._day = weights, terrain, ends, day
        zones, closing_hour = terrain.zones, len(terrain.loads_before) - 1
        self.zone_of = zones.of_city[ends["city"]]
        self.features = end_features(terrain.loads_before, zones.detour_hours, ends, day)
        self._is_over = 24 * day >= closing_hour
        self.idle = rates["dwell"] * np.maximum(0, closing_hour - ends["free"])
        """The cost of each end, were a truck there worth nothing."""
        if self._is_over:
            self.idle *= np.logical_or(rates["final_dwell"], ~ends["used"])
        else:
            self.idle += (rates["empty"] - rates["dwell"]) * zones.detour_hours[ends["city"]]

    def __call__(self, shares: Floats) -> Floats:
        """Dollars for each end, with those shares of a truck there."""
        if self._is_over:
            return self.idle
        terrain = self._terrain
        zones = zone_features(terrain, self._ends, shares, self._day)
        both = worths(self._weights, zones, terrain.neighbours, self.zone_of, self.features)
        worth = both[:, ONE_MORE] + shares * (both[:, ONE_FEWER] - both[:, ONE_MORE])
        return self.idle - terrain.dollars * worth


def balanced_costs(prices: EndPrices, stage: Stage, rounds: int) -> tuple[Floats, Floats]:
    """`balance`, from a guess that most loads are hauled, by any of the trucks free in time."""
    fleet, count = len(stage.trucks), len(stage.loads)
    in_time = 1 - np.searchsorted(stage.loads["pickup"], stage.ends["free"]) / max(count, 1)
    hauled = _USUALLY_HAULED * min(count, in_time.sum())
    shares = np.append(np.ones(fleet), np.full(count, hauled / max(count, 1)))
    shares *= 1 - np.minimum(1, in_time * hauled / max(float(shares @ in_time), 1e-9))
    return balance(stage, prices(shares), prices, rounds)
