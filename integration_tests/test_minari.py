"""Minari datasets, written and read back by Minari itself."""

import sys
from dataclasses import replace
from pathlib import Path

import minari
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence

import lapgym
from lapgym.errors import MissingExtraError
from tests.case_files import case

NAME = "lapgym/trial/agent-v0"
either_form = pytest.mark.parametrize("per_load", [False, True])


def first_truck(observation, view):
    """Many of its choices are rejected."""
    return np.ones(view.due_slots, dtype=int)


def row(stacked, index):
    if isinstance(stacked, dict):
        return {key: row(each, index) for key, each in stacked.items()}
    return stacked[index]


def test_imitating_the_oracle_beats_the_untrained_network(costs_printed_by):
    before, after = costs_printed_by("minari_imitation.py")
    assert after < 0.75 * before


@either_form
@pytest.mark.parametrize("agent", ["oracle", "milp-5-3", first_truck])
def test_a_dataset_loads_back_and_replays_in_its_recovered_environment(agent, per_load):
    lapgym.export_minari(agent, "market", NAME, seeds=[4, 2], per_load=per_load)
    dataset = minari.load_dataset(NAME)
    assert list(minari.list_local_datasets()) == [NAME]
    assert [each["seed"] for each in dataset.storage.get_episode_metadata([0, 1])] == [4, 2]
    env = dataset.recover_environment()
    assert dataset.observation_space == env.observation_space
    assert dataset.action_space == env.action_space
    for seed, episode in zip([4, 2], dataset, strict=True):
        assert data_equivalence(env.reset(seed=seed)[0], row(episode.observations, 0), exact=True)
        for index, action in enumerate(episode.actions):
            observation, reward, terminated, _, info = env.step(action)
            assert data_equivalence(observation, row(episode.observations, index + 1), exact=True)
            assert (reward, terminated) == (episode.rewards[index], episode.terminations[index])
            assert info == row(episode.infos, index + 1)
        played = lapgym.play(agent, "market", seed=seed)
        assert env.unwrapped.plan() == played.plan
        assert -episode.rewards.sum() == pytest.approx(played.cost.total)
        assert episode.infos["rejected"].sum() == played.rejected


@either_form
def test_given_instances_are_played_once_each(per_load):
    instances = [case("look-ahead"), replace(case("look-ahead"), loads=[])]
    dataset = lapgym.export_minari("oracle", instances, "own-v0", per_load=per_load)
    assert [episode.rewards.sum() for episode in dataset] == [-3400, -48 * 25]


def test_an_altered_scenario_is_not_recovered_as_the_named_one():
    scenario = replace(lapgym.SCENARIOS["paper-10"], costs=lapgym.Costs(empty=1))
    dataset = lapgym.export_minari("greedy", scenario, NAME, seeds=[0])
    assert -dataset[0].rewards.sum() == pytest.approx(lapgym.play("greedy", scenario).cost.total)
    assert dataset.env_spec.kwargs["scenario"]["costs"] == {"empty": 1}


def test_a_failure_part_way_leaves_nothing():
    calls = iter(range(30))

    def tiring(observation, view):
        return np.zeros(view.due_slots, dtype=int) * (1 // (29 - next(calls)))

    with pytest.raises(ZeroDivisionError):
        lapgym.export_minari(tiring, "paper-10", NAME, seeds=range(3))
    assert not list(Path("datasets").iterdir())


@pytest.mark.parametrize(
    ("agent", "name", "seeds", "words"),
    [
        ("static", "new-v0", [0], "export 'oracle'"),
        ("greedy", "new-v0", None, "seeds=range"),
        ("greedy", "new", [0], "not a Minari dataset id"),
        ("greedy", "../new-v0", [0], "not a Minari dataset id"),
        ("greedy", "/new/new-v0", [0], "not a Minari dataset id"),
        ("greedy", "old-v0", [0], "already exists"),
    ],
)
def test_a_bad_request_is_refused_and_changes_nothing(agent, name, seeds, words):
    lapgym.export_minari("greedy", "paper-10", "old-v0", seeds="0:2")
    with pytest.raises(lapgym.InputError, match=words):
        lapgym.export_minari(agent, "paper-10", name, seeds=seeds)
    assert [path.name for path in Path("datasets").iterdir()] == ["old-v0"]
    assert minari.load_dataset("old-v0").total_episodes == 2


def test_a_missing_extra_gives_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(MissingExtraError, match=r"\[minari\]"):
        lapgym.export_minari("oracle", "paper-10", NAME, seeds=[0])


def test_an_altered_scenario_is_recovered():
    altered = replace(lapgym.SCENARIOS["us-40-changes"], trucks=12, costs=lapgym.Costs(empty=60))
    dataset = lapgym.export_minari("greedy", altered, "altered-v0", seeds=[4])
    env, episode = minari.load_dataset("altered-v0").recover_environment(), dataset[0]
    env.reset(seed=4)
    assert env.unwrapped.instance == altered(4)
    assert [env.step(action)[1] for action in episode.actions] == episode.rewards.tolist()


def test_a_dataset_under_a_named_rule_recovers_it_and_the_oracle_is_refused():
    Path("toll.py").write_text(
        "import numpy as np\n"
        "def first_truck(view):\n"
        "    return np.tile(100.0 * (np.arange(10) == 0), (len(view.loads.day), 1))\n"
    )
    rule = "toll:first_truck"
    with pytest.raises(lapgym.InputError, match="oracle ignores a rule"):
        lapgym.export_minari("oracle", "market", NAME, seeds=[0], rule=rule)
    dataset = lapgym.export_minari("greedy", "market", NAME, seeds=[0], rule=rule)
    cost = lapgym.play("greedy", "market", rule=rule).cost
    assert -dataset[0].rewards.sum() == pytest.approx(cost.total)
    assert dataset[0].infos["cost"]["rule"].sum() == cost.rule > 0
    assert "rule" in dataset.recover_environment().reset()[1]["cost"]
