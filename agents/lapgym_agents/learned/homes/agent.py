"""Playing the general policy where drivers have homes."""

from functools import partial

import numpy as np

from lapgym.arrays import Floats, Ints
from lapgym.simulation.view import View
from lapgym.solvers.window import solve_window
from lapgym_agents.drivers.choices import Choices, best_plan, choices_of, costs_to_come, ends_taken
from lapgym_agents.drivers.valuation import Valuation
from lapgym_agents.learned.general.map_features import describe_map
from lapgym_agents.learned.general.network import Weights
from lapgym_agents.learned.homes.pricing import DriverPrices, EpisodeModel
from lapgym_agents.lookahead.outlook import Outlook

_ROUNDS = 4


def action_with_homes(weights: Weights, outlook: Outlook, valuation: Valuation, view: View) -> Ints:
    valued = valuation.of(view)
    values, day, prices = valued.values, valued.day, valued.end_prices
    if view.due and day < view.horizon_days:
        model = EpisodeModel(weights, outlook.prepared(view, describe_map), valued.fitted, values)
        choices = choices_of(values, valued.drivers, view.records()[1], view.pairs())
        if view.loads.day[0] == view.loads.day[-1]:
            table = costs_to_come(values, choices.ends, day)
            choices = model.near_best(choices, table, best_plan(values, choices, table).prices)
            priced = DriverPrices(model, choices, day)
            costs, _ = priced.balanced(partial(ends_taken, values, choices), _ROUNDS)
            corrections = costs - priced.table
        else:  # over several days trucks take several loads, and a solve is dear: one round
            priced = DriverPrices(model, choices, day)
            shares = _ends_of(choices, solve_window(view, end_prices=prices).choices)
            corrections = priced.corrections(priced.census(shares), shares)
        prices = prices + _by_truck_and_load(choices, corrections)
    return view.action(solve_window(view, end_prices=prices).choices)


def _ends_of(choices: Choices, plan: Ints) -> Floats:
    """1 for each end at which a plan leaves a truck, and 0 for the rest."""
    last, hauled = np.full(choices.fleet, -1), np.flatnonzero(plan)
    np.maximum.at(last, plan[hauled] - 1, hauled)
    return np.append(last < 0, last[choices.pairs.truck] == choices.pairs.load).astype(float)


def _by_truck_and_load(choices: Choices, corrections: Floats) -> Floats:
    """An end that was left out gets its driver's highest correction, so it stays out."""
    highest = corrections[: choices.fleet].copy()
    np.maximum.at(highest, choices.driver, corrections)
    table = np.tile(highest[:, None], 1 + len(choices.loads))
    slots = np.append(np.zeros(choices.fleet, np.int64), 1 + choices.pairs.load)
    table[choices.driver, slots] = corrections
    return table
