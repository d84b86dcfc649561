"""Small windows with random prices, and every plan's cost by brute force."""

import math
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from lapgym.problem.window import Window, whole_window
from tests import brute_force
from tests.strategies import decision_windows, home_instances, instances, seeds


class Priced(NamedTuple):
    window: Window
    prices: dict  # the keywords of solve_window
    plans: dict  # each feasible tuple of choices, with its cost

    @property
    def optimum(self):
        return min(self.plans.values())


def random_prices(seed, trucks, loads):
    """Some are left out, and trucks often share a column, so that kinds of several trucks arise."""
    rng, prices = np.random.default_rng(seed), {}
    like = rng.integers(max(trucks, 1), size=trucks) if rng.random() < 0.4 else np.arange(trucks)
    if rng.random() < 0.7:
        pairs = rng.choice([0, 0, 0, 150, 900, -400, math.inf], (loads, trucks))
        prices["pair_prices"] = pairs[:, like]
    if rng.random() < 0.4:
        prices["end_prices"] = rng.uniform(-900, 900, (trucks, 1 + loads))[like]
    elif rng.random() < 0.3:
        prices["end_prices"] = rng.uniform(-900, 900, trucks + loads)
    return prices


def price_of(choices, trucks, pair_prices=None, end_prices=None):
    total, last = 0.0, {choice: load for load, choice in enumerate(choices)}
    if pair_prices is not None:
        total += sum(pair_prices[load, choice - 1] for load, choice in enumerate(choices) if choice)
    for truck in range(trucks if end_prices is not None else 0):
        load = last.get(truck + 1)
        if end_prices.ndim == 2:
            total += end_prices[truck, 0 if load is None else 1 + load]
        else:
            total += end_prices[truck if load is None else trucks + load]
    return total


def priced(instance, decision_window, seed):
    trucks = len(instance.trucks)
    prices = random_prices(seed, trucks, len(instance.loads))
    plans = {
        choices: cost + price
        for choices, cost in brute_force.plans(instance, decision_window).items()
        if (price := price_of(choices, trucks, **prices)) < math.inf
    }
    return Priced(whole_window(instance, decision_window), prices, plans)


def priced_windows(**sizes):
    return st.builds(priced, instances(**sizes) | home_instances(**sizes), decision_windows, seeds)
