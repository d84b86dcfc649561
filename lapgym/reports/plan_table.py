"""Plans as a table for a dispatcher: each truck's work in order, then the loads given away."""

from collections.abc import Iterator, Sequence

from lapgym.atomic import StrPath
from lapgym.problem.costs import COST_PARTS, CostParts
from lapgym.problem.instance import Instance
from lapgym.problem.pricing import Leg, Plan
from lapgym.rendering.captions import moment
from lapgym.reports.spreadsheet import write_csv

PLAN_VERSION = 1
COLUMNS = (
    "agent",
    "truck",
    "job",
    "load",
    "origin",
    "destination",
    "pickup",
    "delivery",
    "from",
    "free",
    "leave",
    "arrive",
    "loaded_hours",
    "empty_hours",
    "dwell_hours",
    "late_hours",
    *(f"{part}_cost" for part in COST_PARTS),
    "total_cost",
    "version",
)

_Row = dict[str, object]


def write_plans(path: StrPath, instance: Instance, plans: Sequence[tuple[str, Plan]]) -> None:
    """Write each agent's plan. Its rows add up to its cost, but for rounding to the cent."""
    rows = (
        row | {"agent": agent, "version": PLAN_VERSION}
        for agent, plan in plans
        for row in _rows(instance, plan)
    )
    write_csv(path, COLUMNS, ([row.get(column) for column in COLUMNS] for row in rows))


def _rows(instance: Instance, plan: Plan) -> Iterator[_Row]:
    legs: dict[str | None, list[Leg]] = {}
    for leg in plan.legs:
        legs.setdefault(leg.truck, []).append(leg)
    for truck in instance.trucks:
        city, free = truck.city, truck.available_at
        for leg in legs.get(truck.id, ()):
            yield _load(instance, leg) | _haul(instance, leg)
            city, free = leg.load.destination, leg.delivery
        dollars = plan.closing_dwell[truck.id]
        if dollars or truck.id not in legs:
            yield _dollars(CostParts(dwell=dollars)) | {
                "truck": truck.id,
                "job": "stand",
                "from": city,
                "free": moment(free, instance.start),
                "dwell_hours": round(max(0.0, 24 * instance.horizon_days - free), 2),
            }
    for leg in legs.get(None, ()):
        yield _load(instance, leg) | {"job": "subcontract"}


def _load(instance: Instance, leg: Leg) -> _Row:
    load = leg.load
    return _dollars(leg.cost) | {
        "load": load.id,
        "origin": load.origin,
        "destination": load.destination,
        "pickup": moment(load.pickup, instance.start),
        "delivery": moment(leg.delivery, instance.start),
        "loaded_hours": round(leg.loaded_hours, 2),
    }


def _haul(instance: Instance, leg: Leg) -> _Row:
    return {
        "truck": leg.truck,
        "job": "haul",
        "from": leg.from_city,
        "free": moment(leg.free, instance.start),
        "leave": moment(leg.leave, instance.start),
        "arrive": moment(leg.leave + leg.deadhead_hours, instance.start),
        "empty_hours": round(leg.deadhead_hours, 2),
        "dwell_hours": round(leg.dwell_hours, 2),
        "late_hours": round(leg.late_hours, 2),
    }


def _dollars(cost: CostParts) -> _Row:
    return {f"{part}_cost": round(dollars, 2) for part, dollars in cost.to_dict().items()}
