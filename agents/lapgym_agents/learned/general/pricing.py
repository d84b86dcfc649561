"""The costs of a subproblem's ends, by the network."""

import numpy as np

from lapgym.arrays import Floats, Records
from lapgym.problem.rules import Rates
from lapgym_agents.learned.general.features import end_features, zone_features
from lapgym_agents.learned.general.map_features import MapFeatures
from lapgym_agents.learned.general.network import ONE_FEWER, ONE_MORE, Weights, worths
from lapgym_agents.lookahead.plans import Subproblem, balance

_USUALLY_HAULED = 0.85


class EndPrices:
    """Prices some ends, when the loads from `day` on are left."""

    def __init__(
        self, weights: Weights, map_features: MapFeatures, rates: Rates, ends: Records, day: int
    ) -> None:
        self._weights, self._map, self._ends, self._day = weights, map_features, ends, day
        zones, closing_hour = map_features.zones, len(map_features.loads_before) - 1
        self.zone_of = zones.of_city[ends["city"]]
        self.features = end_features(map_features.loads_before, zones.detour_hours, ends, day)
        self._is_over = 24 * day >= closing_hour
        self.idle = rates["dwell"] * np.maximum(0, closing_hour - ends["free"])
        """The cost of each end, were a truck there worth nothing."""
        if self._is_over:
            self.idle *= np.logical_or(rates["final_dwell"], ~ends["used"])
        else:
            self.idle += (rates["empty"] - rates["dwell"]) * zones.detour_hours[ends["city"]]

    def __call__(self, shares: Floats, own: float | None = None) -> Floats:
        """Dollars for each end, with those shares of a truck there.

        An end's worth lies between that of one more truck and that of the truck that is there. How
        far along is its share, unless `own` says it for all ends.
        """
        if self._is_over:
            return self.idle
        map_features = self._map
        zones = zone_features(map_features, self._ends, shares, self._day)
        both = worths(self._weights, zones, map_features.neighbours, self.zone_of, self.features)
        along = shares if own is None else own
        worth = both[:, ONE_MORE] + along * (both[:, ONE_FEWER] - both[:, ONE_MORE])
        return self.idle - map_features.dollars * worth


def balanced_costs(prices: EndPrices, problem: Subproblem, rounds: int) -> tuple[Floats, Floats]:
    """`balance`, from a guess that most loads are hauled, by any of the trucks free in time."""
    fleet, count = len(problem.trucks), len(problem.loads)
    in_time = 1 - np.searchsorted(problem.loads["pickup"], problem.ends["free"]) / max(count, 1)
    hauled = _USUALLY_HAULED * min(count, in_time.sum())
    shares = np.append(np.ones(fleet), np.full(count, hauled / max(count, 1)))
    shares *= 1 - np.minimum(1, in_time * hauled / max(float(shares @ in_time), 1e-9))
    return balance(problem.ends_taken, prices(shares), prices, rounds)
