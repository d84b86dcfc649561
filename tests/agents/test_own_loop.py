"""Baselines in a user's own loop, futures for a user's own search, and honest tables."""

import runpy
from dataclasses import replace
from pathlib import Path

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lapgym
from lapgym import InputError
from tests.rollouts import assert_same, dollars


def by_the_paper(observation, view):
    return view.action(lapgym.solve_window(view).choices)


@pytest.mark.parametrize("name", ["milp-1-1", "greedy", "learned", "oracle"])
def test_a_baseline_costs_the_same_in_a_users_loop(name):
    env, agent = gym.make("lapgym/Market-v0"), lapgym.make_agent(name, "market")
    (observation, _), cost, over = env.reset(seed=4), 0.0, False
    if name == "oracle":
        with pytest.raises(InputError, match="foresee"):
            agent.act(observation, env.unwrapped.view())
        agent.foresee(env.unwrapped.instance, env.unwrapped.decision_window)
    while not over:
        observation, reward, over, _, _ = env.step(agent.act(observation, env.unwrapped.view()))
        cost -= reward
    assert cost == dollars(lapgym.play(name, "market", seed=4).cost.total)


def test_the_oracle_teaches_one_load_at_a_time_and_only_on_the_instance_that_it_saw():
    env, oracle = gym.make("lapgym/MarketNoticePerLoad-v0"), lapgym.make_agent("oracle")
    (observation, _), over, base = env.reset(seed=4), False, env.unwrapped
    oracle.foresee(base.instance, base.decision_window)
    while not over:
        observation, _, over, _, _ = env.step(oracle.act(observation, base.view())[0])
    assert base.plan().cost.total == dollars(lapgym.play("oracle", base.instance).cost.total)
    with pytest.raises(InputError, match="another instance"):
        oracle.act(env.reset(seed=5)[0], base.view())


@pytest.mark.parametrize("name", ["milp-1-1", "milp-5-1-every-2"])
def test_the_papers_policy_is_not_played_in_other_windows_under_its_name(name):
    env, observation = at_day("paper-10", 1)
    with pytest.raises(InputError, match="or use milp-3-1"):
        lapgym.make_agent(name).act(observation, env.view())


def test_static_takes_no_steps():
    with pytest.raises(InputError, match="oracle"):
        lapgym.make_agent("static")


def at_day(scenario, day, seed=1, **windows):
    env = lapgym.LAPEnv(scenario, **windows)
    observation, _ = env.reset(seed=seed)
    for _ in range(day):
        observation = env.step(by_the_paper(observation, env.view()))[0]
    return env, observation


@pytest.mark.parametrize("day", [0, 6])
@pytest.mark.parametrize(
    ("scenario", "windows"),
    [("market-notice", {}), ("paper-50-late", {"decision_window": 2}), ("us-40-changes", {})],
)
def test_a_future_stands_where_the_view_does_and_goes_another_way(scenario, windows, day):
    env, _ = at_day(scenario, day, **windows)
    view = env.view()
    future = lapgym.sample_future(view, scenario, seed=1)  # the episode's own seed tells nothing
    assert future.observation_space == env.observation_space
    assert np.allclose(future.view().positions, view.positions)
    assert_same(replace(future.view(), positions=view.positions), view)
    action = by_the_paper(None, view)
    (_, real, *_), (_, imagined, *_) = env.step(action), future.step(action)
    assert "changes" in scenario or imagined == dollars(real)

    def ahead(each):
        loads = each.instance.loads
        return {(x.origin, x.destination, x.pickup) for x in loads if x.day > day + 5}

    assert len(ahead(future) & ahead(env)) < len(ahead(env)) / 4
    again, other = (lapgym.sample_future(view, scenario, seed).instance for seed in (1, 2))
    assert again == future.instance != other


def test_futures_have_as_many_loads_as_real_episodes_do():
    scenario = replace(lapgym.SCENARIOS["market-notice"], changes=lapgym.ChangeRates(postponed=0.5))
    real, imagined = [], []
    for seed in range(40):
        env, _ = at_day(scenario, 3, seed)
        future = lapgym.sample_future(env.view(), scenario, seed)
        for each, counts in (env, real), (future, imagined):
            counts.append(0)
            for _ in range(3):
                each.step(np.zeros(each.due_slots, dtype=int))
                counts[-1] += each.view().due
    assert stats.ttest_rel(real, imagined).pvalue > 0.01


