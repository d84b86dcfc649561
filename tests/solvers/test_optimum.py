"""Both solvers find the true optimum."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import lapgym
from tests import brute_force
from tests.case_files import EXPECTED_TOTALS, HOME_TOTALS, case, outside_data
from tests.rollouts import any_action, dollars, started
from tests.strategies import (
    busy_instances,
    decision_windows,
    instances,
    nothing_at_all,
    seeds,
    windows,
)

both_solvers = pytest.mark.parametrize("method", ["auto", "milp"])


@both_solvers
@pytest.mark.parametrize(
    ("name", "agent"),
    [(name, agent) for name in EXPECTED_TOTALS for agent in EXPECTED_TOTALS[name]],
)
def test_each_expected_total_is_met(name, agent, method):
    episode = lapgym.play(agent, case(name), method=method)
    assert episode.cost.total == pytest.approx(EXPECTED_TOTALS[name][agent], abs=1e-4)
    assert episode.details["optimal"]
    assert episode.rejected == 0
    if name != "equipment":
        assert episode.details["solver"] == {"auto": "flow", "milp": "milp"}[method]


@both_solvers
@pytest.mark.parametrize("name", HOME_TOTALS)
def test_each_expected_total_with_homes_is_met(name, method):
    episodes = {agent: lapgym.play(agent, case(name), method=method) for agent in HOME_TOTALS[name]}
    totals = {agent: episode.cost.total for agent, episode in episodes.items()}
    assert totals == pytest.approx(HOME_TOTALS[name], abs=1e-4)
    assert not any(episode.rejected for episode in episodes.values())


def test_the_multi_depot_benchmark_solves_to_its_published_optimum():
    solution = lapgym.solve(lapgym.load_instance(outside_data("mdvsp-n50m2s0.json")))
    assert solution.optimal
    assert solution.cost.total == dollars(214_727)


def assert_cheapest(instance, method, decision_window):
    plans = brute_force.plans(instance, decision_window)
    solution = lapgym.solve(instance, method, decision_window=decision_window)
    assert plans[brute_force.numbered(instance, solution.assignment)] == dollars(
        min(plans.values())
    )
    assert solution.cost.total == dollars(min(plans.values()))
    assert solution.optimal
    assert solution.bound == solution.cost.total


@settings(max_examples=400)
@given(instances(equipment=False), decision_windows)
def test_the_flow_equals_brute_force(instance, decision_window):
    assert_cheapest(instance, "flow", decision_window)


@both_solvers
@settings(max_examples=150)
@given(instances(), decision_windows)
def test_equipment_or_none_the_solvers_equal_brute_force(method, instance, decision_window):
    assert_cheapest(instance, method, decision_window)


@settings(max_examples=60)
@given(instances(loads=(30, 90), trucks=(2, 20), days=(1, 12), equipment=False), decision_windows)
def test_the_flow_equals_a_dense_assignment(instance, decision_window):
    solution = lapgym.solve(instance, "flow", decision_window=decision_window)
    assert solution.cost.total == dollars(brute_force.dense_assignment(instance, decision_window))


@both_solvers
@pytest.mark.parametrize("scenario", ["paper-10", "paper-50-late"])
def test_the_papers_instances_equal_a_dense_assignment(scenario, method):
    instance = lapgym.generate(scenario, 3)
    expected = brute_force.dense_assignment(instance)
    assert lapgym.solve(instance, method).cost.total == dollars(expected)


@settings(max_examples=60)
@given(instances(loads=(3, 7), trucks=(1, 2), days=(2, 5)), windows, seeds)
def test_both_solvers_equal_brute_force_window_by_window(instance, windows, seed):
    env, _ = started(instance, windows)
    by_hand, rng = brute_force.Dispatch(instance, *windows), np.random.default_rng(seed)
    for _ in range(instance.horizon_days):
        plans = by_hand.window_plans()
        for method in ("auto", "milp"):
            solution = lapgym.solve_window(env.view(), method)
            assert solution.cost == dollars(min(plans.values()))
            assert plans[tuple(solution.choices)] == dollars(solution.cost)
        action = any_action(env.action_space, rng)
        env.step(action)
        by_hand.step(action)


@pytest.mark.parametrize("scenario", ["paper-50-late", "market-notice"])
def test_the_solvers_agree_on_each_window_of_a_scenario(scenario):
    env, over = lapgym.LAPEnv(scenario, knowledge_window=5), False
    env.reset(seed=1)
    while not over:
        view = env.view()
        flow, milp = (lapgym.solve_window(view, method) for method in ("flow", "milp"))
        assert flow.cost == dollars(milp.cost)
        over = env.step(view.action(flow.choices))[2]


@both_solvers
@settings(max_examples=50)
@given(instances(), seeds)
def test_end_prices_are_added_to_the_way_each_truck_ends(method, instance, seed):
    fleet = len(instance.trucks)
    prices = np.random.default_rng(seed).uniform(-2000, 2000, fleet + len(instance.loads))

    def priced(choices):
        last = {choice: fleet + load for load, choice in enumerate(choices)}
        return plans[choices] + sum(prices[last.get(truck + 1, truck)] for truck in range(fleet))

    plans = brute_force.plans(instance, 9)
    solution = lapgym.solve_window(started(instance, (9, 9))[0].view(), method, end_prices=prices)
    assert solution.cost == dollars(min(map(priced, plans)))
    assert solution.cost == dollars(priced(tuple(solution.choices)))


@settings(max_examples=25)
@given(busy_instances(trucks=(2, 5), equipment=False))
def test_fleets_that_share_no_load_are_solved_as_flows(instance):
    kinds = ["van", "reefer", "tank"]
    instance = replace(
        instance,
        trucks=[replace(t, equipment=[kinds[n % 2]]) for n, t in enumerate(instance.trucks)],
        loads=[replace(load, equipment=kinds[n % 3]) for n, load in enumerate(instance.loads)],
    )
    solution = lapgym.solve(instance)
    assert solution.method == "flow"
    assert solution.cost.total == dollars(lapgym.solve(instance, "milp").cost.total)


@both_solvers
def test_no_loads_no_trucks_and_no_cities_are_solved(method):
    instance = case("look-ahead")
    assert lapgym.solve(replace(instance, loads=[]), method).cost.total == 25 * 48
    assert lapgym.solve(replace(instance, trucks=[]), method).cost.total == 250 * (10 + 6 + 6)
    assert lapgym.solve(nothing_at_all(), method).cost.total == 0


@both_solvers
def test_an_instance_in_which_everything_is_free_costs_nothing(method):
    free = lapgym.Costs(empty=0, dwell=0, lateness=0, subcontract=0)
    solution = lapgym.solve(replace(case("look-ahead"), costs=free), method)
    assert (solution.cost.total, solution.optimal) == (0, True)
