"""Prices on pairs and ends steer every solver to the true optimum, and duals add up to it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import lapgym
from lapgym import City, InputError, Instance, Load, Truck
from lapgym.problem.window import whole_window
from tests.case_files import case
from tests.rollouts import dollars
from tests.solvers.priced import priced_windows
from tests.strategies import busy_instances


def assert_optimal(problem, method):
    solution = lapgym.solve_window(problem.window, method, **problem.prices)
    assert problem.plans[tuple(solution.choices)] == dollars(problem.optimum)
    assert solution.cost == dollars(problem.optimum)
    assert solution.optimal


@settings(max_examples=400)
@given(priced_windows())
def test_our_solvers_equal_brute_force(problem):
    assert_optimal(problem, "auto")


@settings(max_examples=120)
@given(priced_windows())
def test_the_milp_equals_brute_force(problem):
    assert_optimal(problem, "milp")


@settings(max_examples=200)
@given(priced_windows())
def test_no_plan_is_cheaper_than_its_loads_and_trucks_prices(problem):
    solution = lapgym.solve_window(problem.window, duals=True, **problem.prices)
    assert (solution.load_prices <= problem.window.subcontract_prices + 1e-6).all()
    total = solution.load_prices.sum() + solution.truck_prices.sum()
    assert total <= problem.optimum + 1e-5
    if solution.method == "flow" or len(solution.truck_prices) == 1:  # the LP is then exact
        assert total == dollars(problem.optimum)


@settings(max_examples=40)
@given(busy_instances(equipment=False))
def test_a_loads_price_lies_between_its_cost_to_lose_and_to_have_twice(instance):
    def cost(loads):
        return lapgym.solve(replace(instance, loads=loads)).cost.total

    solution, loads = (
        lapgym.solve_window(whole_window(instance), duals=True),
        instance.service_order,
    )
    assert solution.load_prices.sum() + solution.truck_prices.sum() == dollars(solution.cost)
    for load, price in zip(loads[:4], solution.load_prices, strict=False):
        assert price <= cost([*loads, replace(load, id="twin")]) - solution.cost + 1e-5 or (
            instance.duration(load) <= instance.costs.max_lateness  # one truck may haul both
        )
        assert price >= solution.cost - cost([each for each in loads if each is not load]) - 1e-5


@pytest.mark.parametrize(
    "prices", [{}, {"pair_prices": np.array([[0, 1e-9]])}], ids=["flow", "tours"]
)
def test_duals_are_midway_between_the_highest_and_the_lowest(prices):
    """The load costs $100 on the near truck and $300 on the far one, which would haul a second."""
    instance = Instance(
        horizon_days=1,
        cities=[City("A"), City("Near"), City("Far")],
        travel_hours=[[0, 2, 6], [2, 0, 4], [6, 4, 0]],
        trucks=[Truck("T1", "Near"), Truck("T2", "Far")],
        loads=[Load("L1", "A", "Far", 10)],
        costs=lapgym.Costs(dwell=0),
    )
    solution = lapgym.solve_window(whole_window(instance), duals=True, **prices)
    assert solution.load_prices == pytest.approx([200])
    assert solution.truck_prices == pytest.approx([-100, 0])


def test_duals_come_only_when_asked_for_and_change_no_plan():
    window = whole_window(case("homes"))
    plain, dual = lapgym.solve_window(window), lapgym.solve_window(window, "milp", duals=True)
    assert (plain.load_prices, plain.truck_prices) == (None, None)
    assert dual.load_prices.sum() + dual.truck_prices.sum() <= dual.cost + 1e-6
    assert dual.cost == dollars(plain.cost)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pair_prices": np.zeros((1, 3))}, r"shape \(3, 1\)"),
        ({"pair_prices": np.full((3, 1), math.nan)}, "out of range"),
        ({"pair_prices": np.full((3, 1), -math.inf)}, "out of range"),
        ({"end_prices": np.zeros((1, 3))}, r"shape \(1, 4\)"),
        ({"end_prices": np.full((1, 4), math.inf)}, "finite"),
        ({"duals": True, "fixed": {0: 0}}, "no duals with fixed"),
        ({"effort": -1}, "effort is -1"),
    ],
)
def test_bad_prices_and_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        lapgym.solve_window(whole_window(case("look-ahead")), **options)
