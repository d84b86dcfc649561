"""The quick search, which large windows get, is exact; and small windows keep their plans."""

import hashlib
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import lapgym
from lapgym import SolverError
from lapgym.problem.window import assignment_of, whole_window
from lapgym.solvers.flow import watched
from tests import brute_force
from tests.rollouts import dollars
from tests.solvers.problems import big_window
from tests.strategies import decision_windows, instances, random_instance, seeds


def solved(instance, decision_window, quick, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(watched, "INSTANT_LEGS", -1)
        patch.setattr(watched, "PLAIN_LOADS", -1 if quick else 10**6)
        return lapgym.solve_window(whole_window(instance, decision_window), "flow", **options)


def priced(instance, decision_window, solution):
    assignment = assignment_of(instance, solution.choices)
    return lapgym.price_plan(instance, assignment, decision_window=decision_window).cost.total


@settings(max_examples=300)
@given(instances(loads=(0, 50), trucks=(0, 12), equipment=False), decision_windows)
def test_the_quick_search_equals_a_dense_assignment(instance, decision_window):
    solution = solved(instance, decision_window, quick=True)
    assert solution.optimal
    assert solution.cost == dollars(brute_force.dense_assignment(instance, decision_window))
    assert solution.cost == dollars(priced(instance, decision_window, solution))


def test_a_window_past_the_plain_searchs_size_equals_a_dense_assignment():
    instance = random_instance(5, loads=(450, 450), trucks=(40, 40), days=(9, 9), equipment=False)
    instance = replace(instance, costs=lapgym.Costs(max_lateness=3))
    assert lapgym.solve(instance).cost.total == dollars(brute_force.dense_assignment(instance))


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("dear", ["rate", "own prices", "end prices"])
def test_small_legs_are_not_lost_beside_huge_prices(dear, quick):
    instance = lapgym.generate(lapgym.GridScenario(loads=300, trucks=150, horizon_days=8), 1)
    ample = replace(instance, costs=lapgym.Costs(empty=0.005, dwell=0.0025, subcontract=10))
    served = lapgym.solve(ample).assignment
    ample = replace(ample, loads=[load for load in ample.loads if served[load.id]])
    least = lapgym.solve(ample).cost
    assert least.subcontract == 0  # so dearer subcontracts leave the optimum where it is

    instance, end_prices = ample, None
    if dear == "rate":
        instance = replace(ample, costs=replace(ample.costs, subcontract=1e9))
    elif dear == "own prices":
        instance = replace(ample, loads=[replace(load, subcontract=1e9) for load in ample.loads])
    else:  # the same for every way to end, so that they favour no plan
        end_prices = np.full(len(ample.trucks) + len(ample.loads), 2.0**42)
        ample = instance = replace(ample, costs=replace(ample.costs, dwell=0))
        least = lapgym.solve(ample).cost
    solution = solved(instance, None, quick, end_prices=end_prices)
    assert solution.optimal
    assert priced(ample, None, solution) == dollars(least.total)


@settings(max_examples=100)
@given(instances(equipment=False), seeds)
def test_end_prices_up_to_their_limit_equal_brute_force_in_fractions(instance, seed):
    instance = replace(instance, costs=replace(instance.costs, dwell=0))  # or ends would round
    fleet, plans = len(instance.trucks), brute_force.plans(instance, None)
    prices = 1e19 * np.random.default_rng(seed).integers(-1, 2, fleet + len(instance.loads))

    def exact(choices):
        last = {choice: fleet + load for load, choice in enumerate(choices)}
        ends = [prices[last.get(truck + 1, truck)] for truck in range(fleet)]
        return sum(map(Fraction, [plans[choices], *ends]))

    for quick in (False, True):
        choices = solved(instance, None, quick, end_prices=prices).choices
        assert exact(tuple(choices)) - min(map(exact, plans)) < 1e-5


@settings(max_examples=100)
@given(instances(loads=(20, 50), trucks=(2, 12), equipment=False), decision_windows, seeds)
def test_a_stopped_search_has_a_sound_plan_and_a_true_bound(instance, decision_window, seed):
    # Stop where a search on other costs ends: any strongly feasible tree must give a true bound.
    rng, least_cost_tree = np.random.default_rng(seed), watched.least_cost_tree

    def stop_short(network, quick, watch):
        costs = network.cost.copy()
        network.cost[:] += rng.normal(0, rng.choice([1, 30, 1000]), len(costs))
        tree = least_cost_tree(network, False, watch)
        network.cost[:] = costs
        restore_potentials(network, tree)
        watch[watched.STOP] = network.first[-1] > 0
        return tree

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(watched, "least_cost_tree", stop_short)
        solution = solved(instance, decision_window, quick=True, time_limit=600)
    least = brute_force.dense_assignment(instance, decision_window)
    assert solution.bound - 1e-6 <= least <= solution.cost + 1e-6
    assert solution.cost == dollars(priced(instance, decision_window, solution))


def restore_potentials(network, tree):
    sink, parents = len(network.load) - 1, tree.nodes["parent"].tolist()
    for tail in range(sink):
        for arc in range(network.first[tail], network.first[tail + 1]):
            head = network.head[arc]
            if parents[tail] == head:
                tree.nodes["step"][tail] = network.cost[arc]
            elif parents[head] == tail:
                tree.nodes["step"][head] = -network.cost[arc]
    for _ in range(sink):
        tree.potential[:] = tree.potential[parents] + tree.nodes["step"]


def test_a_time_limit_stops_the_flow_part_way():
    window = big_window(50_000, 3000, cities=5)
    at_once, later = (lapgym.solve_window(window, time_limit=seconds) for seconds in (0, 0.5))
    assert (later.method, later.optimal, at_once.optimal) == ("flow", False, False)
    assert at_once.bound <= later.bound < later.cost < at_once.cost
    assert lapgym.solve_window(big_window(600, 20), time_limit=600).optimal


def test_solve_warns_of_a_flow_that_ran_out_of_time():
    instance = lapgym.generate(lapgym.GridScenario(loads=600, trucks=30), 0)
    with pytest.warns(RuntimeWarning, match="not proven optimal"):
        solution = lapgym.solve(instance, time_limit=0)
    assert not solution.optimal
    assert solution.bound <= lapgym.solve(instance).cost.total < solution.cost.total


def test_a_network_that_memory_cannot_hold_is_one_clear_error(monkeypatch):
    build = watched.build_network

    def no_room(*arguments):
        if len(arguments[3]):
            raise MemoryError
        return build(*arguments)

    monkeypatch.setattr(watched, "build_network", no_room)
    with pytest.raises(SolverError, match="more memory than there is"):
        lapgym.solve_window(big_window(600, 20))


RELEASED_PLANS = {
    ("paper-10", "static"): "7c68c660691a",
    ("paper-50-late", "milp-3-1"): "141a6f1604a6",
    ("market", "static"): "d9f29bc9957f",
    ("market-notice", "milp-5-1"): "4b12445c8a4f",
    ("market-large", "milp-1-1"): "b6c5087fe9e2",
}


@pytest.mark.parametrize(("scenario", "agent"), RELEASED_PLANS)
def test_ties_in_small_windows_fall_as_in_the_release(scenario, agent):
    plans = [lapgym.play(agent, scenario, seed=seed).plan.assignment for seed in range(2)]
    digest = hashlib.sha256(str([sorted(plan.items()) for plan in plans]).encode()).hexdigest()
    assert digest[:12] == RELEASED_PLANS[scenario, agent]
