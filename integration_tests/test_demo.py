"""`make demo` shows true figures."""

import runpy

import lapgym
from lapgym.suite.standings import standings
from tests.manual import ROOT


def test_the_demo_shows_what_was_played_and_what_is_stored(capsys):
    runpy.run_path(str(ROOT / "scripts/demo.py"))["main"](seeds=1)
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line[:1].isalpha()]
    cost = lapgym.play("homeward", "us-300-home", seed=lapgym.TEST_SEEDS[0]).cost.total
    assert ["homeward", f"{cost:,.0f}"] in [row[:2] for row in rows]
    score = standings({}, ["us-300-home"]).score("us-300-home", agent="learned")
    assert ["learned", f"{100 * score.value:.1f}"] in [row[:2] for row in rows]
