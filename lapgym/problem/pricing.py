"""Checking and pricing a finished plan.

This is the one deliberate second statement of the rules in `rules.py`: plain Python that shares no
code with the compiled paths, so that the tests can hold those against it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from lapgym import checks
from lapgym.errors import InputError, suggest
from lapgym.problem.costs import CostParts
from lapgym.problem.entities import Load
from lapgym.problem.instance import Instance

_TOLERANCE_HOURS = 1e-9

Assignment = Mapping[str, str | None]
"""Each load's id, with its truck's id or None for a subcontracted load."""


@dataclass(frozen=True)
class Leg:
    """How one load is served.

    The truck is free in `from_city` at hour `free`, sets out at `leave`, and drives
    `deadhead_hours` to the pickup. A subcontracted load has no truck, and zeros for those hours.
    """

    load: Load
    loaded_hours: float
    cost: CostParts
    truck: str | None = None
    from_city: str | None = None
    free: float = 0.0
    leave: float = 0.0
    deadhead_hours: float = 0.0
    dwell_hours: float = 0.0
    late_hours: float = 0.0

    @property
    def delivery(self) -> float:
        return self.load.pickup + self.loaded_hours


@dataclass(frozen=True)
class Plan:
    """A feasible assignment with its price.

    Attributes:
        legs: One for each load, in service order.
        closing_dwell: Dollars each truck pays for standing until the horizon's end.
        cost: The legs and the closing dwell together.
    """

    legs: tuple[Leg, ...]
    closing_dwell: Mapping[str, float]
    cost: CostParts

    @property
    def assignment(self) -> dict[str, str | None]:
        return {leg.load.id: leg.truck for leg in self.legs}

    @property
    def subcontracted(self) -> int:
        """How many loads are given away."""
        return sum(leg.truck is None for leg in self.legs)

    @property
    def empty_share(self) -> float:
        """The fleet's empty hours as a share of its empty and loaded hours."""
        empty = sum(leg.deadhead_hours for leg in self.legs)
        loaded = sum(leg.loaded_hours for leg in self.legs if leg.truck is not None)
        return empty / (empty + loaded) if empty else 0.0


def price_plan(
    instance: Instance, assignment: Assignment, *, decision_window: int | None = None
) -> Plan:
    """Check an assignment against the rules and price it, by part and by load.

    With a `decision_window`, no truck sets out for a load before that load is committed. Without
    one the plan is static: everything is committed at the start.
    """
    if decision_window is not None:
        checks.whole(decision_window, "decision_window", low=1)
    check_names(instance, assignment)
    costs = instance.costs
    trucks = {truck.id: truck for truck in instance.trucks}
    whereabouts = {truck.id: (truck.city, truck.available_at) for truck in instance.trucks}
    legs = []
    for load in instance.service_order:
        if load.id not in assignment:
            raise InputError(f"The plan leaves out load {load.id!r}. Give it a truck, or None.")
        truck, duration = assignment[load.id], instance.duration(load)
        if truck is None:
            legs.append(
                Leg(load, duration, CostParts(subcontract=instance.subcontract_price(load)))
            )
            continue
        if not trucks[truck].fits(load):
            raise _infeasible(truck, load, f"it has no {load.equipment!r} equipment")
        city, free = whereabouts[truck]
        empty = instance.travel(city, load.origin)
        leave = free if decision_window is None else max(free, 24.0 * (load.day - decision_window))
        late = max(0.0, leave + empty - load.pickup)
        dwell = max(0.0, max(leave + empty, load.pickup) - free - empty)
        if late > costs.max_lateness + _TOLERANCE_HOURS:
            reason = f"it would be {late:g} h late, and max_lateness is {costs.max_lateness:g}"
            raise _infeasible(truck, load, reason)
        if costs.max_dwell is not None and dwell > costs.max_dwell + _TOLERANCE_HOURS:
            reason = f"it would dwell {dwell:g} h, and max_dwell is {costs.max_dwell:g}"
            raise _infeasible(truck, load, reason)
        cost = CostParts(
            empty=costs.empty * empty, dwell=costs.dwell * dwell, lateness=costs.lateness * late
        )
        legs.append(Leg(load, duration, cost, truck, city, free, leave, empty, dwell, late))
        whereabouts[truck] = (load.destination, instance.delivery(load))

    excused = set() if costs.final_dwell else set(assignment.values())
    closing = {
        truck: 0.0 if truck in excused else costs.dwell * max(0, 24 * instance.horizon_days - free)
        for truck, (_, free) in whereabouts.items()
    }
    total = sum((leg.cost for leg in legs), CostParts(dwell=sum(closing.values(), 0.0)))
    return Plan(tuple(legs), closing, total)


def check_names(instance: Instance, assignment: Assignment) -> None:
    """Refuse an assignment that names a load or a truck the instance does not have."""
    if not isinstance(assignment, Mapping):
        raise InputError(
            f"Expected an assignment and got a {type(assignment).__name__}. "
            "Give a dict from load ids to truck ids or None."
        )
    loads = dict.fromkeys(load.id for load in instance.loads)
    trucks = dict.fromkeys(truck.id for truck in instance.trucks)
    for load, truck in assignment.items():
        if load not in loads:
            raise InputError(f"There is no load {load!r}. {suggest(load, loads)}")
        if truck is not None and not (isinstance(truck, str) and truck in trucks):
            raise InputError(
                f"load {load!r}: there is no truck {truck!r}. {suggest(truck, trucks)}"
            )


def _infeasible(truck: str, load: Load, reason: str) -> InputError:
    return InputError(
        f"Truck {truck!r} cannot take load {load.id!r}: {reason}. "
        "Give the load to another truck, or subcontract it."
    )
