"""What alike trucks are charged for each day's luck.

A reference fleet is dispatched day by day. Beside it, a truck at some stand has a cost to come,
which depends on the day's loads. The stand's charge is that cost's mean over drawn days, less that
cost on the real day. The real and the drawn days are treated alike, by a calculation that knows
only the days before. So each charge averages 0, however poor the costs are as estimates.
"""

from functools import cache

import numpy as np

from lapgym.arrays import Floats, Records
from lapgym.problem.rules import Rates, rates_of
from lapgym_agents.bound.draws import DayDraws
from lapgym_agents.bound.hindsight import day_network
from lapgym_agents.bound.soft_flow import balance_tolls, soft_costs
from lapgym_agents.bound.stands import Day
from lapgym_agents.futures import ends_of
from lapgym_agents.learned.agent import WEIGHTS
from lapgym_agents.learned.general.map_features import describe_map
from lapgym_agents.learned.general.pricing import EndPrices
from lapgym_agents.learned.general.weights_file import load_weights
from lapgym_agents.lookahead.outlook import Setting

_DRAWS, _SHARE_CHARGED = 32, 0.8
_ROUNDS, _SWEEPS = 3, 60
_OWN_SHARE = 0.6

_weights = cache(load_weights)


def stand_charges(setting: Setting, days: list[Day], draw: DayDraws) -> tuple[list[Floats], float]:
    """Each day's dollars for a truck at each stand, and their total for the reference fleet."""
    reference, counts = _Reference(setting), np.array([len(day.loads) for day in days])
    fleet: Floats = np.ones(setting.trucks)
    charges, total = [], 0.0
    for day in days:
        drawn = draw(counts[: day.number], _DRAWS)
        real, *others = (reference.dispatch(day, fleet, each)[0] for each in (day.loads, *drawn))
        charges.append(_SHARE_CHARGED * (np.mean(others, axis=0) - real))
        total += float(fleet @ charges[-1])
        fleet = np.bincount(day.onward, reference.dispatch(day, fleet, day.loads, 2.5)[1]).astype(
            float
        )
    return charges, total


class _Reference:
    """Dispatches fractions of trucks, with the costs that `learned` gives to each end."""

    def __init__(self, setting: Setting) -> None:
        self._rates: Rates = rates_of(setting.costs)
        self._travel, self._map = setting.travel, describe_map(setting)
        self._temperature = self._map.dollars * 0.15 / max(setting.trucks, 1) ** (1 / 3)

    def dispatch(
        self, day: Day, fleet: Floats, loads: Records, spread: float = 1.0
    ) -> tuple[Floats, Floats]:
        """The cost to come at each stand, and the trucks at each end, on a day with those loads."""
        temperature = spread * self._temperature
        network = day_network(self._rates, self._travel, day.stands, loads)
        ends, weights = ends_of(day.stands, loads), _weights(WEIGHTS / "general.npz")
        prices = EndPrices(weights, self._map, self._rates, ends, day.number + 1)
        in_time = fleet * np.clip((24 * day.number + 18 - day.stands["free"]) / 18, 0, 1)
        hauled = 0.85 * min(len(loads), in_time.sum())
        shares = np.append(
            fleet - in_time * hauled / max(in_time.sum(), 1e-9),
            np.full(len(loads), hauled / max(len(loads), 1)),
        )
        costs, tolls = prices(shares, _OWN_SHARE), np.zeros(len(loads))
        for heat in 4, 2:
            balance_tolls(network, fleet, costs, tolls, heat * temperature, _SWEEPS)
        for number in range(1, _ROUNDS + 1):
            new = balance_tolls(network, fleet, costs, tolls, temperature, _SWEEPS)
            shares += (new - shares) / number
            costs = prices(shares, _OWN_SHARE)
        shares = balance_tolls(network, fleet, costs, tolls, temperature, _SWEEPS)
        return soft_costs(network, costs, tolls, temperature)[: len(fleet)], shares
