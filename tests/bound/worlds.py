"""Scenarios so small that dynamic programming, on the brute force's rules, finds their best policy.

A short load may make a truck miss a long one, and a long one leaves it far from all freight.
"""

import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np

import lapgym
from lapgym import City, Costs, HomeTime, Load, MarketScenario
from tests import brute_force

DAYS, HOURS, LANES = 3, (6, 20), {("A", "A"): 0.7, ("A", "B"): 0.3}
PLAIN = MarketScenario(
    cities=[City("A"), City("B")],
    travel_hours=[[0, 50.5], [50.5, 0]],
    lane_weights=[list(LANES.values()), [0, 0]],
    hour_weights=[int(hour in HOURS) for hour in range(24)],
    weekday_weights=[1] * 7,
    handling_hours=25,
    loads_per_day=2,
    trucks=2,
    horizon_days=DAYS,
    costs=Costs(subcontract=100),
)
HOMES = replace(PLAIN, homes=HomeTime(every_days=2, hours=7.25, earliest_day=1))


class BestPolicy:
    """A day has a Poisson number of each sort of load, of which each truck can take one at most."""

    def __init__(self, scenario):
        self.scenario, self.instance = scenario, scenario(0)
        self.sorts = [(hour, *lane) for hour in HOURS for lane in LANES]
        self.means = [scenario.loads_per_day * LANES[x[1:]] / len(HOURS) for x in self.sorts]
        self.prices = [brute_force.price(self.instance, self.load(0, x)) for x in range(4)]
        self.value, self.best = cache(self.value), cache(self.best)

    def load(self, day, sort):
        hour, origin, destination = self.sorts[sort]
        hours = brute_force.travel(self.instance, origin, destination) + PLAIN.handling_hours
        return Load("L", origin, destination, 24 * day + hour, duration=hours)

    def start(self, instance):
        return tuple((x, (x.city, 0.0), tuple(x.home_dates)) for x in instance.trucks)

    def mean_cost(self, instance):
        """The least mean cost of any policy, given where the trucks start and their dates."""
        return self.value(0, self.start(instance)) + np.dot(self.prices, self.means) * DAYS

    def luck(self, instance):
        """The price of subcontracting all of its loads, less that price's mean."""
        prices = sum(brute_force.price(instance, load) for load in instance.loads)
        return prices - np.dot(self.prices, self.means) * DAYS

    def value(self, day, fleet):
        """The mean cost to come, less the price of subcontracting every load."""
        if day == DAYS:
            return sum(
                brute_force.closing_dwell(self.instance, x[1][1], True, 24 * day) for x in fleet
            )
        chances = [[math.exp(-x), x * math.exp(-x), 1 - (1 + x) * math.exp(-x)] for x in self.means]
        return sum(
            math.prod(x[n] for x, n in zip(chances, counts, strict=True))
            * self.best(day, fleet, counts)[0]
            for counts in itertools.product(range(3), repeat=len(self.sorts))
        )

    def best(self, day, fleet, counts):
        """The cost to come, each truck's sort of load or None, and the fleet after that."""
        options = []
        for sorts in itertools.product([None, *range(len(counts))], repeat=len(fleet)):
            if all(sorts.count(sort) <= count for sort, count in enumerate(counts)):
                dollars, after = zip(*map(self.move, [day] * len(fleet), fleet, sorts), strict=True)
                if sum(dollars) < math.inf:
                    options.append((sum(dollars) + self.value(day + 1, after), sorts, after))
        return min(options, key=lambda option: option[0])

    @cache  # noqa: B019 - a policy lives as long as the tests
    def move(self, day, state, sort):
        """What a truck pays for a load and then for the night's visit, and its next state."""
        (truck, spot, dates), dollars = state, 0.0
        if sort is not None:
            load = self.load(day, sort)
            parts = brute_force.leg(self.instance, spot, load, 1)
            dollars = math.inf if parts is None else sum(parts) - self.prices[sort]
            spot = brute_force.spot_after(self.instance, load)
        visit, spot, dates = brute_force.visits(self.instance, truck, spot, dates, 24 * day + 24)
        return dollars + sum(visit), (truck, spot, tuple(dates))

    def plan(self, instance):
        plan, fleet = {load.id: None for load in instance.loads}, self.start(instance)
        for day in range(DAYS):
            offered = [
                [
                    x
                    for x in instance.loads
                    if (x.pickup - 24 * day, x.origin, x.destination) == sort
                ]
                for sort in self.sorts
            ]
            _, sorts, fleet = self.best(day, fleet, tuple(min(len(x), 2) for x in offered))
            for truck, sort in zip(instance.trucks, sorts, strict=True):
                if sort is not None:
                    plan[offered[sort].pop().id] = truck.id
        return plan


def cost_of(instance, plan):
    return lapgym.price_plan(instance, plan, decision_window=1).cost.total


def standard_errors(sample):
    """How many of them a sample's mean is above 0."""
    return np.mean(sample) / np.std(sample, ddof=1) * math.sqrt(len(sample))
