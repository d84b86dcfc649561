"""Scenarios, given instances and users' generators; slots and seeds."""

from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given

import lapgym
from lapgym import InputError, LAPEnv
from lapgym.simulation.batch import next_seeds
from tests import brute_force
from tests.case_files import CASES, case
from tests.envs.sample_sources import varied
from tests.rollouts import assert_same, finish, started
from tests.strategies import busy_instances, windows


def test_the_default_is_paper_10_with_three_days_known_and_one_committed():
    env = gym.make("lapgym/LAP-v0").unwrapped
    env.reset(seed=7)
    assert env.instance == lapgym.generate("paper-10", seed=7)
    assert (env.knowledge_window, env.decision_window) == (3, 1)
    assert env.action_space == gym.spaces.MultiDiscrete([4] * env.due_slots)


@given(busy_instances(), windows)
def test_an_instance_gets_the_slots_it_needs_and_is_refused_with_fewer(instance, windows):
    by_hand, due, known = brute_force.Dispatch(instance, *windows), 0, 0
    for _ in range(instance.horizon_days):
        due, known = max(due, len(by_hand.due)), max(known, len(by_hand.revealed))
        by_hand.step([0] * due)
    env, _ = started(instance, windows)
    assert (env.due_slots, env.load_slots) == (due, known)
    for name, needed in (("due_slots", due), ("load_slots", known)):
        if needed > 1:
            with pytest.raises(InputError, match=f"{name}={needed}"):
                started(instance, windows, **{name: needed - 1})


def test_slots_can_be_set():
    env = LAPEnv(due_slots=40, load_slots=60)
    assert env.action_space.shape == (40,)
    assert env.reset(seed=0)[0]["loads"].shape == (60 * len(lapgym.LOAD_FEATURES),)


@pytest.mark.parametrize("windows", [(1, 1), (5, 3), (30, 30)])
def test_a_scenario_plays_the_same_instance_and_drops_no_load_whatever_the_windows(windows):
    env = LAPEnv("market", knowledge_window=windows[0], decision_window=windows[1])
    env.reset(seed=11)
    finish(env)
    assert list(env.assignment) == [load.id for load in lapgym.generate("market", 11).loads]


def test_a_generators_maps_costs_horizons_and_loads_may_all_vary():
    env = LAPEnv(generator=varied)
    for seed in range(100, 160):
        alone, observation = started(
            varied(seed), due_slots=env.due_slots, load_slots=env.load_slots
        )
        steps, expected = [env.reset(seed=seed), *finish(env)], [(observation,), *finish(alone)]
        for step, other in zip(steps, expected, strict=True):
            assert_same({name: step[0][name] for name in other[0]}, other[0])
        assert_same([step[1:] for step in steps[1:]], [step[1:] for step in expected[1:]])
        assert env.instance == varied(seed)


def test_a_view_keeps_nothing_of_the_instances_played_before():
    env = LAPEnv(generator=varied)
    for seed in range(40):
        env.reset(seed=seed)
        assert_same(env.view(), started(varied(seed), due_slots=env.due_slots)[0].view())


def crowded(instance):
    return replace(instance, loads=[replace(instance.loads[0], id=f"L{n}") for n in range(99)])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (crowded, "due_slots=99, load_slots=99"),
        (lambda instance: replace(instance, trucks=[]), "has 0 trucks.* for 1"),
        (
            lambda instance: replace(instance, trucks=[lapgym.Truck("T1", "A", equipment=[])]),
            "fits",
        ),
        (lambda instance: None, "Expected an Instance"),
    ],
)
def test_a_generated_instance_that_does_not_fit_is_refused_and_changes_nothing(change, message):
    usual = case("look-ahead")
    env, untouched = (
        LAPEnv(generator=lambda seed: change(usual) if seed == 500 else usual) for _ in range(2)
    )
    env.reset(seed=1)
    untouched.reset(seed=1)
    with pytest.raises(InputError, match=message):
        env.reset(seed=500)
    assert_same(finish(env), finish(untouched))


def test_a_seed_picks_among_given_instances():
    instances = [varied(seed) for seed in range(3)]
    env = LAPEnv(instance=instances)
    for seed in range(6):
        env.reset(seed=seed)
        assert env.instance is instances[seed % 3]


def test_an_instance_may_be_given_as_its_file():
    env = LAPEnv(instance=CASES / "plain.json")
    env.reset()
    assert env.instance == case("plain")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenario": "paper10"}, "Did you mean 'paper-10'"),
        ({"scenario": "market", "generator": varied}, "only one of"),
        ({"instance": []}, "empty list"),
        ({"instance": {"loads": []}}, "Expected an Instance"),
        ({"instance": [case("look-ahead"), case("plain")]}, "same number"),
        ({"generator": "market"}, "generator is"),
        ({"knowledge_window": 2, "decision_window": 3}, "T <= K"),
        ({"knowledge_window": 0}, "knowledge_window"),
        ({"decision_window": 1.5}, "decision_window"),
        ({"due_slots": 0}, "due_slots"),
        ({"load_slots": 2}, "No load is ever dropped"),
        ({"strict": "yes"}, "strict"),
    ],
)
@pytest.mark.parametrize("make", [gym.make, gym.make_vec])
def test_a_bad_option_is_named(make, options, message):
    with pytest.raises(InputError, match=message):
        make("lapgym/LAP-v0", **options)


def seeds_drawn(first_seed, count):
    asked, instance = [], case("look-ahead")
    env = LAPEnv(generator=lambda seed: asked.append(seed) or instance)
    asked.clear()
    env.reset(seed=first_seed)
    for _ in range(count):
        env.reset()
    return asked


def test_unseeded_resets_are_new_each_time_and_repeat_after_the_same_seed():
    assert seeds_drawn(3, 50) == seeds_drawn(3, 50)
    assert len({*seeds_drawn(3, 50), *seeds_drawn(4, 50), *seeds_drawn(None, 50)}) == 3 * 51


def test_unseeded_resets_never_draw_a_test_seed():
    rows = np.arange(200_000)
    drawn = next_seeds(rows % 1000 + lapgym.TEST_SEEDS[0], rows // 1000, rows)
    assert min(drawn.min(), *seeds_drawn(None, 50)) > lapgym.TEST_SEEDS[-1]
    assert len(lapgym.TEST_SEEDS) == 1000
