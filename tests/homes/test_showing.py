"""Home visits in frames, plan tables and results, and through episodes and fits."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import lapgym
from lapgym import SCENARIOS, HomeTime, Load, PerLoad, Truck
from lapgym.cli.main import main
from lapgym.fitting.forecast import Forecast
from lapgym.rendering.palette import COLOURS
from lapgym.rendering.spans import truck_spans
from tests.case_files import CASES, case
from tests.rollouts import any_action, dollars, started
from tests.strategies import busy_home_instances, seeds, windows

DRIVES_HOME = case("drives-home-empty")


@settings(max_examples=60)
@given(busy_home_instances(), windows, seeds)
@pytest.mark.parametrize("per_load", [False, True])
def test_a_frame_shows_the_trucks_where_the_view_has_them(per_load, instance, windows, seed):
    base, rng = started(instance, windows)[0], np.random.default_rng(seed)
    env, paid, over = PerLoad(base) if per_load else base, 0, False
    env.reset()
    while not over:
        _, reward, over, _, _ = env.step(any_action(env.action_space, rng))
        scene, trucks, paid = base.simulator.scene(0), base.view().trucks, paid - reward
        names = [instance.cities[city].name for city in trucks.city]
        assert list(scene.whereabouts.values()) == list(zip(names, trucks.free, strict=True))
        assert scene.cost.total == dollars(paid)


def test_text_and_pictures_show_the_date_and_the_stay():
    env, _ = started(DRIVES_HOME, (1, 1), render_mode="ansi")
    assert "h" not in env.render().split("1 T1")[1].split("A,")[0]
    env.step([1])
    spans = [(x.activity, x.start, x.end) for x in truck_spans(env.simulator.scene(0))]
    assert spans[-3:] == [("dwell", 16, 24), ("empty", 24, 34), ("home", 34, 68)]
    assert "H-----hhh" in env.render()
    pytest.importorskip("matplotlib")
    env.render_mode = "rgb_array"
    at_home = (env.render() == list(bytes.fromhex(COLOURS["home"][1:]))).all(axis=2)
    assert at_home.sum() > 10_000  # far more than its patch in the key


def test_results_count_the_visits_and_a_plan_table_lists_them(tmp_path, capsys):
    given = [str(CASES / "drives-home-empty.json"), "--agent=greedy"]
    assert main(["run", *given, "--json", f"--plan={tmp_path / 'plan.csv'}"]) == 0
    line = json.loads(capsys.readouterr().out)
    assert (line["home_visits"], line["home_empty_hours"], line["home_late_hours"]) == (1, 10, 10)
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["job"], row["version"]) for row in rows] == [
        (job, "3") for job in ("haul", "home", "stand")
    ]
    assert [rows[1][name] for name in ("from", "destination", "pickup", "arrive", "delivery")] == [
        *("B", "A"),
        *("day 1 00:00", "day 1 10:00", "day 2 20:00"),
    ]
    assert sum(float(row["total_cost"]) for row in rows) == 1200
    for command in ("run", "compare"):
        assert main([command, *given]) == 0
        assert "home visits" in " ".join(capsys.readouterr().out.split())
    summary = lapgym.compare(["greedy"], DRIVES_HOME)["greedy"]
    assert summary.to_row()["home_late_hours"] == summary.homes["home_late_hours"] == 10
    assert "home_visits" not in lapgym.play("greedy", case("plain")).to_dict()


def test_episodes_keep_their_own_dates_and_a_stay_that_spans_the_cut():
    trucks = [
        Truck("T1", "A", home="A", home_dates=[10, 40, 100], home_hours=20),
        Truck("T2", "A", home="A", home_dates=[48], home_hours=20),
    ]
    loads = [Load(f"L{day}", "B", "A", 24 * day) for day in range(6)]
    whole = replace(DRIVES_HOME, horizon_days=6, trucks=trucks, loads=loads)
    episodes = lapgym.split_episodes(whole, days=2, test_share=0).train
    assert [[(x.city, x.available_at, x.home_dates) for x in each.trucks] for each in episodes] == [
        [("A", 0, (10, 40)), ("A", 0, ())],
        [("A", 12, ()), ("B", 0, (0,))],
        [("B", 0, (4,)), ("B", 0, ())],
    ]


@pytest.mark.parametrize("every_days", [7, 30])
def test_a_fit_finds_how_often_drivers_go_home(every_days):
    homes = HomeTime(every_days=every_days, hours=34, earliest_day=2)
    scenario = replace(SCENARIOS["market"], homes=homes, trucks=300)
    fitted = lapgym.fit_scenario([scenario(0), scenario(1)]).homes
    assert replace(fitted, every_days=every_days) == homes
    assert fitted.every_days == pytest.approx(every_days, rel=0.1)


def test_a_forecast_has_homes_just_where_the_instance_has():
    housed, plain = (lapgym.generate(name, 0) for name in ("us-40-home", "us-40-changes"))
    assert Forecast("us-40-changes", (1, 1)).for_instance(housed).homes.every_days == 14
    assert Forecast("us-40-home", (1, 1)).for_instance(plain).homes is None
