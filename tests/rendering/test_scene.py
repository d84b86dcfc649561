"""A scene holds what the environment has revealed and charged, and nothing else."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import lapgym
from lapgym.rendering.scene import replay, scene_at
from lapgym.rendering.spans import truck_spans
from tests.case_files import case
from tests.rollouts import any_action, dollars, started
from tests.strategies import busy_instances, random_instance, seeds, windows


def scenes(instance, windows):
    """Under random actions: the environment, its scene, and the dollars paid so far."""
    env, _ = started(instance, windows)
    rng, paid = np.random.default_rng(0), 0.0
    for day in range(instance.horizon_days + 1):
        if day:
            paid -= env.step(any_action(env.action_space, rng))[1]
        yield env, scene_at(instance, env.assignment, day, windows), paid


def hidden(load, day, windows):
    knowledge, decision = windows
    notice = knowledge if load.notice_days is None else load.notice_days
    return load.pickup // 24 >= day + max(decision, min(knowledge, notice))


def with_other_hidden_loads(instance, day, windows, seed):
    """The loads hidden at `day` give way to others, more and longer, and all are renumbered."""
    draw, names = random.Random(seed), list(instance.city_index)
    others = [
        lapgym.Load(
            "new",
            draw.choice(names),
            draw.choice(names),
            draw.random() * 24 * instance.horizon_days,
            duration=draw.choice([None, 5000]),
            notice_days=0,
        )
        for _ in range(30)
    ]
    loads = [load for load in others if hidden(load, day, windows)]
    loads += [load for load in instance.loads if not hidden(load, day, windows)]
    return replace(instance, loads=[replace(load, id=f"N{n}") for n, load in enumerate(loads)])


def frames(instance, windows, mode, days):
    env, _ = started(instance, windows, render_mode=mode, due_slots=60, load_slots=90)
    rng, shown = np.random.default_rng(0), [env.render()]
    for _ in range(days):
        env.step(any_action(env.action_space, rng))
        shown.append(env.render())
    return shown


@settings(max_examples=40)
@given(busy_instances(), windows, seeds)
def test_text_is_the_same_whatever_the_unrevealed_loads(instance, windows, seed):
    day = seed % instance.horizon_days
    other = with_other_hidden_loads(instance, day, windows, seed)
    assert frames(instance, windows, "ansi", day) == frames(other, windows, "ansi", day)


@pytest.mark.parametrize(
    ("instance", "windows"),
    [
        (lapgym.generate("paper-50-late", 1), (3, 2)),  # its busiest cities alone are named
        (random_instance(5, loads=(30, 30), trucks=(2, 2), days=(6, 6)), (5, 1)),  # short notice
    ],
)
def test_pictures_are_the_same_until_a_changed_load_is_revealed(instance, windows):
    other = with_other_hidden_loads(instance, 2, windows, seed=3)
    pairs = zip(*(frames(each, windows, "rgb_array", 3) for each in (instance, other)), strict=True)
    assert [np.array_equal(*pair) for pair in pairs] == [True, True, True, False]


@settings(max_examples=60)
@given(busy_instances(), windows)
def test_a_scene_has_the_views_loads_and_the_rewards_dollars(instance, windows):
    for env, scene, paid in scenes(instance, windows):
        view = env.view()
        assert [load.pickup for load in (*scene.due, *scene.known)] == view.loads.pickup.tolist()
        assert len(scene.due) == view.due
        assert [free for _, free in scene.whereabouts.values()] == view.trucks.free.tolist()
        assert scene.cost.total == dollars(paid)


@settings(max_examples=60)
@given(busy_instances(), windows)
def test_spans_last_as_long_as_the_hours_paid_for(instance, windows):
    for _, scene, _ in scenes(instance, windows):
        spans, costs = truck_spans(scene), instance.costs
        for activity, part in (("empty", "empty"), ("dwell", "dwell"), ("late", "lateness")):
            hours = sum(span.end - span.start for span in spans if span.activity == activity)
            assert hours * getattr(costs, part) == dollars(getattr(scene.cost, part))


@settings(max_examples=30)
@given(busy_instances(), windows)
def test_a_replay_shows_what_the_episode_showed(instance, windows):
    seen = list(scenes(instance, windows))
    assignment = seen[-1][0].assignment
    for _, scene, _ in seen:
        assert replay(instance, assignment, scene.day, windows) == scene


def test_a_long_episodes_timeline_keeps_now_and_the_windows_in_sight():
    instance = replace(case("look-ahead"), horizon_days=400)
    for day in range(400):
        scene = replay(instance, dict.fromkeys(["L1", "L2", "L3"]), day, (5, 3))
        first, last = scene.hours_shown
        assert first <= scene.now < scene.window_hours[2] <= last == first + 37 * 24
