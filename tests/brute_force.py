"""The rules of the problem again, as slowly and plainly as they can be put.

Nothing here calls lapgym: it reads only the fields of an instance. A `spot` is where and when a
truck is next free, and a choice is 0 to subcontract or i for the i-th truck.
"""

import math
from operator import add

import numpy as np
from scipy.optimize import linear_sum_assignment


def travel(instance, origin, destination):
    names = [city.name for city in instance.cities]
    return float(instance.travel_hours[names.index(origin), names.index(destination)])


def duration(instance, load):
    default = travel(instance, load.origin, load.destination)
    return default if load.duration is None else load.duration


def price(instance, load):
    by_the_hour = instance.costs.subcontract * duration(instance, load)
    return by_the_hour if load.subcontract is None else load.subcontract


def day_of(load):
    return math.floor(load.pickup / 24)


def in_service_order(instance):
    keyed = [
        (load.pickup, load.pickup + duration(instance, load), position, load)
        for position, load in enumerate(instance.loads)
    ]
    return [load for *_, load in sorted(keyed)]


def starts(instance):
    return [(truck.city, truck.available_at) for truck in instance.trucks]


def spot_after(instance, load):
    return load.destination, load.pickup + duration(instance, load)


def fits(truck, load):
    both_name_it = truck.equipment is not None and load.equipment is not None
    return not (both_name_it and load.equipment not in truck.equipment)


def leg(instance, spot, load, decision_window):
    """Dollars of (empty, dwell, lateness), or None if the limits bar the leg."""
    (city, free), costs = spot, instance.costs
    empty = travel(instance, city, load.origin)
    leave = free if decision_window is None else max(free, 24 * (day_of(load) - decision_window))
    late = max(0, leave + empty - load.pickup)
    dwell = max(leave + empty, load.pickup) - free - empty
    if late > costs.max_lateness + 1e-9:
        return None
    if costs.max_dwell is not None and dwell > costs.max_dwell + 1e-9:
        return None
    return costs.empty * empty, costs.dwell * dwell, costs.lateness * late


def closing_dwell(instance, free, has_served, hour):
    excused = has_served and not instance.costs.final_dwell
    return 0 if excused else instance.costs.dwell * max(0, hour - free)


def all_dates(instance):
    return [truck.home_dates for truck in instance.trucks]


def visits(instance, truck, spot, dates, until, closing=False):
    """Dollars of (empty, dwell, lateness) for the visits up to an hour; then spot and dates left.

    At a window's closing, a date also counts if it has come by the time the truck is free.
    """
    costs, dollars = instance.costs, (0, 0, 0)
    while dates and (dates[0] <= until or (closing and dates[0] <= spot[1])):
        (city, free), (date, *dates) = spot, dates
        leave, empty = max(free, date), travel(instance, city, truck.home)
        late = leave + empty - date
        more = costs.empty * empty, costs.dwell * (leave - free), costs.lateness * late
        dollars = tuple(map(add, dollars, more))
        spot = truck.home, leave + empty + truck.home_hours
    return dollars, spot, dates


def replaced(entries, index, entry):
    return [*entries[:index], entry, *entries[index + 1 :]]


def plans(instance, decision_window=None, loads=None, spots=None, closing_hour=None, dates=None):
    """Every feasible tuple of choices, with its cost. By default, of the whole instance."""
    loads = in_service_order(instance) if loads is None else loads
    closing_hour = 24 * instance.horizon_days if closing_hour is None else closing_hour
    found = {}

    def closing(truck, spot, dates, has_served):
        dollars, (_, free), _ = visits(instance, truck, spot, dates, closing_hour, closing=True)
        return sum(dollars) + closing_dwell(instance, free, has_served, closing_hour)

    def extend(choices, spots, dates, dollars):
        if len(choices) == len(loads):
            found[choices] = dollars + sum(
                closing(truck, spots[index], dates[index], index + 1 in choices)
                for index, truck in enumerate(instance.trucks)
            )
            return
        load = loads[len(choices)]
        given_away = price(instance, load)
        extend((*choices, 0), spots, dates, dollars + given_away)
        for index, truck in enumerate(instance.trucks):
            first, spot, left = visits(instance, truck, spots[index], dates[index], load.pickup)
            parts = leg(instance, spot, load, decision_window)
            if parts is not None and fits(truck, load):
                moved = replaced(spots, index, spot_after(instance, load))
                paid = dollars + sum(first) + sum(parts)
                paid += instance.costs.loaded * duration(instance, load)
                extend((*choices, index + 1), moved, replaced(dates, index, left), paid)

    spots = starts(instance) if spots is None else spots
    extend((), spots, all_dates(instance) if dates is None else dates, 0.0)
    return found


