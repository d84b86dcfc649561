"""What the render modes return."""

import copy
import pickle
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import gymnasium as gym
import matplotlib
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import lapgym
from lapgym.errors import MissingExtraError
from lapgym.rendering.palette import COLOURS
from lapgym.rendering.picture import as_pixels, new_figure, own_style
from lapgym.rendering.scene import replay
from lapgym.rendering.text import as_text
from tests.case_files import case
from tests.rollouts import assert_same, started
from tests.strategies import nothing_at_all

LOOK_AHEAD = case("look-ahead")
# T1 hauls L1 to C by hour 22, and is at B by hour 30: 6 h late for L3.
LATE = replace(LOOK_AHEAD, costs=lapgym.Costs(max_lateness=6))
LATE_PLAN = {"L1": "T1", "L2": None, "L3": "T1"}


def bars(scene):
    with own_style():
        timeline = new_figure([("", scene)]).axes[1]
    return {
        drawn.get_gid(): [(path.get_extents().x0, path.get_extents().x1) for path in paths]
        for drawn in timeline.collections
        if drawn.get_gid() and (paths := drawn.get_paths())
    }


def test_bars_stand_at_the_hours_worked_out_by_hand():
    assert bars(replay(LATE, LATE_PLAN, 0, (2, 1))) == {
        "due": [(12, 18), (12, 22)],
        "known": [(24, 30)],
    }
    assert bars(replay(LATE, LATE_PLAN, 2, (2, 1))) == {
        "dwell": [(0, 12), (30, 48)],
        "loaded": [(12, 22), (24, 30)],
        "empty": [(22, 30)],
        "late": [(24, 30)],
        "subcontracted": [(12, 18)],
    }


def test_text_is_as_worked_out_by_hand():
    env, _ = started(LOOK_AHEAD, (1, 1), render_mode="ansi")
    env.step([0, 1])
    lines = env.render().splitlines()
    assert lines[:2] == [
        "Deciding day 1, K = 1, T = 1",
        "$1,800 so far: empty $0, dwell $300, lateness $0, subcontract $1,500",
    ]
    day_0 = lines[3].index("|0")  # and a day is 18 columns
    assert lines[4][day_0:] == "v" + " " * 17 + "T" * 18
    assert lines[5][day_0:].split() == ["." * 9 + "#" * 7, "C,", "day", "0", "22:00"]
    assert lines[6][day_0:] == " " * 9 + "x" * 5
    assert lines[-1] == "   0  B > A  day 1 00:00, 6.0 h"


def test_the_map_shows_each_kind_of_leg_in_its_colour():
    def kinds(day):
        pixels = as_pixels([("", replay(LATE, LATE_PLAN, day, (2, 1)))])[44:-40, :460] / 255
        return {
            kind
            for kind in ("loaded", "empty", "subcontracted", "due", "known")
            if (abs(pixels - to_rgb(COLOURS[kind])).max(axis=2) < 0.01).sum() > 30
        }

    assert kinds(0) == {"due", "known"}
    assert kinds(2) == {"loaded", "empty", "subcontracted"}


ODD_NAME = "$\\frac$ \x1b[31m\n" + "long " * 30
ODD = {
    "nothing": nothing_at_all(),
    "no loads": replace(LOOK_AHEAD, loads=[]),
    "no trucks": replace(LOOK_AHEAD, trucks=[]),
    "one point": replace(LOOK_AHEAD, travel_hours=np.zeros((3, 3))),
    "odd names": replace(LOOK_AHEAD, trucks=[lapgym.Truck(ODD_NAME, "A", available_at=1e9)]),
    "endless": replace(
        LOOK_AHEAD,
        loads=[lapgym.Load("L", "A", "A", 0, duration=1e9)],
        start=datetime(9999, 12, 30),
        horizon_days=36_600,
    ),
    "crowd": replace(LOOK_AHEAD, trucks=[lapgym.Truck(f"T{n}", "A") for n in range(300)]),
}


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("name", ODD)
def test_any_instance_gives_frames_of_one_size_and_plain_text(name):
    instance, shapes = ODD[name], set()
    assignment = lapgym.solve(instance, decision_window=1).plan.assignment
    for day in (0, instance.horizon_days):
        scene = replay(instance, assignment, day, (3, 1))
        shapes.add(as_pixels([("", scene)]).shape)
        assert all(line.isprintable() and len(line) < 140 for line in as_text(scene).split("\n"))
    [(height, width, channels)] = shapes
    assert (height % 16, width % 16, channels) == (0, 0, 3)


