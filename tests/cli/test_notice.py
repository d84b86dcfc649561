import csv
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

import lapgym
from lapgym.api.notice import notice_value
from lapgym.cli.main import main

LOOK_AHEAD = str(Path(__file__).parents[1] / "cases/look-ahead.json")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_second_day_is_worth_what_a_hand_calculation_gives():
    assert main(["notice", LOOK_AHEAD, "--max-notice", "3", "--out", "run"]) == 0
    table = csv.DictReader(Path("run/notice.csv").read_text().splitlines())
    rows = {(row["knowledge_window"], row["decision_window"]): row for row in table}
    assert len(rows) == 6
    assert float(rows["2", "1"]["last_day"]) == approx((3950 - 3400) / 3)
    assert float(rows["3", "1"]["saving"]) == approx((3950 - 3400) / 3)
    assert float(rows["3", "1"]["last_day"]) == 0
    assert Path("run/notice.png").read_bytes().startswith(b"\x89PNG")


def test_a_scenarios_saving_has_the_paired_interval():
    before, after = (
        [lapgym.play(agent, "paper-10", seed=seed).cost.total / 50 for seed in range(5)]
        for agent in ("milp-1-1", "milp-2-1")
    )
    saving = notice_value(seeds=iter(range(5)), max_notice=2).saving[2, 1]
    assert (saving.low, saving.high) == approx(
        tuple(stats.ttest_rel(before, after).confidence_interval())
    )


def test_a_generator_is_valued_as_its_scenario_is():
    drawn, named = (
        notice_value(problems, seeds="0:3", max_notice=2).saving[2, 1]
        for problems in (lambda seed: lapgym.generate("paper-10", seed), "paper-10")
    )
    assert drawn.value == approx(named.value)


def test_loads_with_short_notice_of_their_own_are_pointed_out():
    instance = lapgym.load_instance(LOOK_AHEAD)
    late = replace(instance, loads=[replace(load, notice_days=1) for load in instance.loads])
    value = notice_value(late, max_notice=2)
    assert value.saving[2, 1].value == 0
    assert "notice_days" in str(value)
    assert "notice_days" not in str(notice_value(instance, max_notice=2))


@pytest.mark.parametrize(
    ("hours", "warning"),
    [((0, 24, 24), "every pickup is"), ((0, 24, 36), "most pickups are"), ((0, 12, 36), None)],
)
def test_pickups_at_midnight_are_warned_of(hours, warning):
    instance = lapgym.load_instance(LOOK_AHEAD)
    loads = [replace(load, pickup=hour) for load, hour in zip(instance.loads, hours, strict=True)]
    printed = str(notice_value(replace(instance, loads=loads), max_notice=2))
    assert f"{warning} at midnight" in printed if warning else "midnight" not in printed


def test_a_file_with_no_loads_has_no_value_a_load(capsys):
    replace(lapgym.load_instance(LOOK_AHEAD), loads=[]).save("$none$.json")
    assert main(["notice", "$none$.json", "--chart", "none.svg"]) == 0
    assert "(static) saves -." in capsys.readouterr().out


def test_without_matplotlib_there_is_a_table_and_the_way_to_a_chart(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["notice", LOOK_AHEAD]) == 0
    printed = capsys.readouterr()
    assert "183.33" in printed.out
    assert '".[plot]"' in printed.err
    assert main(["notice", LOOK_AHEAD, "--chart", "value.png", "--out", "run"]) == 2
    assert not list(Path().iterdir())


@pytest.mark.parametrize("flags", ["--chart value.txt", "--chart no/value.png", "--max-notice 1"])
def test_bad_flags_are_refused_before_the_run(flags):
    assert main(["notice", "--out", "run", *flags.split()]) == 2
    assert not Path("run").exists()


def test_a_log_of_dates_with_no_times_is_warned_of_until_it_has_an_hour(capsys):
    log = str(Path(__file__).parents[1] / "logs/samples/midnight-inflates-notice.csv")
    for options, is_warned in (([], True), (["--pickup-hour", "12"], False)):
        assert main(["notice", log, "--fleet", "1", "--max-notice", "2", *options]) == 0
        assert ("every pickup is at midnight" in capsys.readouterr().out) == is_warned
