"""A release's run folders verify, but for the episodes that they never finished."""

import json
import re
from pathlib import Path

import lapgym
from tests.release.stored import every, listed, read


@every("name", listed("runs"))
def test_a_stored_run_replays_at_its_costs(stored, name):
    given = "scenario.json" if "scenario.json" in read("commands.json")["runs"][name] else None
    verdict = lapgym.verify(name, given)
    whole = re.findall(r".*\n", Path(name, "episodes.jsonl").read_text())
    assert sum(each.episodes for each in verdict.replayed) == len(list(map(json.loads, whole)))
    assert verdict.passed == ("half" not in name)
    assert {each.kind for each in verdict.faults} <= {"missing", "damaged"}
