"""The table for an episode's own drivers, and the prices that it puts on a window's ends."""

import math
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.rules import delivery_hour, dwell_dollars
from lapgym.problem.visits import Homes, closing_with_visits, next_visit
from lapgym.simulation.view import View
from lapgym_agents.drivers.fit import LoadPrices, fit_load_prices
from lapgym_agents.drivers.values import DriverValues, net_cost
from lapgym_agents.lookahead.outlook import Outlook

_DAYS_USED, _DAYS_BEYOND = 14, 28  # a table serves so many days, and looks so far past them


class ValuedView(NamedTuple):
    """A view's drivers, and the cost of their ends when the loads from `day` on are left."""

    fitted: LoadPrices
    values: DriverValues
    drivers: Records
    day: int
    end_prices: Floats  # as `solve_window` takes them: less what the window itself counts


class Valuation:
    """Keeps a table for as long as it fits the views. Its answers depend on the view alone."""

    def __init__(self, outlook: Outlook) -> None:
        self._outlook = outlook
        self._kept: tuple[LoadPrices, Homes, DriverValues, Records] | None = None

    def of(self, view: View) -> ValuedView:
        assert view.homes is not None
        fitted = self._outlook.prepared(view, fit_load_prices)
        day = self._outlook.first_open_day(view)
        last_day = min(view.horizon_days, day - day % _DAYS_USED + _DAYS_USED + _DAYS_BEYOND)
        values, drivers = self._table(fitted, view.homes.copy(), range(day, last_day))
        drivers["city"], drivers["free"] = view.trucks.city, view.trucks.free
        prices = _end_prices(values, drivers, view.records()[1], day, view.closing_hour)
        return ValuedView(fitted, values, drivers, day, prices)

    def _table(self, fitted: LoadPrices, homes: Homes, days: range) -> tuple[DriverValues, Records]:
        made = None
        if self._kept is not None:
            source, before, values, drivers = self._kept
            if source is fitted and values.first_day <= days.start and values.last_day == days.stop:
                made = _visits_made(before, homes)
        if made is None:
            values, drivers = fitted.values_for(homes, days)
            self._kept = fitted, homes, values, drivers
        drivers = drivers.copy()
        drivers["visit"] = 0 if made is None else made
        return values, drivers


def _visits_made(before: Homes, now: Homes) -> Ints | None:
    """How many dates each driver has lost, or None if the homes differ in any other way."""
    had, has = before.dates < math.inf, now.dates < math.inf
    made: Ints = had.sum(axis=1) - has.sum(axis=1)
    left = before.dates[had & (np.arange(had.shape[1]) >= made[:, None])]
    pairs = (before.city, now.city), (before.hours, now.hours), (left, now.dates[has])
    return made if (made >= 0).all() and all(np.array_equal(*pair) for pair in pairs) else None


@kernel
def _end_prices(
    values: DriverValues, drivers: Records, loads: Records, day: int, closing_hour: float
) -> Floats:
    prices = np.empty((len(drivers), 1 + len(loads)))
    terms = values.rates, values.travel, values.kinds
    for truck, driver in enumerate(drivers):
        for slot in range(1 + len(loads)):
            end = driver.kind, driver.visit, driver.city, driver.free
            if slot:
                load = loads[slot - 1]
                visit = max(driver.visit, next_visit(values.kinds, driver.kind, load.pickup))
                end = driver.kind, visit, np.int64(load.destination), delivery_hour(load)
            idle = dwell_dollars(values.rates, 24.0 * values.last_day - end[3])
            counted = closing_with_visits(*terms, *end, True, closing_hour)
            prices[truck, slot] = idle + net_cost(values, *end, day) - counted
    return prices
