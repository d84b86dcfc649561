"""Checking and pricing a finished plan."""

import itertools
from dataclasses import replace

import pytest
from hypothesis import given

import lapgym
from lapgym import City, Costs, InputError, Instance, Load, Truck, price_plan
from tests import brute_force
from tests.case_files import case
from tests.rollouts import dollars
from tests.strategies import decision_windows, home_instances, instances


@given(
    instances(loads=(0, 4), trucks=(0, 2)) | home_instances(loads=(0, 4), trucks=(1, 2)),
    decision_windows,
)
def test_every_plan_is_priced_or_refused_as_brute_force_says(instance, decision_window):
    feasible = brute_force.plans(instance, decision_window)
    for choices in itertools.product(range(len(instance.trucks) + 1), repeat=len(instance.loads)):
        assignment = brute_force.named(instance, choices)
        if choices in feasible:
            plan = price_plan(instance, assignment, decision_window=decision_window)
            jobs = *plan.legs, *plan.visits
            parts = sum(job.cost.total for job in jobs) + sum(plan.closing_dwell.values())
            assert [plan.cost.total, parts] == dollars([feasible[choices]] * 2)
        else:
            with pytest.raises(InputError, match="cannot take load"):
                price_plan(instance, assignment, decision_window=decision_window)


def test_a_plan_is_priced_by_part_and_by_load():
    # The truck drives 5 h to L1, 5 h late. Lateness does not carry over, so it is free at hour 2:
    # 2 h late for L2, which it delivers at hour 7.
    plan = price_plan(case("reached-through-a-chain"), {"L1": "T1", "L2": "T1"})
    legs = [(leg.from_city, leg.free, leg.deadhead_hours, leg.late_hours) for leg in plan.legs]
    assert legs == [("A", 0, 5, 5), ("C", 2, 0, 2)]
    assert [leg.cost.total for leg in plan.legs] == [5 * 50 + 5 * 25, 2 * 25]
    assert plan.closing_dwell == {"T1": 17 * 25}
    assert plan.empty_share == 5 / (5 + 2 + 7)


def test_subcontracted_loads_are_counted_and_drive_no_hours():
    plan = price_plan(case("reached-through-a-chain"), {"L1": "T1", "L2": None})
    assert (plan.subcontracted, plan.cost.subcontract, plan.empty_share) == (1, 7 * 250, 5 / 7)


def test_a_truck_cannot_set_out_before_the_load_is_committed():
    instance = case("told-too-late")
    assert price_plan(instance, {"L1": "T1"}, decision_window=2).legs[0].leave == 24
    with pytest.raises(InputError, match="6 h late"):
        price_plan(instance, {"L1": "T1"}, decision_window=1)


def one_leg(deadhead_hours, **costs):
    return Instance(
        horizon_days=1,
        cities=[City("A"), City("B")],
        travel_hours=[[0, deadhead_hours], [1, 0]],
        trucks=[Truck("T1", "A")],
        loads=[Load("L1", "B", "A", 10, duration=100)],
        costs=Costs(**costs),
    )


@pytest.mark.parametrize(("excess", "allowed"), [(0, True), (0.5e-9, True), (2e-9, False)])
@pytest.mark.parametrize("limit", ["max_lateness", "max_dwell"])
def test_limits_hold_within_a_billionth_of_an_hour_everywhere(limit, excess, allowed):
    instance = one_leg(13 + excess if limit == "max_lateness" else 7 - excess, **{limit: 3})
    expected = {"L1": "T1" if allowed else None}
    assert lapgym.solve(instance, "flow").assignment == expected
    assert lapgym.solve(instance, "milp").assignment == expected
    assert lapgym.play(lambda observation, view: [1], instance).plan.assignment == expected
    if not allowed:
        with pytest.raises(InputError, match=limit):
            price_plan(instance, {"L1": "T1"})


def test_without_final_dwell_only_a_truck_that_never_served_pays_closing_dwell():
    trucks = [Truck("T1", "A"), Truck("T2", "A", available_at=8), Truck("T3", "A", available_at=99)]
    instance = replace(case("look-ahead"), trucks=trucks, costs=Costs(final_dwell=False))
    plan = price_plan(instance, {"L1": "T1", "L2": None, "L3": None})
    assert plan.closing_dwell == {"T1": 0, "T2": 40 * 25, "T3": 0}


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ({"L1": None, "L2": None}, "leaves out load 'L3'"),
        ({"L1": None, "L2": None, "L3": None, "L4": None}, "no load 'L4'"),
        ({"L1": "T2", "L2": None, "L3": None}, "no truck 'T2'"),
        ({"L1": 0, "L2": None, "L3": None}, "no truck 0"),
        ([None, None, None], "Give a dict"),
    ],
)
def test_a_plan_with_a_wrong_or_missing_name_is_refused(assignment, message):
    with pytest.raises(InputError, match=message):
        price_plan(case("look-ahead"), assignment)