def test_a_users_matplotlib_settings_change_no_frame_and_are_kept():
    panels = [("", replay(LATE, LATE_PLAN, 1, (2, 1)))]
    plain = as_pixels(panels)
    with matplotlib.rc_context({"figure.facecolor": "k", "figure.dpi": 300, "text.usetex": True}):
        assert np.array_equal(as_pixels(panels), plain)
        assert matplotlib.rcParams["figure.dpi"] == 300


@pytest.mark.filterwarnings("ignore:render_mode='human' shows nothing")
@pytest.mark.parametrize("mode", ["ansi", "rgb_array", "human"])
def test_an_environment_that_is_rendering_can_be_copied(mode):
    env, _ = started(LOOK_AHEAD, render_mode=mode)
    env.step([0, 1])
    shown = env.render()
    for twin in (copy.deepcopy(env), pickle.loads(pickle.dumps(env))):
        assert_same(twin.render(), shown)
        assert twin.step([0, 0])[1] == -2150


@pytest.mark.filterwarnings("error::UserWarning", "ignore:render_mode='human' shows nothing")
@pytest.mark.parametrize("form", ["", "PerLoad", "Prices"])
def test_gymnasium_checker_accepts_every_mode(form):
    check_env(gym.make(f"lapgym/Paper10{form}-v0", render_mode="ansi").unwrapped)


def test_the_vector_form_renders_each_row():
    native, looped = (
        gym.make_vec("lapgym/Market-v0", 2, mode, render_mode="ansi") for mode in (None, "sync")
    )
    for envs in (native, looped):
        envs.reset(seed=1)
        envs.step(np.ones(envs.action_space.shape, dtype=int))
    assert native.render() == looped.render()
    assert len(set(native.render())) == 2


def test_only_pictures_need_matplotlib_and_not_until_one_is_drawn(monkeypatch):
    for name in ("matplotlib", "matplotlib.pyplot"):
        monkeypatch.setitem(sys.modules, name, None)
    assert "Due loads" in started(LOOK_AHEAD, render_mode="ansi")[0].render()
    env, _ = started(LOOK_AHEAD, render_mode="rgb_array")  # as Stable-Baselines3 makes them all
    with pytest.raises(MissingExtraError, match=r"\[plot\]"):
        env.render()
    with pytest.raises(MissingExtraError, match=r"\[plot\]"):
        started(LOOK_AHEAD, render_mode="human")


def test_a_wrong_or_missing_mode_is_explained():
    with pytest.raises(lapgym.InputError, match="Did you mean 'rgb_array'"):
        lapgym.LAPEnv(render_mode="rgb-array")
    with pytest.raises(lapgym.InputError, match="ansi, rgb_array"):
        lapgym.LAPVectorEnv(render_mode="human")
    with pytest.warns(UserWarning, match="no render_mode"):
        assert started(LOOK_AHEAD)[0].render() is None
    with pytest.raises(gym.error.ResetNeeded):
        lapgym.LAPEnv(render_mode="ansi").render()


def test_the_manual_shows_todays_text():
    env, _ = started(LOOK_AHEAD, (1, 1), render_mode="ansi")
    env.step([0, 1])
    assert env.render() in (Path(__file__).parents[2] / "docs/guides/rendering.md").read_text(
        "utf-8"
    )


def test_every_state_is_named_apart_from_the_others_over_300_trucks():
    env = lapgym.LAPEnv("us-300")
    env.reset(seed=0)
    with own_style():
        figure = new_figure([("", env.simulator.scene(0))])
        FigureCanvasAgg(figure).draw()
    names = figure.axes[0].texts
    boxes = [name.get_window_extent().padded(-1) for name in names]
    assert len(names) == 48 and all(box.count_overlaps(boxes) == 1 for box in boxes)
