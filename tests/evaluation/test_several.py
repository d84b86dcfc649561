"""Comparisons on several scenarios, of training runs, and with no exact `static`."""

import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx

import lapgym
from lapgym import InputError
from lapgym.cli.main import main
from lapgym_agents.exact import Static

HOMES = replace(lapgym.SCENARIOS["market"], horizon_days=8, homes=lapgym.HomeTime(every_days=3))


def mean_cost(agent, scenario):
    return np.mean([lapgym.play(agent, scenario, seed=seed).cost.total for seed in range(3)])


def test_each_scenario_has_its_own_agents_and_runs(tmp_path):
    agents = {"paper": "milp-1-1", "mine": {"market": ["greedy", "random"], "paper-10": "greedy"}}
    scores = lapgym.compare(agents, ["market", "paper-10"], seeds=iter(range(3)), out=tmp_path)
    runs = np.mean([mean_cost("greedy", "market"), mean_cost("random", "market")])
    on_market = 1 - runs / mean_cost("milp-1-1", "market")
    on_paper = 1 - mean_cost("greedy", "paper-10") / mean_cost("milp-1-1", "paper-10")
    assert scores.score(agent="mine").value == approx((on_market + on_paper) / 2)
    mine = scores["market"]["mine"]
    assert (mine.runs, mine.cost.total) == (2, approx(runs))
    assert mine.saved == scores.score("market", agent="mine")
    assert mine.difference.low < 0 < mine.difference.high  # two runs, and they are far apart
    assert mine.losses == 3
    assert "mine is the mean of 2 training runs" in str(scores)
    assert json.loads((tmp_path / "scores.json").read_text())["scores"] == scores.to_rows()
    assert lapgym.verify(tmp_path).passed


def test_the_command_takes_scenarios_runs_and_a_placeholder(tmp_path, monkeypatch, capsys):
    act = "def market(observation, view): return view.draft().action\nus = market\n"
    (tmp_path / "by_scenario.py").write_text(act)
    monkeypatch.syspath_prepend(tmp_path)
    lapgym.SCENARIOS["market"].save(tmp_path / "copy.json")
    flags = "compare --seeds 0:2 --runs mix greedy random --agent by_scenario:{scenario} --json"
    assert main([*flags.split(), "--scenario", "market"]) == 0
    rows = json.loads(capsys.readouterr().out)["summaries"]
    assert [(x["agent"], x["runs"]) for x in rows[:2]] == [
        ("mix", 2),
        ("by_scenario:{scenario}", 1),
    ]
    flags = f"compare --seeds 0:2 --agent greedy --scenario market --scenario {tmp_path}/copy.json"
    assert main([*flags.split(), "--json"]) == 0
    first, second = json.loads(capsys.readouterr().out)["comparisons"].values()
    assert first["summaries"][0]["total"] == second["summaries"][0]["total"]


def test_an_agent_that_fails_an_episode_has_no_score():
    def broken(observation, view):
        return 1 / 0 if view.day == 1 and view.due % 2 else view.draft().action

    scores = lapgym.compare(["greedy", broken], ["market"], seeds="0:6")
    assert 0 < len(scores.failures) < 6
    assert "broken" not in scores.agents
    assert "broken FAILED episodes of market" in str(scores)


def test_a_tuple_that_acts_is_one_agent():
    class Cautious(NamedTuple):
        margin: float

        def act(self, observation, view):
            return view.draft().action

    assert lapgym.compare({"mine": Cautious(1.0)}, seeds="0:1")["mine"].runs == 1


@pytest.mark.parametrize(
    ("agents", "problems", "message"),
    [
        ({"a": ["greedy", "greedy"]}, "market", "given twice"),
        ({"a": []}, "market", "no training runs"),
        ({"a": ["milp-1-1", "milp-3-1"]}, "market", "same windows"),
        ({"a": ["greedy", "random"], "a#1": "greedy"}, "market", "Two agents are named"),
        ([["greedy", "random"]], "market", "need a name"),
        ({"a": {"market": "greedy"}}, ["market", "us-40"], "no agent for 'us-40'"),
        ("greedy", ["market", "market"], "Two scenarios are named"),
        ("greedy", ["market", lapgym.generate("market", 0)], "one kind at a time"),
    ],
)
def test_what_cannot_be_meant_is_refused(agents, problems, message):
    with pytest.raises(InputError, match=message):
        lapgym.compare(agents, problems, seeds="0:2")


@pytest.mark.parametrize("runs", ["alone", "runs/a runs/b", "a.zip b.zip", "mine:a mine:b"])
def test_runs_without_a_name_are_refused(runs, capsys):
    assert main(["compare", "--runs", *runs.split()]) == 2
    assert "Write --runs NAME" in capsys.readouterr().err


def test_with_homes_static_is_not_solved_unless_it_is_listed(monkeypatch, tmp_path, capsys):
    monkeypatch.delattr(Static, "solve")
    comparison = lapgym.compare(["greedy", "random"], HOMES, seeds="0:3")
    saved = 1 - mean_cost("random", HOMES) / mean_cost("greedy", HOMES)
    assert comparison.agents == ("greedy", "random")
    assert comparison.to_dict()["summaries"][1]["saved"] == approx(saved)
    assert f"{saved:.1%} [" in str(comparison)
    assert "add --agent static" in str(comparison)
    HOMES(0).save(tmp_path / "homes.json")
    assert main(["run", str(tmp_path / "homes.json"), "--agent", "greedy"]) == 0
    assert "add --agent static" in capsys.readouterr().out


def test_gaps_to_an_unproven_static_are_ranges(monkeypatch, capsys):
    def stopped(self, instance):
        solution = lapgym.solve(instance)
        return replace(solution, optimal=False, bound=0.8 * solution.cost.total)

    monkeypatch.setattr(Static, "solve", stopped)
    comparison = lapgym.compare(["random", "greedy"], "market", seeds="0:3")
    random, greedy, plan = (comparison[name].cost.total for name in comparison.agents)
    table = str(comparison)
    assert f"{plan:,.0f} (bound {0.8 * plan:,.0f})" in table
    assert f"{greedy / plan - 1:.2%} to {greedy / (0.8 * plan) - 1:.2%}" in table
    least, most = ((random - greedy) / (random - share * plan) for share in (0.8, 1))
    assert f"{least:.1%} to {most:.1%}" in table
    assert comparison.to_dict()["summaries"][2]["bound"] == approx(0.8 * plan)
    assert main(["run", "--agent", "static"]) == 0
    assert "0.0% to 25.0%" in capsys.readouterr().out
