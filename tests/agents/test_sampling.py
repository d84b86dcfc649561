from dataclasses import replace

import numpy as np
import pytest

import lapgym
from lapgym.errors import InputError
from lapgym_agents import sampling
from lapgym_agents.futures import draw_futures, with_arrivals
from lapgym_agents.lookahead.freight import apply_drawn_changes
from lapgym_agents.sampling import Sampling


@pytest.mark.parametrize("name", ["paper-10-late", "market-notice"])
@pytest.mark.parametrize("windows", [(None, None), (3, 3)])
def test_no_choice_is_rejected_and_the_oracle_is_no_worse(name, windows):
    options = {"seed": 3, "knowledge_window": windows[0], "decision_window": windows[1]}
    episode = lapgym.play(Sampling(lapgym.SCENARIOS[name], futures=4), name, **options)
    assert episode.rejected == 0
    assert episode.cost.total >= lapgym.play("oracle", name, **options).cost.total - 1e-6


@pytest.mark.parametrize(("name", "futures"), [("market", None), ("us-40", 4)])
@pytest.mark.slow
def test_the_search_and_sampled_duals_each_beat_the_papers_policy(name, futures):
    agents = ["milp-1-1", Sampling(lapgym.SCENARIOS[name], futures)]
    assert lapgym.compare(agents, name, seeds=range(20))["sampling"].difference.high < 0


def test_a_result_names_the_algorithm_that_ran():
    ran = {
        name: lapgym.play(Sampling(lapgym.SCENARIOS[name], futures=1), name).details["algorithm"]
        for name in ("market", "us-40")
    }
    assert ran == {"market": "candidate search", "us-40": "sampled duals"}


def test_futures_show_it_what_a_known_load_of_a_later_day_needs():
    """The truck gives up today's short load, which would leave it too far from tomorrow's."""
    cities = [lapgym.City(name, x=x, y=0) for name, x in (("A", 0), ("B", 30), ("C", -40))]
    hours = [[0, 30, 40], [30, 0, 70], [40, 70, 0]]
    quiet = lapgym.MarketScenario(
        cities=cities,
        travel_hours=hours,
        lane_weights=np.ones((3, 3)),
        trucks=1,
        loads_per_day=0.01,
        notice_weights={1: 1},
    )
    loads = [lapgym.Load("short", "A", "B", 6), lapgym.Load("long", "A", "C", 30)]
    instance = lapgym.Instance(
        horizon_days=4,
        cities=cities,
        travel_hours=hours,
        trucks=[lapgym.Truck("T", "A")],
        loads=loads,
    )
    episode = lapgym.play(Sampling(quiet, futures=16), instance, knowledge_window=2)
    assert episode.plan.assignment == {"short": None, "long": "T"}


def test_an_episode_repeats_and_draws_changes(monkeypatch):
    scenario = replace(lapgym.SCENARIOS["us-40-changes"], horizon_days=4)
    drawn = []
    monkeypatch.setattr(
        sampling,
        "apply_drawn_changes",
        lambda *given: drawn.append(apply_drawn_changes(*given)) or drawn[-1],
    )
    first, second = (lapgym.play(Sampling(scenario, futures=8), scenario) for _ in range(2))
    assert first.plan == second.plan
    assert first.rejected == 0
    assert 0 < np.concatenate(drawn).mean() < scenario.changes.cancelled


@pytest.mark.parametrize("trucks", [10, 14])
def test_with_everything_revealed_it_plays_optimally(trucks):
    scenario = replace(lapgym.SCENARIOS["market"], horizon_days=5, windows=(5, 1), trucks=trucks)
    for seed in range(5):
        best = lapgym.play("oracle", scenario, seed=seed).cost.total
        assert lapgym.play("sampling", scenario, seed=seed).cost.total == pytest.approx(best)


def test_a_future_is_the_known_loads_and_a_draw_of_the_unrevealed_ones():
    scenario = lapgym.SCENARIOS["market-notice"]
    env = lapgym.LAPEnv(scenario)
    env.reset(seed=1)
    view, futures = env.view(), scenario.blank(1)
    draw_futures(scenario, futures, 5)
    other = scenario(2**62 + 5)
    unrevealed = [load for load in other.loads if load.notice_days <= load.day < 4]

    merged = with_arrivals(view.records()[1], futures, 0, view.travel_hours, (5, 1), 0, 4, 4)

    expected = [
        *zip(view.loads.pickup, view.loads.duration, view.loads.origin, strict=True),
        *((x.pickup, other.duration(x), other.city_index[x.origin]) for x in unrevealed),
    ]
    assert unrevealed
    assert merged[["pickup", "duration", "origin"]].tolist() == sorted(
        expected, key=lambda load: load[:2]
    )
    assert np.array_equal(merged["day"], merged["pickup"] // 24)


def test_a_given_instance_has_no_distribution_to_sample():
    with pytest.raises(InputError, match="scenario"):
        lapgym.play("sampling", lapgym.generate("market", 0))


def test_a_view_of_another_map_is_refused():
    env = lapgym.LAPEnv("paper-10", decision_window=3)
    observation, _ = env.reset(seed=0)
    with pytest.raises(InputError, match="another"):
        Sampling(lapgym.SCENARIOS["market"]).act(observation, env.view())
