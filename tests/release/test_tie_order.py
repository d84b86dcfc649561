"""A resumed folder never mixes the two releases' orders of ties in windows of over 400 loads."""

import shutil
from dataclasses import replace

import pytest

import lapgym
from tests.case_files import case
from tests.release.stored import episodes, read

pytestmark = pytest.mark.usefixtures("stored")

BUSY = replace(lapgym.SCENARIOS["market"], trucks=150, loads_per_day=190, horizon_days=2)
"""About 250 loads a day. The first release played its seed 0 in `large-windows`, but not seed 1."""


def compare(out):
    lapgym.compare(["milp-2-1", "milp-1-1", "greedy"], BUSY, seeds=[0, 1], out=out, progress=False)
    return episodes(f"{out}/episodes.jsonl")


def plans(lines):
    return {key: line["assignment"] for key, line in lines.items()}


def test_only_the_agents_that_solved_such_windows_play_again():
    before = episodes("large-windows/episodes.jsonl")
    with pytest.warns(UserWarning, match="from revision 1 to 1.1"):
        after = compare("large-windows")
    assert plans(after) == plans(compare("afresh"))
    replaced = episodes("large-windows/replaced.jsonl")
    assert {key[0] for key in replaced} == {"milp-2-1", "static"}
    for key, line in before.items():
        assert (
            after[key]["assignment"] != line["assignment"]
            if key in replaced
            else after[key] == line
        )
    assert compare("large-windows") == after


def give_away(observation, view):
    return view.action([0] * view.due)


def test_a_revision_is_raised_only_where_the_first_release_could_have_met_such_a_window():
    def raised(problem, **options):
        shutil.rmtree("run", ignore_errors=True)
        lapgym.compare([give_away, "oracle"], problem, out="run", progress=False, **options)
        return {name for name, x in read("run/settings.json")["revisions"].items() if x != "1"}

    instance, hindsight = BUSY(0), {"oracle", "static"}
    assert raised(replace(instance, loads=instance.loads[:400])) == set()
    assert raised(replace(instance, loads=instance.loads[:401])) == {"give_away", *hindsight}
    assert raised(instance, knowledge_window=1) == hindsight
    assert raised(replace(BUSY, handling_hours=1), seeds=[0]) == set()
    priced = replace(instance.loads[0], subcontract=100)
    assert raised(replace(instance, loads=[priced, *instance.loads[1:]])) == set()


def test_a_revision_is_raised_where_the_releases_gave_equipment_to_the_milp():
    def revisions(name):
        lapgym.compare(["milp-1-1", "greedy"], case(name), out=name, progress=False)
        return read(f"{name}/settings.json")["revisions"]

    assert revisions("equipment") == {"milp-1-1": "1.2", "greedy": "1", "static": "1.2"}
    assert set(revisions("plain").values()) == {"1"}
