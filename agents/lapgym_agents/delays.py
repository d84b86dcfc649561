"""How likely a truck is to be free later than it is shown."""

from typing import Protocol

import numpy as np

from lapgym.arrays import Floats
from lapgym.scenarios.changes import ChangeRates

_SAME_HOUR = 1e-6


class Delays(Protocol):
    @property
    def possible(self) -> bool: ...

    def chance(self, slack_hours: Floats, hours_to_pickup: Floats) -> Floats:
        """That each of some loads, to be picked up so far ahead, ends later than slack allows."""
        ...


class StatedDelays:
    """What a scenario's rates imply for one load, counting each cause by itself."""

    def __init__(self, rates: ChangeRates) -> None:
        self._rates = rates
        self.possible = rates.postponed > 0 or rates.long_stops > 0

    def chance(self, slack_hours: Floats, hours_to_pickup: Floats) -> Floats:
        rates = self._rates
        stops_left = 1 + (hours_to_pickup >= 0)
        overruns = rates.long_stops * np.exp(-slack_hours / max(rates.overrun_hours, _SAME_HOUR))
        not_yet_known = np.clip(hours_to_pickup / max(rates.warning_hours, _SAME_HOUR), 0, 1)
        too_far = np.maximum(0, 1 - np.floor(slack_hours) / np.floor(rates.postponement_hours))
        return 1 - (1 - overruns) ** stops_left * (1 - rates.postponed * not_yet_known * too_far)


class SeenDelays:
    """The delays that a fleet has had so far, as shares of the loads that it was given."""

    def __init__(self) -> None:
        self._hours, self._loads = np.empty(0), 0

    @property
    def possible(self) -> bool:
        return len(self._hours) > 0

    def add(self, later_by_hours: Floats, loads: int) -> None:
        delays = later_by_hours[later_by_hours > _SAME_HOUR]
        self._hours, self._loads = np.sort(np.append(self._hours, delays)), self._loads + loads

    def chance(self, slack_hours: Floats, hours_to_pickup: Floats) -> Floats:
        longer = len(self._hours) - np.searchsorted(self._hours, slack_hours, side="right")
        return longer / max(self._loads, len(self._hours), 1)
