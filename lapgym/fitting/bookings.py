"""The loads of one or more instances as they were booked, in columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.fitting.places import common_map
from lapgym.problem.entities import City
from lapgym.problem.instance import Instance
from lapgym.problem.records import load_records


@dataclass(frozen=True)
class Bookings:
    """The instances' days follow one another, and their places are on one map.

    Attributes:
        loads: Load records in order of pickup, whose `day` and `pickup` are their own instance's.
        day: Each load's, among all the days.
        price: Each load's subcontract price.
        weekdays: Each day's, from 0 for Monday.
    """

    instances: Sequence[Instance]
    cities: Sequence[City]
    travel_hours: Floats
    loads: Records
    day: Ints
    price: Floats
    weekdays: Ints

    @property
    def haul_hours(self) -> Floats:
        """Each load's travel time."""
        return self.travel_hours[self.loads["origin"], self.loads["destination"]]

    @property
    def hour(self) -> Ints:
        """The hour of the day in which each load is picked up."""
        return (self.loads["pickup"] % 24).astype(np.int64)

    @property
    def loads_by_day(self) -> Ints:
        return np.bincount(self.day, minlength=len(self.weekdays))

    @property
    def has_own_prices(self) -> bool:
        return not np.isnan(self.loads["own_price"]).all()


def first_weekday(instance: Instance) -> int:
    """That of its day 0. An instance with no date starts on a Monday, as a scenario's do."""
    return 0 if instance.start is None else instance.start.weekday()


def bookings_of(instances: Sequence[Instance]) -> Bookings:
    cities, hours, rows = common_map(instances)
    loads, days, prices, weekdays, days_before = [], [], [], [], 0
    for instance, own in zip(instances, rows, strict=True):
        records = load_records(instance)
        records["origin"], records["destination"] = (
            own[records[end]] for end in ("origin", "destination")
        )
        loads.append(records)
        days.append(days_before + records["day"].astype(np.int64))
        prices.append([instance.subcontract_price(load) for load in instance.service_order])
        weekdays.append((first_weekday(instance) + np.arange(instance.horizon_days)) % 7)
        days_before += instance.horizon_days
    columns: list[Any] = [loads, days, prices, weekdays]
    return Bookings(instances, cities, hours, *(np.concatenate(each) for each in columns))
