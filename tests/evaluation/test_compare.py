import csv
import json
import runpy
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lapgym
from lapgym import InputError

ROOT = Path(__file__).parents[2]
LOOK_AHEAD = ROOT / "tests/cases/look-ahead.json"


def give_away(observation, view):
    return np.zeros(view.due_slots, dtype=int)


def totals(agent, seeds):
    return np.array([lapgym.play(agent, "paper-10", seed=seed).cost.total for seed in seeds])


def test_summaries_are_those_of_the_episodes_played_one_by_one():
    seeds = range(12)
    base, own, static = (totals(agent, seeds) for agent in ("milp-1-1", "milp-5-5", "static"))
    summary = lapgym.compare(["milp-1-1", "milp-5-5"], seeds=seeds)["milp-5-5"]
    interval = stats.ttest_rel(own, base).confidence_interval()
    assert (summary.windows, summary.episodes) == ((5, 5), 12)
    assert summary.cost.total == approx(own.mean())
    assert summary.gap.value == approx(own.sum() / static.sum() - 1)
    assert (summary.difference.low, summary.difference.high) == approx(tuple(interval))
    assert summary.gap_closed.value == approx((base - own).sum() / (base - static).sum())
    signs = np.sign((own - base).round(4)).tolist()
    assert [summary.wins, summary.ties, summary.losses] == [signs.count(s) for s in (-1, 0, 1)]


def test_one_file_gives_its_costs_by_hand_and_no_interval():
    comparison = lapgym.compare(["milp-3-1"], LOOK_AHEAD, baseline="milp-1-1")
    assert comparison.agents == ("milp-3-1", "milp-1-1", "static")
    assert comparison["milp-3-1"].difference.value == 3400 - 3950
    assert comparison["milp-3-1"].gap_closed.value == 1
    assert not comparison["milp-3-1"].difference.bounded


def test_the_default_seeds_are_test_seeds():
    results = lapgym.compare("static").results
    assert [result.seed for result in results] == list(lapgym.TEST_SEEDS[:100])


def test_rejected_choices_are_counted():
    def first_truck(observation, view):
        return np.ones(view.due_slots, dtype=int)

    expected = sum(lapgym.play(first_truck, "paper-10", seed=seed).rejected for seed in (0, 1))
    assert lapgym.compare([first_truck], seeds="0:2")["first_truck"].rejected == expected > 0


def test_an_agent_that_raises_costs_only_its_own_episode():
    bad_map = lapgym.generate("paper-10", 2).travel_hours

    def fragile(observation, view):
        if np.array_equal(view.travel_hours, bad_map):
            raise SystemExit("no")
        return give_away(observation, view)

    comparison = lapgym.compare([give_away, fragile], seeds="0:4")
    assert [(each.agent, each.seed) for each in comparison.failures] == [("fragile", 2)]
    assert "in fragile" in comparison.failures[0].traceback
    summary = comparison["fragile"]
    assert (summary.episodes, summary.failed, summary.ties) == (3, 1, 3)
    assert summary.difference.value == 0
    assert "fragile failed on paper-10, seed 2: SystemExit: no" in str(comparison)


def test_a_baseline_that_always_fails_leaves_the_other_figures():
    with pytest.warns(UserWarning, match="2 episodes failed"):
        comparison = lapgym.compare([lambda *_: 1 / 0, "greedy"], seeds="0:2", progress=False)
    assert comparison["greedy"].difference is None
    assert comparison["greedy"].gap.value > 0
    assert "FAILED in 2 of 2" in comparison.to_markdown()


def test_a_solve_that_is_not_proven_optimal_is_flagged():
    class Unsure:
        act = staticmethod(give_away)

        def details(self):
            return {"optimal": np.False_, "seed": "not the episode's"}

    comparison = lapgym.compare([Unsure], seeds="0:2")
    assert [result.seed for result in comparison.by_agent["Unsure"]] == [0, 1]
    assert "Unsure: NOT proven optimal in 2 of 2" in str(comparison)


def test_an_agent_that_cannot_be_copied_plays_only_in_one_process():
    class Locked:
        act = staticmethod(give_away)

        def __init__(self):
            self.lock = threading.Lock()

    with pytest.warns(UserWarning, match="Cannot copy"):
        assert lapgym.compare([Locked()], seeds="0:2")["Locked"].episodes == 2
    with pytest.warns(UserWarning), pytest.raises(InputError, match="Cannot send Locked"):
        lapgym.compare([Locked()], seeds="0:2", jobs=2)


def test_copying_an_agent_leaves_its_class_alone():
    class Local:
        def act(self, observation, view):
            return give_away(observation, view)

    before = Local.act
    lapgym.compare([Local()], seeds=[0])
    assert Local.act is before


def test_the_folder_has_versions_and_keeps_names_as_text(tmp_path):
    instance = lapgym.load_instance(LOOK_AHEAD)
    comparison = lapgym.compare({"=1+1|é": "greedy"}, {"@week": instance}, out=tmp_path)
    line = json.loads((tmp_path / "episodes.jsonl").read_text().splitlines()[0])
    assert (line["agent"], line["scenario"], line["seed"]) == ("=1+1|é", "@week", 0)
    for name in "episodes.csv", "summary.csv":
        row = next(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))
        assert (row["agent"], float(row["total"])) == ("'=1+1|é", line["cost"]["total"])
    settings = json.loads((tmp_path / "settings.json").read_text())
    assert (settings["version"], settings["libraries"][0]["numpy"]) == (1, np.__version__)
    assert json.loads((tmp_path / "summary.json").read_text()) == comparison.to_dict()
    assert "| =1+1\\|é | 3,1 |" in (tmp_path / "summary.md").read_text("utf-8")


def test_instances_that_cost_nothing_have_no_gap():
    empty = replace(lapgym.load_instance(LOOK_AHEAD), loads=[], trucks=[])
    comparison = lapgym.compare(["greedy"], [empty, empty])
    assert comparison["greedy"].gap is None
    assert "nan" not in str(comparison)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"agents": []}, "no agent"),
        ({"agents": ["greedy", "greedy"]}, "Two agents"),
        ({"agents": {"static": "greedy"}}, "another"),
        ({"baseline": "gredy"}, "baseline is not among"),
        ({"problems": "paper-11"}, "no scenario"),
        ({"problems": "x" * 300}, "no scenario"),
        ({"problems": []}, "no instance"),
        ({"problems": [LOOK_AHEAD, LOOK_AHEAD]}, "twice"),
        ({"problems": LOOK_AHEAD, "seeds": "0:2"}, "Seeds name"),
        ({"decision_window": 9}, "exceeds"),
        ({"method": "fast"}, "no method"),
        ({"time_limit": -1}, "time_limit"),
        ({"jobs": 0}, "jobs"),
        ({"scheduler": " "}, "scheduler"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "Keep one"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        lapgym.compare(**{"agents": ["greedy"], "out": tmp_path / "run"} | arguments)
    assert not (tmp_path / "run").exists()


def test_the_example_prints_its_agents_mean_cost(capsys):
    agent = runpy.run_path(str(ROOT / "examples/own_agent.py"), run_name="__main__")[
        "nearest_truck"
    ]
    mean = sum(lapgym.play(agent, "us-40", seed=seed).cost.total for seed in range(5)) / 5
    assert f"nearest_truck  1,1  {mean:9,.0f}" in capsys.readouterr().out
