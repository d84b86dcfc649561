"""A folder is reused only for the same agent on the same instances, and says why not."""

import json

import numpy as np
import pytest

import lapgym
from lapgym import InputError
from lapgym.cli.main import main

WEIGHTS = {}
"""What no digest of this module's agents sees, as with weights that are read from a file."""


def from_outside(observation, view):
    draft = view.draft()
    for load in range(view.due if WEIGHTS["serves"] else 0):
        draft.assign(load, int(draft.costs(load).argmin()))
    return draft.action


def unseeded(observation, view):
    return np.random.default_rng().integers(4, size=view.due_slots)


def run(out, agent=from_outside):
    return lapgym.compare({"mine": agent}, seeds="0:2", out=out, progress=False)


def edit_settings(folder, edit):
    edit(settings := json.loads((folder / "settings.json").read_text()))
    (folder / "settings.json").write_text(json.dumps(settings))


def as_if_from_an_older_release(settings):
    settings["libraries"][0]["lapgym"] = "0.0.1"


def test_a_retrained_or_broken_agent_is_refused_and_nothing_is_written(tmp_path):
    WEIGHTS["serves"] = True
    assert run(tmp_path).results == run(tmp_path).results
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    WEIGHTS["serves"] = False
    with pytest.raises(InputError, match=r"mine has changed since\. On paper-10, seed 0"):
        run(tmp_path)
    WEIGHTS.clear()
    with pytest.raises(InputError, match="now fails on one of them"):
        run(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_after_an_upgrade_an_agent_that_plays_otherwise_plays_every_episode_again(tmp_path):
    WEIGHTS["serves"] = True
    run(tmp_path)
    edit_settings(tmp_path, as_if_from_an_older_release)
    WEIGHTS["serves"] = False
    with pytest.warns(UserWarning, match="mine plays otherwise now"):
        assert [each.subcontracted for each in run(tmp_path).by_agent["mine"]] == [50, 50]


def test_so_does_an_agent_that_cannot_be_checked(tmp_path):
    first = run(tmp_path, unseeded)
    with pytest.warns(UserWarning, match="plays otherwise each time"):
        second = run(tmp_path, unseeded)
    assert not {*first.by_agent["mine"]} & {*second.by_agent["mine"]}


def test_an_edit_that_no_replay_would_show_is_refused_by_its_bytecode(tmp_path):
    def agent(day):
        script = {"__name__": "__main__"}
        exec(f"def act(_, view): return [int(view.day == {day})] * view.due_slots", script)
        return script["act"]

    run(tmp_path, agent(50))
    with pytest.raises(InputError, match="mine has changed since"):
        run(tmp_path, agent(51))


def test_a_log_is_called_changed_only_if_it_was_edited(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    log, travel = tmp_path / "loads.csv", tmp_path / "travel.csv"
    log.write_text("origin,destination,pickup\nA,B,2026-03-02 08:00\nB,A,2026-03-03 08:00\n")
    flags = "compare loads.csv --fleet 1 --travel travel.csv --agent greedy --out run"

    def said(hours):
        travel.write_text(f"origin,destination,hours\nA,B,{hours}\nB,A,{hours}\n")
        return main(flags.split()), capsys.readouterr().err

    assert said(5)[0] == 0
    assert "loads.csv is the same file, but now gives another instance" in said(6)[1]
    log.write_text(log.read_text().replace("08:00", "09:00"))
    assert "loads.csv has changed since" in said(5)[1]

    edit_settings(tmp_path / "run", as_if_from_an_older_release)
    edit_settings(tmp_path / "run", lambda x: x["settings"]["problems"]["loads.csv"].pop("file"))
    status, message = said(5)
    assert status == 2 and "has changed" not in message
    assert "or this lapgym reads it otherwise than lapgym 0.0.1" in message


def test_a_folder_from_before_forecasts_resumes_with_one(tmp_path):
    options = {"seeds": [0], "out": tmp_path, "progress": False}
    first = lapgym.compare(["greedy"], "market", **options)
    edit_settings(tmp_path, lambda settings: settings["settings"].pop("forecast"))
    assert lapgym.compare(["greedy"], "market", forecast="market", **options) == first
