"""The simplest agents. Neither makes a choice that would be rejected."""

import random
from functools import partial

import numpy as np

from lapgym.arrays import Floats, Ints
from lapgym.problem.rules import rates_of
from lapgym.problem.window_costs import closing_costs_with_visits
from lapgym.simulation.observation import Observation
from lapgym.simulation.view import Draft, View


class Greedy:
    """Each load in turn gets the choice that adds least to the cost of stopping there.

    That counts the closing dwell which the load would save its truck, so a truck is not passed over
    for idle hours that it would be charged anyway. It counts the home visits that follow, too.
    """

    name = "greedy"

    def act(self, observation: Observation, view: View) -> Ints:
        draft, end = view.draft(), 24.0 * view.horizon_days
        for load in range(view.due):
            added = draft.costs(load)
            added[1:] += added_closing_costs(view, draft, load, end)
            draft.assign(load, int(added.argmin()))
        return draft.action


def added_closing_costs(view: View, draft: Draft, load: int, closing_hour: float) -> Floats:
    """For each truck, what it pays after that load if it takes no more, less what it would now."""
    costs, loads = view.costs, view.loads
    delivery = loads.pickup[load] + loads.duration[load]
    if draft.homes is None:
        idle_before = np.maximum(0, closing_hour - draft.free) * (costs.final_dwell | ~draft.used)
        idle_after = max(0, closing_hour - delivery) * costs.final_dwell
        return costs.dwell * (idle_after - idle_before)
    closing = partial(closing_costs_with_visits, rates_of(costs), view.travel_hours, draft.homes)
    after = np.full_like(draft.city, loads.destination[load]), np.full(len(draft.city), delivery)
    before = closing(draft.city, draft.free, -np.inf, closing_hour)
    return closing(*after, loads.pickup[load], closing_hour) - before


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
