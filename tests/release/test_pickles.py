"""A pickle names a class by the module that held it when it was written."""

import pickle
from dataclasses import replace

import pytest

import lapgym
from tests.case_files import case


@pytest.mark.parametrize(
    ("module", "name"),
    [("problem.market", "MarketScenario"), ("problem.grid", "GridScenario"), ("envs.view", "View")],
)
def test_a_class_is_found_where_the_release_kept_it(module, name):
    assert pickle.loads(f"clapgym.{module}\n{name}\n.".encode()) is getattr(lapgym, name)


def as_released(value, lacking, homes):
    """The value out of a pickle with the release's names, and without the fields added since."""
    for owner, names in lacking:
        for name in names:
            del vars(owner)[name]
    text = pickle.dumps(value, protocol=0)
    for now, then in homes.items():
        now, then = ("clapgym.{}\n{}\n".format(*x.split()).encode() for x in (now, then))
        assert now in text
        text = text.replace(now, then)
    return pickle.loads(text)


def test_a_solution_comes_back_whole():
    solution, fresh = (lapgym.solve(case("look-ahead")) for _ in range(2))
    lacking = [(leg, ["mishap", "wasted"]) for leg in solution.plan.legs]
    homes = {f"problem.plan {name}": f"problem.pricing {name}" for name in ("Plan", "Leg")}
    homes["problem.costs CostParts"] = "problem.costs Cost"
    solution = as_released(solution, [*lacking, (solution.plan, ["whereabouts"])], homes)
    assert solution.plan == replace(fresh.plan, whereabouts={})


def test_a_view_can_still_be_solved():
    env = lapgym.LAPEnv(instance=case("look-ahead"))
    env.reset(seed=0)
    view = env.view()
    view = as_released(view, [(view, ["own_prices"])], {"simulation.view View": "envs.view View"})
    assert lapgym.solve_window(view).cost == lapgym.solve_window(env.view()).cost


def test_a_comparison_prints_as_it_did():
    comparison = lapgym.compare(["milp-1-1"], "paper-10", seeds=range(2))
    text, figures = (
        str(comparison),
        [*comparison.results, *map(comparison.__getitem__, comparison.agents)],
    )
    homes = {"reports.comparison Comparison": "evaluation.comparison Comparison"}
    assert str(as_released(comparison, [(each, ["changes"]) for each in figures], homes)) == text
