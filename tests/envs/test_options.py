"""Varying a scenario by keyword, choosing what a reset plays, and limits on an episode's steps."""

import json
import sys
from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode

import lapgym
from lapgym import SCENARIOS, Costs, InputError
from lapgym.cli.main import main
from tests.envs.sample_sources import varied
from tests.rollouts import assert_same, dollars, finish

BUSIER = replace(SCENARIOS["market"], trucks=12, loads_per_day=9, costs=Costs(empty=60))
VARIED = {"trucks": 12, "loads_per_day": 9, "costs": {"empty": 60}}


@pytest.mark.parametrize(
    "options",
    [
        VARIED,
        {"trucks": np.int64(12), "loads": 189, "costs": Costs(empty=60)},
        {"scenario": BUSIER},
        VARIED | {"costs": {"empty": np.int64(60)}},
        VARIED | {"cities": BUSIER.cities, "strict": False},
    ],
)
def test_an_altered_scenario_plays_and_survives_json(options):
    env = gym.make("lapgym/Market-v0", **options)
    envs = gym.make_vec("lapgym/MarketPrices-v0", 2, **options)
    for each in env, gym.make(EnvSpec.from_json(env.spec.to_json())):
        each.reset(seed=5)
        assert each.unwrapped.instance == BUSIER(5)
    for each in envs, gym.make_vec(EnvSpec.from_json(envs.spec.to_json())):
        each.reset(seed=4)
        assert each.unwrapped.simulator.instance(1) == BUSIER(5)


def test_varied_notice_survives_json():
    env = gym.make("lapgym/Market-v0", notice_weights={2: 1}, hour_weights=range(24))
    again = gym.make(EnvSpec.from_json(env.spec.to_json()))
    again.reset(seed=0)
    assert {load.notice_days for load in again.unwrapped.instance.loads} == {2}


def test_a_variation_keeps_what_it_does_not_name():
    env = lapgym.LAPEnv(
        "paper-10-late", loads_per_day=2, costs={"empty": 60}, changes={"cancelled": 1}
    )
    env.reset(seed=0)
    assert env.instance.costs == Costs(empty=60, max_lateness=5, final_dwell=False)
    assert [load.changes[-1].cancelled for load in env.instance.loads] == [True] * 40
    for source in {"instance": varied(1)}, {"generator": varied}:
        env = lapgym.LAPEnv(**source, costs={"dwell": 3})
        env.reset(seed=1)
        assert env.instance == replace(varied(1), costs=replace(varied(1).costs, dwell=3))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"truks": 3}, "trucks"),
        ({"costs": {"emtpy": 3}}, "Did you mean 'empty'"),
        ({"loads": 3, "loads_per_day": 1}, "Keep one"),
        ({"trucks": -1}, "trucks is -1"),
        ({"instance": varied(1), "trucks": 3}, "only their costs"),
    ],
)
def test_a_bad_variation_is_named(options, words):
    with pytest.raises(InputError, match=words):
        gym.make("lapgym/LAP-v0", **options)


def test_an_unknown_keyword_is_the_type_error_that_other_libraries_look_for():
    with pytest.raises(TypeError, match="unexpected keyword argument 'frameskip'"):
        gym.make("lapgym/Paper10Prices-v0", frameskip=1)


@pytest.fixture
def total_of(capsys):
    def run(*words):
        assert main([*words, "--agent", "greedy", "--json"]) == 0
        printed = json.loads(capsys.readouterr().out)
        return printed["cost"]["total"] if "cost" in printed else printed["summaries"][0]["total"]

    return run


def test_commands_vary_a_scenario_and_take_a_users_own(total_of, monkeypatch):
    monkeypatch.setitem(sys.modules, "mine", sys.modules[__name__])
    expected = lapgym.play("greedy", BUSIER, seed=5).cost.total
    flags = ["--scenario", "market", "--trucks", "12", "--loads-per-day", "9", "--empty-cost", "60"]
    assert total_of("run", *flags, "--seed", "5") == expected
    assert total_of("compare", *flags, "--seeds", "5") == expected
    assert total_of("run", "--scenario", "mine:BUSIER", "--seed", "5") == expected
    generated = lapgym.play("greedy", varied(5)).cost.total
    assert total_of("run", "--scenario", "mine:varied", "--seed", "5") == generated
    assert total_of("compare", "--scenario", "mine:varied", "--seeds", "5") == generated
    assert main(["run", "--scenario", "mine:VARIED"]) == 2


def test_compare_takes_a_generator_with_seeds_and_resumes_only_the_same(tmp_path):
    comparison = lapgym.compare(["greedy"], varied, seeds=[3, 8], out=tmp_path)
    played = {each.seed: each.cost.total for each in comparison.by_agent["greedy"]}
    assert played == {seed: lapgym.play("greedy", varied, seed=seed).cost.total for seed in (3, 8)}

    def other(seed):
        return varied(seed + (seed == 3))

    other.__name__ = "varied"
    with pytest.raises(InputError, match="has changed since"):
        lapgym.compare(["greedy"], other, seeds=[3, 8], out=tmp_path)


