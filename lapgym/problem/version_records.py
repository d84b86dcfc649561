"""Loads' histories as kernels read them: each load's versions in turn, in booked service order."""

import math
from itertools import pairwise

import numpy as np

from lapgym.arrays import Record, Records
from lapgym.compiled import inlined
from lapgym.problem.entities import Change
from lapgym.problem.instance import Instance
from lapgym.problem.records import schedule
from lapgym.problem.rules import Rates, subcontract_price

VERSION = np.dtype(
    [
        ("until", "f8"),  # the hour of the next change; infinite in a load's last version
        ("pickup", "f8"),
        ("duration", "f8"),
        ("position", "i4"),  # the load's, in its instance
        ("cancelled", "?"),
    ],
    align=True,
)


def version_records(instance: Instance) -> Records:
    position = {load.id: number for number, load in enumerate(instance.loads)}
    versions = [each for load in instance.service_order for each in instance.history(load)]
    records = np.zeros(len(versions), VERSION)
    records["until"] = [each.until for each in versions]
    records["pickup"] = [each.load.pickup for each in versions]
    records["duration"] = [instance.duration(each.load) for each in versions]
    records["position"] = [position[each.load.id] for each in versions]
    records["cancelled"] = [each.cancelled for each in versions]
    return records


def changes_from(versions: Records, loads: int) -> list[list[Change]]:
    """The changes of each of the first `loads` loads, in the order of the records."""
    ends = np.flatnonzero(versions["until"] == math.inf)[:loads] + 1
    changes: list[list[Change]] = []
    for first, end in pairwise([0, *ends.tolist()]):
        changes.append([_change(versions[at - 1], versions[at]) for at in range(first + 1, end)])
    return changes


def _change(old: Record, new: Record) -> Change:
    if new["cancelled"]:
        return Change(old["until"], cancelled=True)
    name = "pickup" if new["pickup"] != old["pickup"] else "duration"
    return Change(old["until"], **{name: new[name]})


@inlined
def version_at(versions: Records, first: int, last: int, hour: float) -> int:
    """Which of a load's versions, from `first` to `last`, is known at an hour."""
    while first < last:
        middle = (first + last) // 2
        if versions[middle].until <= hour:
            first = middle + 1
        else:
            last = middle
    return first


@inlined
def revise(rates: Rates, load: Record, version: Record) -> None:
    """Bring a load's record up to a version. Its price stays as it was booked."""
    if version.duration != load.duration:
        load.own_price = subcontract_price(rates, load)
    schedule(load, version.pickup, version.duration)
