"""What a truck does when its loads change, in plain Python, for `price_plan`."""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

from lapgym.problem.entities import Load, Truck
from lapgym.problem.history import History, known_at
from lapgym.problem.instance import Instance
from lapgym.problem.plan import Drive, Leg
from lapgym.problem.pricing.legs import TOLERANCE_HOURS, given_away, hours_cost, with_haul


class Commitment(NamedTuple):
    hour: float
    position: int  # in the instance, which breaks ties in service order
    history: History


class Driver:
    """One truck, followed through time.

    Attributes:
        city, free: Where it last stopped, and when.
        legs: Its loads that are hauled or rescued. The rest are cancelled, or still to come.
        wasted: Its drives that led to no pickup, each with the id of the load it drove toward.
    """

    def __init__(self, instance: Instance, truck: Truck) -> None:
        self._instance, self._truck = instance, truck
        self.city, self.free = truck.city, truck.available_at
        self.legs: list[Leg] = []
        self.wasted: list[tuple[str, Drive]] = []
        self._now = self.free
        self._ahead: list[Commitment] = []
        self._approach: tuple[str, Drive] | None = None  # it stands at that load's origin
        self._hauling: History | None = None

    def commit(self, commitment: Commitment) -> None:
        self._ahead.append(commitment)

    def expected_end(self, hour: float) -> tuple[str, float]:
        """Where and when its work would end if nothing changed after that hour."""
        self._advance(until=hour, known_until=hour)
        projected = copy.copy(self)
        projected.legs, projected.wasted = [], []
        projected.finish(known_until=hour)
        return projected.city, projected.free

    def finish(self, known_until: float = math.inf) -> None:
        self._advance(math.inf, known_until)
        self._give_up_approach()

    def _advance(self, until: float, known_until: float) -> None:
        """Do all that it does before the hour `until`."""
        instance = self._instance
        while True:
            if self._hauling is not None:
                self.free = self._now = instance.delivery(known_at(self._hauling, known_until).load)
            if self._now >= until:
                return
            self._hauling = None
            first, next_change = self._next_load(known_until)
            if first is None:
                if next_change >= until:
                    return
                self._now = next_change
                continue
            commitment, load = first
            is_there = self._approach is not None and self._approach[0] == load.id
            empty = 0.0 if is_there else instance.travel(self.city, load.origin)
            if self._now + empty - load.pickup > instance.costs.max_lateness + TOLERANCE_HOURS:
                self._rescue(commitment)
                continue
            leave = max(self._now, load.pickup - empty)
            if min(next_change, leave) >= until:
                return
            if next_change <= leave:
                self._now = next_change
            elif is_there:
                self._pick_up(commitment, leave)
            else:
                self._drive(load, leave, empty)

    def _next_load(self, known_until: float) -> tuple[tuple[Commitment, Load] | None, float]:
        """The first load that is not cancelled, and the hour of the next change to any load."""
        hour, next_change = min(self._now, known_until), math.inf
        self._ahead = [each for each in self._ahead if not known_at(each.history, hour).cancelled]
        loads = []
        for each in self._ahead:
            version = known_at(each.history, hour)
            if each.hour > self._now:
                next_change = min(next_change, each.hour)
                continue
            loads.append((each, version.load))
            if version.until <= known_until:
                next_change = min(next_change, version.until)
        key = self._instance.service_key
        return min(loads, key=lambda x: (key(x[1]), x[0].position), default=None), next_change

    def _drive(self, load: Load, leave: float, empty: float) -> None:
        self._give_up_approach()
        cost = hours_cost(self._instance.costs, empty, leave - self.free, 0.0)
        self._approach = load.id, Drive(self.city, self.free, leave, empty, cost)
        self.city = load.origin
        self.free = self._now = max(self._now + empty, load.pickup)

    def _pick_up(self, commitment: Commitment, hour: float) -> None:
        assert self._approach is not None
        drive, load = self._approach[1], commitment.history[-1].load
        waiting, late = hour - self.free, hour - load.pickup
        costs, hours = self._instance.costs, self._instance.duration(load)
        self.legs.append(
            Leg(
                load,
                hours,
                with_haul(costs, drive.cost + hours_cost(costs, 0.0, waiting, late), hours),
                self._truck.id,
                drive.from_city,
                drive.free,
                drive.leave,
                drive.deadhead_hours,
                drive.leave - drive.free + waiting,
                late,
            )
        )
        self._drop(commitment)
        self.city, self._approach, self._hauling = load.destination, None, commitment.history

    def _rescue(self, commitment: Commitment) -> None:
        self._drop(commitment)
        last = commitment.history[-1]
        if not last.cancelled:
            leg = given_away(self._instance, last.load, self._instance.costs.rescue)
            self.legs.append(replace(leg, truck=self._truck.id, mishap="rescued"))

    def _drop(self, commitment: Commitment) -> None:
        self._ahead = [each for each in self._ahead if each is not commitment]

    def _give_up_approach(self) -> None:
        if self._approach is not None:
            self.wasted.append(self._approach)
        self._approach = None
