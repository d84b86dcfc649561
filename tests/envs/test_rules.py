"""Steps, rewards and masks, held against an episode kept by hand."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from hypothesis import given, settings

import lapgym
from lapgym import Costs, InputError, LAPEnv
from tests import brute_force
from tests.case_files import case
from tests.rollouts import SCENARIOS_WITH_IDS, any_action, assert_same, dollars, finish, started
from tests.strategies import (
    home_instances,
    instances,
    nothing_at_all,
    seeds,
    steady_instances,
    windows,
)


def rewards(env, actions):
    return [env.step(action)[1] for action in actions]


def test_rewards_of_hauling_the_longer_load():
    # Service order is L2 (delivered at 18), L1 (22), L3. Step 0 is 12 h of dwell and L2's 6 h
    # given away. Step 1 is L3's 6 h given away and dwell from 22 to 48.
    env, _ = started(case("look-ahead"), (1, 1))
    assert rewards(env, [[0, 1], [0, 0]]) == [-1800, -2150]
    assert env.assignment == {"L2": None, "L1": "T1", "L3": None}


def test_idle_hours_are_paid_as_they_pass_and_only_once():
    instance = replace(case("told-too-late"), travel_hours=[[0, 10], [10, 0]])
    env, _ = started(instance, (1, 1))
    # Steps are held at -24, 0, 24 and 48. The truck stands until 62, drives 10 h, is free at 82.
    assert rewards(env, [[0], [0], [0], [1]]) == [0, -600, -600, -(25 * 14 + 50 * 10 + 25 * 14)]


def test_without_final_dwell_a_leg_pays_its_dwell_and_an_unused_truck_pays_at_the_end():
    instance = replace(
        case("told-too-late"), travel_hours=[[0, 10], [10, 0]], costs=Costs(final_dwell=False)
    )
    assert rewards(started(instance)[0], [[0], [0], [0], [1]]) == [0, 0, 0, -(25 * 62 + 50 * 10)]
    assert rewards(started(instance)[0], [[0]] * 4) == [0, 0, 0, -(25 * 96 + 250 * 10)]


@settings(max_examples=300)
@given(steady_instances(), windows, seeds)
def test_each_step_pays_what_it_should_and_the_return_is_minus_the_plan(instance, windows, seed):
    env, _ = started(instance, windows)
    by_hand, rng, total = brute_force.Dispatch(instance, *windows), np.random.default_rng(seed), 0
    for day in range(instance.horizon_days):
        action = any_action(env.action_space, rng)
        _, reward, terminated, truncated, info = env.step(action)
        cost, rejected = by_hand.step(action)
        assert info == {"cost": dollars(cost), "rejected": rejected}
        assert reward == -info["cost"]["total"]
        assert (terminated, truncated) == (day == instance.horizon_days - 1, False)
        assert env.assignment == by_hand.assignment
        total += reward
    plan = lapgym.price_plan(instance, env.assignment, decision_window=windows[1])
    assert -total == dollars(plan.cost.total)
    assert env.plan() == plan


@pytest.mark.parametrize("scenario", SCENARIOS_WITH_IDS)
def test_a_seeded_reset_plays_the_generated_instance(scenario):
    instance, env = lapgym.generate(scenario, 7), LAPEnv(scenario)
    given_env, observation = started(
        instance,
        lapgym.SCENARIOS[scenario].windows,
        due_slots=env.due_slots,
        load_slots=env.load_slots,
    )
    env.reset(seed=99)
    finish(env)
    assert_same(env.reset(seed=7)[0], observation)
    assert env.instance == instance
    steps = finish(env)
    assert_same(steps, finish(given_env))
    assert -sum(step[1] for step in steps) == dollars(env.plan().cost.total)


@settings(max_examples=300)
@given(
    instances(loads=(3, 7), trucks=(0, 2), days=(1, 3))
    | home_instances(loads=(3, 7), trucks=(1, 2), days=(1, 3)),
    windows,
    seeds,
)
def test_the_mask_is_true_exactly_where_some_chain_makes_the_choice(instance, windows, seed):
    env, observation = started(instance, windows)
    by_hand, rng = brute_force.Dispatch(instance, *windows), np.random.default_rng(seed)
    for _ in range(instance.horizon_days):
        expected = np.zeros((env.due_slots, len(instance.trucks) + 1), dtype=bool)
        expected[:, 0] = True
        for choices in by_hand.due_plans():
            expected[range(len(choices)), choices] = True
        assert_same(env.action_masks(), expected.ravel())
        assert np.array_equal(observation["action_mask"], expected.ravel())
        action = any_action(env.action_space, rng)
        observation = env.step(action)[0]
        by_hand.step(action)


def test_a_load_reached_through_a_chain_is_open_but_not_on_its_own():
    env, _ = started(case("reached-through-a-chain"))
    assert env.action_masks().all()
    assert copy.deepcopy(env).step([0, 1])[4]["rejected"] == 1
    assert env.step([1, 1])[1:] == (
        -850,
        True,
        False,
        {
            "cost": {"total": 850, "empty": 250, "dwell": 425, "lateness": 175, "subcontract": 0},
            "rejected": 0,
        },
    )


@settings(max_examples=150)
@given(steady_instances(), windows, seeds)
def test_strict_raises_just_when_a_choice_would_be_rejected(instance, windows, seed):
    (strict, _), (lenient, _) = started(instance, windows, strict=True), started(instance, windows)
    rng = np.random.default_rng(seed)
    for _ in range(instance.horizon_days):
        action = any_action(strict.action_space, rng) * (rng.random(strict.due_slots) < 0.6)
        if copy.deepcopy(lenient).step(action)[4]["rejected"]:
            with pytest.raises(InputError, match="cannot take load"):
                strict.step(action)
            action[:] = 0
        assert_same(strict.step(action), lenient.step(action))


def test_strict_names_the_truck_and_the_load():
    env, _ = started(case("look-ahead"), strict=True)
    with pytest.raises(InputError, match=r"'T1' cannot take load 'L1' \(entry 1"):
        env.step([1, 1])


OUTSIDE = [
    [1, 2, 0],
    [1, -1, 0],
    [1, 0, 2],  # past the due loads
    [1, 0],
    [[1, 0, 0]],
    [1, [0], 0],
    [1.5, 0, 0],
    [1, 0, 2**70],
    np.array([1, 0, 2**64 - 1], dtype=np.uint64),
    "100",
    None,
    1,
]


@pytest.mark.parametrize("action", OUTSIDE, ids=str)
def test_an_action_outside_the_space_raises_and_changes_nothing(action):
    env, untouched = (started(case("look-ahead"), due_slots=3)[0] for _ in range(2))
    with pytest.raises(InputError, match="outside the action space"):
        env.step(action)
    assert_same(finish(env), finish(untouched))


@pytest.mark.parametrize(
    "options", [{"seed": -1}, {"seed": 0.5}, {"seed": 2**63}, {"options": {"day": 3}}]
)
def test_a_bad_reset_raises_and_changes_nothing(options):
    env, untouched = LAPEnv(), LAPEnv()
    for each in (env, untouched):
        each.reset(seed=4)
        each.step(np.ones(each.due_slots, dtype=int))
    with pytest.raises(InputError, match=next(iter(options))):
        env.reset(**options)
    assert_same((finish(env), env.reset()), (finish(untouched), untouched.reset()))


def test_there_is_no_step_before_the_start_or_after_the_end():
    env = LAPEnv(instance=case("look-ahead"))
    for call in (lambda: env.step([0, 0]), env.view, env.action_masks, env.plan):
        with pytest.raises(ResetNeeded):
            call()
    env.reset()
    with pytest.raises(InputError, match="not over"):
        env.plan()
    finish(env)
    with pytest.raises(ResetNeeded):
        env.step([0, 0])


@pytest.mark.parametrize(
    ("instance", "total"),
    [
        (replace(case("look-ahead"), loads=[]), 25 * 48),
        (replace(case("look-ahead"), trucks=[]), 250 * 22),
        (nothing_at_all(), 0),
    ],
)
@pytest.mark.parametrize("windows", [(1, 1), (10**9, 10**9)])
def test_no_loads_no_trucks_and_no_cities_play_every_day(instance, total, windows):
    env, observation = started(instance, windows)
    steps = finish(env)
    assert (len(steps), -sum(step[1] for step in steps)) == (2, total)
    assert observation in env.observation_space