def test_a_future_of_another_map_is_refused():
    view, market = at_day("market", 0)[0].view(), lapgym.SCENARIOS["market"]
    for other in "us-40", replace(market, travel_hours=2 * view.travel_hours):
        with pytest.raises(InputError, match="another map"):
            lapgym.sample_future(view, other, 0)


def test_a_futures_changes_suit_the_views_own_grid():
    scenario = replace(lapgym.SCENARIOS["paper-10"], changes=lapgym.ChangeRates(long_stops=0.5))
    view = at_day(scenario, 2)[0].view()
    for seed in range(5):
        future = lapgym.sample_future(view, scenario, seed).instance
        turned_out = future.as_it_turns_out()
        longer = [
            turned_out.duration(after) - future.duration(before)
            for before, after in zip(future.loads, turned_out.loads, strict=True)
        ]
        assert min(longer) == 0 < max(longer)


def test_a_future_with_no_load_left_keeps_the_scenarios_fields():
    fields = {"loads_per_day": 0, "price_spread": 0.2, "changes": lapgym.ChangeRates(cancelled=0.1)}
    scenario = replace(lapgym.SCENARIOS["market"], **fields)
    env, _ = at_day(scenario, 1)
    future, action = lapgym.sample_future(env.view(), scenario, 0), by_the_paper(None, env.view())
    assert future.observation_space == env.observation_space
    assert future.step(action)[4] == env.step(action)[4]


def test_the_rollout_example_plays():
    rollout = runpy.run_path(str(Path(__file__).parents[2] / "examples/rollout.py"))["rollout"]
    env, observation = at_day("market", 17)
    assert env.step(rollout(observation, env.view()))[4]["rejected"] == 0


def test_more_notice_is_pointed_out():
    instances = [lapgym.generate("market", seed) for seed in range(2)]

    def said(problems, **options):
        comparison = lapgym.compare(
            ["milp-1-1", by_the_paper, "milp-3-1", "oracle"], problems, **options
        )
        assert all(line in str(comparison) for line in comparison.warnings())
        return [line.split(":")[0] for line in comparison.warnings()]

    flagged = ["by_the_paper has MORE NOTICE than milp-1-1"]
    assert said(instances) == said(instances, knowledge_window=3) == flagged
    assert not said(instances, baseline="milp-3-1") and not said("market", seeds=[0])


@pytest.mark.parametrize("options", [{}, {"knowledge_window": 3}])
def test_so_is_a_policys_own_window(options):
    agent = lapgym.from_policy(lambda _: np.zeros(10), "lapgym/Paper10CityPrices-v0", **options)
    assert "MORE NOTICE" in str(lapgym.compare(["milp-1-1", agent], seeds=[0], progress=False))


def test_and_a_name_that_hides_it():
    agents = {"now": "milp-1-1", "milp-1-1": "milp-3-1", "mine": "oracle", "milp-5-1": "milp-5-1"}
    first, second = lapgym.compare(agents, seeds=[0], progress=False).warnings()
    assert first.startswith("milp-1-1 has MORE NOTICE than now: K = 3, against 1")
    assert second == "mine has MORE NOTICE than now: it is shown every load at the start."
    assert not lapgym.compare(["oracle", by_the_paper], seeds=[0], progress=False).warnings()


def test_one_fault_on_every_seed_is_told_once(capsys):
    comparison = lapgym.compare([lambda observation, view: 1 / 0], seeds="0:30")
    assert str(comparison).count("division by zero") == 1
    assert "the same in 29 more" in str(comparison)
    assert capsys.readouterr().err.count("Traceback") == 1


def test_results_have_short_reprs_and_a_flat_table():
    instance, comparison = lapgym.generate("us-40", 0), lapgym.compare(["greedy"], seeds="0:2")
    episode = lapgym.play("milp-1-1", instance)
    results = episode, episode.plan, lapgym.solve(instance), comparison.results[0]
    others = lapgym.SCENARIOS["us-40"], lapgym.split_episodes(instance, 7), comparison["greedy"]
    assert max(len(repr(each)) for each in (*results, *others)) < 700
    table = pd.DataFrame(comparison.to_rows())
    assert table.groupby("agent")["total"].mean()["greedy"] == dollars(
        comparison["greedy"].cost.total
    )
    assert not table.map(lambda cell: isinstance(cell, list | dict | tuple)).any(axis=None)


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_episode_shows_its_days_on_a_terminal(terminal, monkeypatch, capsys):
    monkeypatch.setattr("lapgym.solvers.progress.BAR_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    lapgym.play("milp-1-1", "market")
    assert ("0/21" in capsys.readouterr().err) == terminal