def optimum(instance, decision_window=None):
    return min(plans(instance, decision_window).values())


def named(instance, choices):
    trucks = [None, *(truck.id for truck in instance.trucks)]
    pairs = zip(in_service_order(instance), choices, strict=True)
    return {load.id: trucks[choice] for load, choice in pairs}


def numbered(instance, assignment):
    trucks = [None, *(truck.id for truck in instance.trucks)]
    return tuple(trucks.index(assignment[load.id]) for load in in_service_order(instance))


def dense_assignment(instance, decision_window=None):
    """The optimum without equipment: SciPy matches each truck and load to what follows it.

    A load that is matched to itself is subcontracted.
    """
    loads, fleet, end = in_service_order(instance), len(instance.trucks), 24 * instance.horizon_days
    spots = starts(instance) + [spot_after(instance, load) for load in loads]
    dollars = np.full((len(spots), len(spots)), np.inf)
    for row, spot in enumerate(spots):
        dollars[row, :fleet] = closing_dwell(instance, spot[1], row >= fleet, end)
        for column, load in enumerate(loads, fleet):
            if column == row:
                dollars[row, column] = price(instance, load)
            elif column > row and (parts := leg(instance, spot, load, decision_window)):
                dollars[row, column] = sum(parts)
    return float(dollars[linear_sum_assignment(dollars)].sum())


class Dispatch:
    """An episode, kept by hand."""

    def __init__(self, instance, knowledge_window, decision_window):
        self.instance, self.knowledge, self.decision = instance, knowledge_window, decision_window
        self.day, self.open = 0, in_service_order(instance)
        self.spots, self.used = starts(instance), set()
        self.idle_paid = [0.0] * len(self.spots)  # dollars, since each truck's last delivery
        self.dates, self.assignment = all_dates(instance), {}

    @property
    def due(self):
        return [load for load in self.open if day_of(load) < self.day + self.decision]

    def knows(self, load):
        notice = math.inf if load.notice_days is None else load.notice_days
        return day_of(load) < self.day + max(self.decision, min(self.knowledge, notice))

    @property
    def revealed(self):
        return [load for load in self.open if self.knows(load)]

    def charge(self, index, load):
        """What a truck's leg would be charged now, by part, or None if it cannot make it."""
        first, spot, _ = self.visits(index, load.pickup)
        parts = leg(self.instance, spot, load, self.decision)
        if parts is None or not fits(self.instance.trucks[index], load):
            return None
        empty, dwell, lateness = map(add, first, parts)
        return empty, dwell - self.idle_paid[index], lateness

    def visits(self, index, until):
        truck = self.instance.trucks[index]
        return visits(self.instance, truck, self.spots[index], self.dates[index], until)

    def due_plans(self):
        return plans(self.instance, self.decision, self.due, self.spots, dates=self.dates)

    def window_plans(self):
        closing_hour = 24 * min(self.instance.horizon_days, self.day + self.knowledge)
        return plans(
            self.instance, self.decision, self.revealed, self.spots, closing_hour, self.dates
        )

    def step(self, action):
        """The step's dollars by part, and how many of its choices were rejected."""
        instance, rejected = self.instance, 0
        cost = dict.fromkeys(["empty", "dwell", "lateness", "subcontract"], 0.0)
        for load, choice in zip(self.due, action, strict=False):
            self.open.remove(load)
            if parts := choice > 0 and self.charge(choice - 1, load):
                for name, dollars in zip(cost, parts, strict=False):
                    cost[name] += dollars
                self.dates[choice - 1] = self.visits(choice - 1, load.pickup)[2]
                self.spots[choice - 1], self.idle_paid[choice - 1] = spot_after(instance, load), 0
                self.used.add(choice - 1)
                self.assignment[load.id] = instance.trucks[choice - 1].id
            else:
                rejected += int(choice > 0)
                cost["subcontract"] += price(instance, load)
                self.assignment[load.id] = None
        for index in range(len(self.spots)):
            parts, spot, dates = self.visits(index, 24 * (self.day + self.decision))
            if len(dates) < len(self.dates[index]):
                for name, dollars in zip(cost, parts, strict=False):
                    cost[name] += dollars
                cost["dwell"] -= self.idle_paid[index]
                self.spots[index], self.dates[index], self.idle_paid[index] = spot, dates, 0
        self.day += 1
        last = self.day == instance.horizon_days
        if last or instance.costs.final_dwell:
            hour = 24 * self.day if last else 24 * (self.day - 1)
            for index, (_, free) in enumerate(self.spots):
                owed = closing_dwell(instance, free, index in self.used, hour)
                cost["dwell"] += owed - self.idle_paid[index]
                self.idle_paid[index] = owed
        return {"total": sum(cost.values()), **cost}, rejected