def test_a_reset_picks_the_nth_instance():
    instances = [varied(seed) for seed in range(5)]
    env, envs = lapgym.LAPEnv(instance=instances), lapgym.LAPVectorEnv(3, instance=instances)
    env.reset(seed=9, options={"instance": 2})
    envs.reset(seed=0, options={"instance": [4, None, 0]})
    assert (env.instance, env.instance_seed) == (instances[2], 2)
    assert envs.instance_seeds.tolist() == [4, 1, 0]
    for each, options in (
        (env, {"instance": 5}),
        (envs, {"instance": [1]}),
        (lapgym.LAPEnv(), {"instance": 0}),
    ):
        with pytest.raises(InputError, match="instance"):
            each.reset(options=options)
    assert env.instance == instances[2]


def test_a_reset_turns_to_another_scenario_of_the_same_spaces_and_stays():
    easy = replace(SCENARIOS["us-40"], loads_per_day=5)
    env, envs = lapgym.LAPEnv("us-40-changes"), gym.make_vec("lapgym/Us40Changes-v0", 2)
    observation, info = env.reset(seed=3, options={"scenario": easy})
    assert observation in env.observation_space and info["cancelled"] == 0
    assert -sum(step[1] for step in finish(env)) == dollars(env.plan().cost.total)
    assert env.instance == easy(3)
    env.reset()
    assert env.instance == easy(env.instance_seed)
    assert_same(envs.reset(seed=3, options={"scenario": easy})[0]["loads"][0], observation["loads"])
    plain = lapgym.LAPEnv("us-40")
    for each, options, words in (
        (plain, {"scenario": "market"}, "has 10 trucks"),
        (plain, {"scenario": "us-40-changes"}, "loads have changes"),
        (plain, {"scenario": replace(easy, loads_per_day=40)}, "due_slots="),
        (plain, {"senario": "market"}, "Did you mean 'scenario'"),
        (envs, {"scenario": "us-40", "reset_mask": np.array([True, False])}, "every row"),
    ):
        with pytest.raises(InputError, match=words):
            each.reset(options=options)


def test_the_seed_that_an_unseeded_reset_drew_names_its_instance():
    env, envs = lapgym.LAPEnv("market"), lapgym.LAPVectorEnv(2, scenario="market")
    env.reset()
    envs.reset()
    assert env.instance == lapgym.generate("market", env.instance_seed)
    assert envs.simulator.instance(1) == lapgym.generate("market", envs.instance_seeds[1])


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize(("form", "limit"), [("", 7), ("", 20), ("PerLoad", 9), ("Prices", 3)])
def test_a_limit_on_steps_is_gymnasiums_time_limit(form, limit, mode):
    name = f"lapgym/Paper10{form}-v0"
    native = gym.make_vec(name, 3, max_episode_steps=limit, autoreset_mode=mode)
    sync = gym.make_vec(name, 3, "sync", {"autoreset_mode": mode}, max_episode_steps=limit)
    assert_same(native.reset(seed=1), sync.reset(seed=1))
    native.action_space.seed(0)
    truncations = 0
    for step in range(2 * limit + 4):
        actions = native.action_space.sample()
        result = native.step(actions)
        assert_same(result, sync.step(actions))
        truncations += result[3].sum()
        mask = (result[2] | result[3]) & (mode == AutoresetMode.DISABLED)
        mask[1] |= step == 1
        if mask.any():
            assert_same(*(each.reset(options={"reset_mask": mask}) for each in (native, sync)))
    assert truncations >= 5


def test_flat_infos_hold_the_same_with_no_nesting():
    nested, flat = (
        gym.make_vec(
            "lapgym/Market-v0", 2, autoreset_mode="SameStep", max_episode_steps=1, flat_info=each
        )
        for each in (False, True)
    )
    actions = np.ones(nested.action_space.shape, dtype=int)
    first, second = ((each.reset(seed=0), each.step(actions))[1][4] for each in (nested, flat))
    assert_same(first["final_info"]["cost"]["total"], second["final_info"]["cost_total"])
    assert not any(isinstance(value, dict) for value in second["final_info"].values())


def test_options_that_are_no_dict_are_refused():
    with pytest.raises(InputError, match="Give a dict"):
        lapgym.LAPEnv().reset(options=["instance"])


@pytest.mark.parametrize(
    "source", [{"generator": lambda: None}, {"generator": 3}, {"scenario": "operator:add"}]
)
def test_a_generator_that_takes_no_seed_is_refused(source):
    with pytest.raises(InputError, match="function from"):
        lapgym.LAPEnv(**source)
