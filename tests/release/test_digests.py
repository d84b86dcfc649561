"""Digests outlast moved files and new optional fields, and notice every change of data."""

from dataclasses import MISSING, dataclass, field, fields, make_dataclass, replace

import numpy as np
import pytest

import lapgym
from lapgym.runs.digests import efa098f
from lapgym.runs.digests.canonical import Fingerprints
from lapgym.runs.digests.released import ReleasedFingerprints, stored_costs
from lapgym_agents.simple import Greedy, Random
from tests.release.stored import RELEASE

INSTANCE = lapgym.load_instance(RELEASE / "instance.json")
MARKET, PAPER = lapgym.SCENARIOS["market"], lapgym.SCENARIOS["paper-10"]
THINGS = INSTANCE, INSTANCE.loads[1], INSTANCE.trucks[0], INSTANCE.costs, MARKET, PAPER
LATER = {
    "price": (None, 0.0),
    "news": ((), (lapgym.Costs(),)),
    "factor": (1.5, 2.0),
    "hours": (0, np.ones(2)),
    "terms": (lapgym.Costs(), lapgym.Costs(dwell=1)),
}
"""Fields to come, each with its default and another value."""


def grown(thing, name=None, **values):
    """The thing as a later lapgym might hold it: in another module, and with more fields."""
    kind = type(thing)
    more = [(key, object, field(default=default)) for key, (default, _) in LATER.items()]
    later = make_dataclass(name or kind.__name__, more, bases=(kind,), frozen=True, kw_only=True)
    later.__module__, later.__post_init__ = "lapgym.elsewhere", lambda _: None
    return later(**{each.name: getattr(thing, each.name) for each in fields(thing)}, **values)


@pytest.mark.parametrize("digests", [Fingerprints, ReleasedFingerprints])
@pytest.mark.parametrize("thing", THINGS, ids=lambda thing: type(thing).__name__)
def test_a_later_field_counts_only_where_it_is_used(digests, thing):
    assert digests()(grown(thing)) == digests()(thing)
    assert digests()(grown(thing, hours=0.0, news=[], terms=lapgym.Costs())) == digests()(thing)
    for name, (_, value) in LATER.items():
        assert digests()(grown(thing, **{name: value})) != digests()(thing)


def test_a_later_field_counts_deep_inside_an_instance():
    first, *rest = INSTANCE.loads
    plain, priced = (replace(INSTANCE, loads=[grown(first, price=p), *rest]) for p in (None, 9.0))
    for digests in Fingerprints, ReleasedFingerprints:
        assert digests()(plain) == digests()(INSTANCE) != digests()(priced)


def test_a_renamed_class_has_the_same_digest():
    assert Fingerprints()(grown(MARKET, "Renamed")) == Fingerprints()(MARKET)


def test_digests_are_those_that_folders_hold():
    assert [Fingerprints()(each) for each in (INSTANCE, MARKET, PAPER)] == [
        "1d6f283ecb6f7ed1757559c4",
        "8ab3ce90d321545db6a15427",
        "d6b00fd68b9905f2c76018f3",
    ]


def test_a_value_counts_under_its_own_field():
    costs = [lapgym.Costs(**{name: 7}) for name in ("empty", "dwell", "lateness", "max_dwell")]
    things = [*costs, lapgym.Costs(), Greedy, Random, Greedy(), lapgym.solve, lapgym.solve_window]
    assert len({Fingerprints()(each) for each in things}) == len(things)


def test_the_defaults_that_digests_leave_out_are_the_releases():
    """A change to one is a change of rules, which no digest would notice."""
    kinds = lapgym.City, lapgym.Truck, lapgym.Load, lapgym.Costs, lapgym.Instance
    defaults = [
        (name, each.default)
        for kind in (*kinds, lapgym.GridScenario, lapgym.MarketScenario)
        for name in efa098f.FIELDS[kind.__name__].split()
        if (each := kind.__dataclass_fields__[name]).default is not MISSING
    ]
    assert Fingerprints()(defaults) == "d170fa59d2bbcf7672b439ce"


def test_a_users_subclass_counts_with_its_own_defaults():
    def scenario(rate):
        @dataclass(frozen=True, kw_only=True, eq=False)
        class Mine(lapgym.GridScenario):
            surge: float = rate

        return Mine()

    for digests in Fingerprints, ReleasedFingerprints:
        assert digests()(scenario(1)) == digests()(scenario(1)) != digests()(scenario(2))


def test_an_agent_that_holds_a_revised_built_in_is_another_agent(monkeypatch):
    before = Fingerprints()([Greedy()]), ReleasedFingerprints()([Greedy()])
    monkeypatch.setattr(Greedy, "revision", 99, raising=False)
    assert not {Fingerprints()([Greedy()]), ReleasedFingerprints()([Greedy()])} & {*before}


def test_stored_costs_name_a_later_field_only_where_it_is_used():
    released = efa098f.FIELDS["Costs"].split()
    assert list(stored_costs(grown(lapgym.Costs()))) == released
    assert list(stored_costs(grown(lapgym.Costs(), factor=2))) == [*released, "factor"]
