"""A user's own agent: the forms it may take, and what it is handed."""

import sys

import numpy as np
import pytest

import lapgym
from lapgym import InputError
from tests.case_files import case

ALL_SUBCONTRACTED = 250 * 22 + 25 * 48


def give_away(observation, view):
    return np.zeros(view.due_slots, dtype=int)


class Recorder:
    name, windows, slots = "recorder", (4, 2), (40, 50)

    def __init__(self):
        self.seeds, self.shown = [], []

    def reset(self, seed):
        self.seeds.append(seed)

    def foresee(self, *arguments):
        raise AssertionError("An ordinary agent was shown the instance.")

    def act(self, observation, view):
        self.shown.append((observation, view))
        return give_away(observation, view)

    def details(self):
        return {"steps": len(self.shown), "cost": "not the agent's to say"}


@pytest.mark.parametrize(
    ("agent", "name"), [(give_away, "give_away"), (Recorder, "recorder"), (Recorder(), "recorder")]
)
def test_an_agent_may_be_a_function_a_class_or_an_object(agent, name):
    episode = lapgym.play(agent, case("look-ahead"))
    assert (episode.agent, episode.cost.total) == (name, ALL_SUBCONTRACTED)


def test_an_agent_brings_its_windows_slots_and_details():
    agent = Recorder()
    line = lapgym.play(agent, "paper-10").to_dict()
    observation, view = agent.shown[0]
    assert (view.knowledge_window, view.decision_window, view.due_slots) == (4, 2, 40)
    assert len(observation["loads"]) == 50 * len(lapgym.LOAD_FEATURES)
    assert (line["steps"], line["windows"]) == (20, [4, 2])
    assert line["cost"]["total"] > 0


def test_an_agents_seed_repeats_and_is_not_the_instances():
    agent = Recorder()
    for seed in (7, 7, 8):
        lapgym.play(agent, "paper-10", seed=seed)
    assert agent.seeds[0] == agent.seeds[1] != agent.seeds[2]
    assert not {7, 8} & set(agent.seeds)


@pytest.mark.parametrize("problem", ["paper-10", case("equipment")], ids=["scenario", "instance"])
def test_what_an_agent_is_handed_leads_to_no_environment_instance_or_larger_array(problem):
    agent = Recorder()
    lapgym.play(agent, problem)
    observation, view = agent.shown[0]
    for value in (*observation.values(), *view.trucks, *view.loads, *vars(view).values()):
        if isinstance(value, np.ndarray):
            assert not isinstance(value.base, np.ndarray) or value.base.nbytes == value.nbytes
        else:
            assert isinstance(value, int | float | tuple | lapgym.Costs | None)


def test_rejected_choices_are_counted():
    episode = lapgym.play(lambda observation, view: [1, 1], case("look-ahead"))
    assert (episode.rejected, episode.cost.total) == (1, 3400)


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    (tmp_path / "own_agents.py").write_text(
        "def act(observation, view):\n    return [0] * view.due_slots\n"
        "class Needy:\n    def __init__(self, weights): ...\n"
        "rate = 0.5\n"
    )
    (tmp_path / "broken_agents.py").write_text("1 / 0\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield
    sys.modules.pop("own_agents", None)


def test_an_agent_is_found_by_module_and_attribute_in_the_working_folder(own_module):
    episode = lapgym.play("own_agents:act", case("look-ahead"))
    assert (episode.agent, episode.cost.total) == ("own_agents:act", ALL_SUBCONTRACTED)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("gredy", "Did you mean 'greedy'"),
        ("milp-3", "no agent 'milp-3'"),
        ("milp-1-3", "T <= K"),
        ("milp-0-0", "knowledge_window"),
        ("own_agents:acts", "Did you mean 'act'"),
        ("own_agents:rate", "A float is not an agent"),
        ("own_agents:Needy", "Name an instance of it"),
        ("own_agents.py:act", "does not name a module"),
        ("absent_agents:act", "No module named"),
        ("broken_agents:act", "ZeroDivisionError"),
    ],
)
def test_a_name_that_is_no_agent_says_why(own_module, name, message):
    with pytest.raises(InputError, match=message):
        lapgym.play(name, case("look-ahead"))
