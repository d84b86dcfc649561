"""The simplest agents. Neither makes a choice that would be rejected."""

import random

import numpy as np

from lapgym.arrays import Ints
from lapgym.simulation.observation import Observation
from lapgym.simulation.view import View


class Greedy:
    """Each load in turn gets the choice that adds least to the cost of stopping there.

    That counts the closing dwell which the load would save its truck, so a truck is not passed over
    for idle hours that it would be charged anyway.
    """

    name = "greedy"

    def act(self, observation: Observation, view: View) -> Ints:
        draft, costs, end = view.draft(), view.costs, 24 * view.horizon_days
        deliveries = view.loads.delivery
        for load in range(view.due):
            idle_before = np.maximum(0, end - draft.free) * (costs.final_dwell | ~draft.used)
            idle_after = max(0, end - deliveries[load]) * costs.final_dwell
            added = draft.costs(load)
            added[1:] += costs.dwell * (idle_after - idle_before)
            draft.assign(load, int(added.argmin()))
        return draft.action


class Random:
    """Each load in turn gets any open choice, subcontracting included, with equal chance."""

    name = "random"

    def __init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        self._random = random.Random(seed).random  # the one stream that Python promises to keep

    def act(self, observation: Observation, view: View) -> Ints:
        draft = view.draft()
        for load in range(view.due):
            choices = np.flatnonzero(draft.costs(load) < np.inf)
            draft.assign(load, int(choices[int(self._random() * len(choices))]))
        return draft.action
