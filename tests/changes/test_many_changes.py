"""The work of playing and pricing a load must not grow with the square of its changes."""

import math
from collections.abc import Sequence

import numpy as np
import pytest

import lapgym
from lapgym import Change, City, Instance, Load, Truck
from lapgym.problem.history import known_at
from lapgym.problem.version_records import version_at, version_records

CHANGES = 4096


class CountingReads(Sequence):
    def __init__(self, items):
        self.items, self.reads = items, 0

    def __len__(self):
        return len(self.items)

    def __getitem__(self, index):
        self.reads += 1
        return self.items[index]


@pytest.fixture(scope="module")
def instance():
    """One load, postponed a little at a time from hour 50 to hour 60."""
    changes = [
        Change(40 * n / CHANGES, pickup=50 + 10 * n / CHANGES) for n in range(1, CHANGES + 1)
    ]
    return Instance(
        horizon_days=4,
        cities=[City("A"), City("B")],
        travel_hours=[[0, 5], [5, 0]],
        trucks=[Truck("T", "B")],
        loads=[Load("L", "A", "B", 50, changes=changes)],
    )


@pytest.mark.parametrize("hour", [-1, 0, 20, 20.001, 40, math.inf])
def test_a_version_is_found_in_a_few_reads(instance, hour):
    history = CountingReads(instance.history(instance.loads[0]))
    records = CountingReads(version_records(instance).view(np.recarray))
    expected = sum(change.at <= hour for change in instance.loads[0].changes)
    assert known_at(history, hour) is history.items[expected]
    assert version_at.py_func(records, 0, CHANGES, hour) == expected
    assert max(history.reads, records.reads) < 20


def test_it_is_played_and_priced_as_it_ends_up(instance):
    episode = lapgym.play("milp-3-3", instance)
    assert episode.plan.legs[0].load.pickup == 60
    assert episode.plan.cost.total == pytest.approx(5 * 50 + (96 - 10) * 25)
