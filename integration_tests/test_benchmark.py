"""The slower checks of the benchmark's shipped costs and its leaderboard."""

import pytest

import lapgym
from benchmarks.leaderboard import ENTRIES
from benchmarks.suite import AGENTS, BOUND_SEEDS
from tests.suite.replaying import assert_bound_replays, assert_replays


@pytest.mark.parametrize(("task", "agent"), [(x, agent) for x in AGENTS for agent in AGENTS[x]])
def test_every_baseline_has_its_stored_costs(task, agent):
    assert_replays(task, agent, 1 if "300" in task else 3)


@pytest.mark.parametrize("task", BOUND_SEEDS)
def test_every_bound_is_as_stored(task):
    assert_bound_replays(task)


@pytest.mark.parametrize("entry", sorted(ENTRIES.glob("*/")), ids=lambda path: path.name)
def test_every_entry_on_the_leaderboard_verifies(entry):
    verdict = lapgym.verify(entry)
    assert verdict.passed, str(verdict)
