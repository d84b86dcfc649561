"""The costs of drivers' ends: the table's, and the network's correction for the fleet at hand."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints
from lapgym_agents.drivers.census import census, when_available
from lapgym_agents.drivers.choices import Choices, costs_to_come, extra_costs, least_by_driver
from lapgym_agents.drivers.fit import LoadPrices
from lapgym_agents.drivers.values import DriverValues
from lapgym_agents.learned.general.map_features import MapFeatures, Vector
from lapgym_agents.learned.general.network import Weights
from lapgym_agents.learned.homes.features import crowd_features, own_features
from lapgym_agents.learned.homes.network import corrections
from lapgym_agents.lookahead.plans import balance

_MARGIN = 0.3  # in loaded days: a choice that is worse by this much is not worth correcting
_PAIRS_A_DRIVER = 10  # the margin narrows until no more are left, on average
_TIE = 1e-6


class EpisodeModel(NamedTuple):
    """The network, the map and the drivers' table, which stay the same through an episode."""

    weights: Weights
    map_features: MapFeatures
    fitted: LoadPrices
    values: DriverValues

    def near_best(self, choices: Choices, costs: Floats, prices: Floats) -> Choices:
        """The pairs that are nearly their drivers' best choice, at those prices for the loads."""
        truck, net = choices.pairs.truck, extra_costs(choices, costs) - prices[choices.pairs.load]
        worse_by = net - least_by_driver(truck, net, choices.fleet)[truck]
        margin, most = _MARGIN * self.map_features.dollars, _PAIRS_A_DRIVER * choices.fleet
        if most < len(net):
            margin = min(margin, np.partition(worse_by, most)[most])
        return choices.only(np.flatnonzero(worse_by <= margin + _TIE * self.map_features.dollars))


class DriverPrices:
    """Prices some choices' ends, when the loads from `day` on are left."""

    def __init__(self, model: EpisodeModel, choices: Choices, day: int) -> None:
        self._model, self._day = model, day
        values, fleet = model.values, choices.fleet
        self.table = costs_to_come(values, choices.ends, day)
        self._available = when_available(values, choices.ends, day)
        self.own_features = own_features(model.map_features, values, self._available, day)
        # Ends that put a truck in the same place: a load's, whoever hauls it, or a driver's home.
        place = np.append(np.arange(fleet), 2 * fleet + choices.pairs.load)
        goes_home = self._available["visit"] > choices.ends["visit"]
        self._place = np.where(goes_home, fleet + choices.driver, place)

    def census(self, shares: Floats) -> Floats:
        return census(self._model.values, self._available, shares, self._day)

    def crowd_features(self, counts: Floats, shares: Floats | None = None) -> Vector:
        """Among the trucks of a census. Give these ends' `shares` if they are part of it."""
        _, map_features, fitted, values = self._model
        usual = fitted.usual_census[min(fitted.fitted_day(self._day), len(fitted.days) - 1)]
        about, usual = (
            np.ascontiguousarray((each @ map_features.nearness).transpose(2, 0, 1))
            for each in (counts, usual)
        )
        own = np.zeros(len(self._place))
        if shares is not None:
            own[:] = np.bincount(self._place, shares)[self._place]
        return crowd_features(
            values, self._available, own, about, usual, map_features.demand, self._day
        )

    def corrections(self, counts: Floats, shares: Floats | None = None) -> Floats:
        """Dollars to add to the table's."""
        weights, map_features, _, _ = self._model
        days = corrections(weights, self.own_features, self.crowd_features(counts, shares))
        return map_features.dollars * np.asarray(days, float)

    def balanced(self, ends_taken: Callable[[Floats], Ints], rounds: int) -> tuple[Floats, Floats]:
        """Costs that agree with the plans to which they lead, and those plans' census."""

        def costs_at(shares: Floats) -> Floats:
            return self.table + self.corrections(self.census(shares), shares)

        costs, shares = balance(ends_taken, self.table, costs_at, rounds)
        return costs, self.census(shares)
