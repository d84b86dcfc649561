"""Random rules, and playing any form of environment under one."""

import zlib
from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st

from tests.strategies import changing_instances, seeds, steady_instances


@dataclass(frozen=True)
class RandomRule:
    """A pure function that depends on the loads, the trucks and the history."""

    seed: int

    def __call__(self, view):
        columns = *view.loads, *view.trucks, *view.committed, np.array([view.day])
        key = zlib.crc32(b"".join(column.tobytes() for column in columns))
        shape = len(view.loads.day), len(view.trucks.city)
        return np.random.default_rng([self.seed, key]).choice([0, 0, 35.5, 900, np.inf], shape)


rules = st.builds(RandomRule, seeds)
any_instances = steady_instances() | changing_instances()


class Recorded:
    """Keeps what a rule said on each day."""

    def __init__(self, rule):
        self.rule, self.days, self.answers = rule, [], {}

    def __call__(self, view):
        self.days.append(view.day)
        self.answers[view.day] = view.due, self.rule(view)
        return self.answers[view.day][1]

    def __deepcopy__(self, memo):
        return self

    def charges(self, instance, windows, assignment):
        """What it said, when each load was due, for the truck that the load was given to."""
        column = {truck.id: number for number, truck in enumerate(instance.trucks)}
        return {
            load.id: row[column[assignment[load.id]]]
            for day, (due, answer) in self.answers.items()
            for load, row in zip(instance.open_loads(day, windows)[:due], answer, strict=False)
            if assignment[load.id] is not None
        }


def toll_for_the_first_truck(view):
    """$100 a load for the first truck, and no load at all for the second."""
    costs = np.zeros((len(view.loads.day), len(view.trucks.city)))
    costs[:, :1], costs[:, 1:2] = 100, np.inf
    return costs
