from dataclasses import replace

import numpy as np
import pytest

import lapgym
from lapgym.errors import InputError
from lapgym_agents.futures import draw_futures, with_arrivals
from lapgym_agents.sampling import Sampling


@pytest.mark.parametrize("name", ["paper-10-late", "market", "market-notice"])
@pytest.mark.parametrize("windows", [(None, None), (3, 3)])
def test_no_choice_is_rejected_and_the_oracle_is_no_worse(name, windows):
    options = {"seed": 3, "knowledge_window": windows[0], "decision_window": windows[1]}
    episode = lapgym.play("sampling", name, **options)
    assert episode.rejected == 0
    assert episode.cost.total >= lapgym.play("oracle", name, **options).cost.total - 1e-6


def test_it_beats_the_papers_policy_on_the_market():
    comparison = lapgym.compare(["milp-1-1", "sampling"], "market", seeds=range(20))
    assert comparison["sampling"].difference.high < 0


def test_with_everything_revealed_it_plays_optimally():
    scenario = replace(lapgym.SCENARIOS["market"], horizon_days=5, windows=(5, 1))
    for seed in range(5):
        best = lapgym.play("oracle", scenario, seed=seed).cost.total
        assert lapgym.play("sampling", scenario, seed=seed).cost.total == pytest.approx(best)


def test_futures_never_come_from_a_seed_that_an_episode_plays(monkeypatch):
    scenario, seeds = lapgym.SCENARIOS["market"], []
    draw = type(scenario).draw

    def spy(self, packed, rows, drawn):
        seeds.extend(drawn.tolist() if len(rows) > 1 else [])
        draw(self, packed, rows, drawn)

    monkeypatch.setattr(type(scenario), "draw", spy)
    lapgym.play("sampling", scenario, seed=7)
    assert len(seeds) == len(set(seeds)) > 16
    assert min(seeds) >= 2**62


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
