"""examples/attention_network.py learns, and its inputs are the fleet that the simulator leaves."""

import runpy
import sys
from dataclasses import replace

import numpy as np
import pytest
import torch

import lapgym
from examples import attention_network as example


def untrained(view):
    torch.manual_seed(0)
    return example.Network(view.travel_hours, view.horizon_days, len(view.trucks.city))


def test_a_short_run_beats_the_papers_policy_and_plays_by_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    torch.save(example.train("us-300", episodes=8).state_dict(), "attention.pt")
    trained, myopic = (
        lapgym.play(agent, "us-300", seed=0).cost.total
        for agent in ("examples.attention_network:Policy", "milp-1-1")
    )
    assert trained < 0.985 * myopic

    smaller_fleet = lapgym.LAPEnv(replace(lapgym.SCENARIOS["us-300"], trucks=200))
    smaller_fleet.reset(seed=0)
    with pytest.raises(ValueError, match="another map, horizon or fleet size"):
        example.Policy().act(None, smaller_fleet.view())


@pytest.mark.slow
def test_the_script_saves_the_same_weights_from_the_same_seed(tmp_path, monkeypatch, capsys):
    out = tmp_path / "new" / "weights.pt"
    flags = ["--episodes", "1", "--seed", "3", "--seeds", "0", "--out", str(out)]
    monkeypatch.setattr(sys, "argv", ["example", "us-40", *flags])
    runpy.run_path(example.__file__, run_name="__main__")
    printed = capsys.readouterr().out
    assert "attention" in printed
    assert "FAILED" not in printed
    again = example.train("us-40", episodes=1, seed=3).state_dict()
    torch.testing.assert_close(torch.load(out), again, rtol=0, atol=0)


def test_the_ends_that_are_learned_from_are_where_the_trucks_are_next_day():
    env = lapgym.LAPEnv("market")  # its hauls are short, so a truck may take two in a day
    env.reset(seed=0)
    network, second_loads = untrained(env.view()), 0
    for _ in range(5):
        plan, (_, city, features, _) = example.decide(network, env.view(), rounds=2)
        second_loads += np.count_nonzero(np.bincount(plan.choices)[1:] > 1)
        env.step(env.view().action(plan.choices))
        view = env.view()
        assert city[0].tolist() == view.trucks.city.tolist()
        days_to_go = np.maximum(view.trucks.free / 24 - view.day, -1)
        assert features[0, :, -1].numpy() == pytest.approx(days_to_go, abs=1e-5)
    assert second_loads > 0


def test_a_map_that_changes_between_episodes_is_refused():
    with pytest.raises(ValueError, match="whose map is fixed"):
        example.train("paper-50", episodes=1)
