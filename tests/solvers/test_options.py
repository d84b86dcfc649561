"""Time limits, gaps, other solvers and LP files."""

import warnings
from dataclasses import replace

import highspy
import numpy as np
import pulp
import pytest

import lapgym
from lapgym import InputError, SolverError
from lapgym.solvers import model
from tests.case_files import EXPECTED_TOTALS, case
from tests.rollouts import dollars, started
from tests.solvers.problems import hard_instance
from tests.strategies import nothing_at_all

pytestmark = pytest.mark.filterwarnings("ignore:.*PULP_CBC_CMD:DeprecationWarning")


STOP_EARLY = {
    "gap": {"gapRel": 0.9},
    "absolute gap": {"gapAbs": 1e9},
    "target": {"objective_target": 1e9},  # PuLP 3 reports this just as it does a time limit
    "first plan": {"mip_max_improving_sols": 1},
}


@pytest.mark.parametrize("options", STOP_EARLY.values(), ids=STOP_EARLY)
def test_a_solve_that_is_not_proven_says_so_with_a_true_bound(options):
    instance = hard_instance()
    best = lapgym.solve(instance).cost.total
    with pytest.warns(RuntimeWarning, match="not proven optimal"):
        solution = lapgym.solve(instance, solver=pulp.HiGHS(msg=False, presolve="off", **options))
    assert not solution.optimal
    assert 0 < solution.bound <= best + 1e-6 < solution.cost.total


@pytest.mark.parametrize("agent", ["static", "oracle", "milp-4-4"])
def test_an_agent_whose_solves_are_not_proven_says_so(agent):
    solver = pulp.HiGHS(msg=False, presolve="off", gapRel=0.9)
    with pytest.warns(RuntimeWarning, match="not proven optimal"):
        episode = lapgym.play(agent, hard_instance(), solver=solver)
    assert episode.to_dict()["optimal"] is False


def test_a_solver_that_relaxes_the_model_gives_no_split_plan():
    with pytest.raises(SolverError, match="mip=True"):
        lapgym.solve(hard_instance(), solver=pulp.HiGHS(msg=False, mip=False))


def test_a_solver_with_no_time_to_find_a_plan_says_so():
    instance = hard_instance()
    with pytest.raises(SolverError, match=r"none costs less than .* more time"):
        lapgym.solve(instance, time_limit=0, fixed={instance.loads[0].id: None})


def test_competing_fleets_get_a_quick_plan_and_a_bound_when_time_runs_out():
    instance = hard_instance()
    with pytest.warns(RuntimeWarning, match="not proven optimal"):
        quick = lapgym.solve(instance, time_limit=0)
    best = lapgym.solve(instance).cost.total
    assert not quick.optimal
    assert quick.bound <= best <= quick.cost.total < 1.25 * best


def test_a_time_limit_reaches_a_users_solver_without_changing_it():
    solver = pulp.HiGHS(msg=False)
    with pytest.raises(SolverError, match="more time"):
        lapgym.solve(hard_instance(), solver=solver, time_limit=0)
    assert solver.timeLimit is None


def test_under_a_time_limit_highs_looks_for_an_early_plan(monkeypatch):
    made, make = [], pulp.HiGHS.__init__
    monkeypatch.setattr(
        pulp.HiGHS,
        "__init__",
        lambda self, **options: made.append(options) or make(self, **options),
    )
    for time_limit in (None, 600):
        lapgym.solve(case("look-ahead"), "milp", time_limit=time_limit)
    assert [options["mip_heuristic_run_feasibility_jump"] for options in made] == [False, True]


def test_an_ample_time_limit_changes_nothing():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        solution = lapgym.solve(case("equipment"), time_limit=600)
    assert solution.optimal
    assert solution.cost.total == dollars(EXPECTED_TOTALS["equipment"]["static"])


def cbc(**options):
    if "PULP_CBC_CMD" not in pulp.listSolvers(onlyAvailable=True):
        pytest.skip("this PuLP bundles no CBC")
    return pulp.PULP_CBC_CMD(msg=False, **options)


@pytest.mark.parametrize("name", ["plain", "equipment"])
def test_cbc_finds_the_same_optimum(name):
    solution = lapgym.solve(case(name), solver=cbc())
    assert (solution.method, solution.optimal) == ("milp", True)
    assert solution.cost.total == dollars(EXPECTED_TOTALS[name]["static"])


def test_cbc_with_a_gap_is_not_taken_at_its_word():
    with pytest.warns(RuntimeWarning, match="not proven optimal"):
        solution = lapgym.solve(case("equipment"), solver=cbc(gapRel=0.9))
    assert not solution.optimal
    assert 0 < solution.bound < EXPECTED_TOTALS["equipment"]["static"]


def test_cbc_reports_fixed_loads_that_clash():
    with pytest.raises(InputError, match="No plan serves all the fixed loads"):
        lapgym.solve(case("look-ahead"), fixed={"L1": "T1", "L2": "T1"}, solver=cbc())


def test_a_solver_that_is_not_installed_is_reported(tmp_path):
    with pytest.raises(SolverError, match="The solver failed"):
        lapgym.solve(case("plain"), solver=pulp.GLPK_CMD(path=str(tmp_path / "absent")))


@pytest.mark.parametrize("name", ["plain", "equipment", "late-paper-objective"])
def test_the_lp_file_holds_the_whole_model(name, tmp_path):
    lapgym.solve(case(name), lp_file=tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == dollars(EXPECTED_TOTALS[name]["static"])
    assert [path.name for path in tmp_path.iterdir()] == ["model.lp"]


def test_an_empty_model_can_be_written(tmp_path):
    assert lapgym.solve(nothing_at_all(), lp_file=tmp_path / "model.lp").cost.total == 0
    assert (tmp_path / "model.lp").exists()


def test_an_lp_file_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(lapgym.LapgymError, match=r"model\.lp"):
        lapgym.solve(case("look-ahead"), lp_file=tmp_path / "file" / "model.lp")


def test_trucks_with_the_same_equipment_share_their_variables(tmp_path):
    def moves_between_loads(copies):
        instance = case("plain")
        trucks = [replace(instance.trucks[0], id=f"T{n}") for n in range(copies)]
        lapgym.solve(replace(instance, trucks=trucks), lp_file=tmp_path / "model.lp")
        return {word for word in (tmp_path / "model.lp").read_text().split() if "_then_" in word}

    assert moves_between_loads(4) == moves_between_loads(1) != set()


def test_a_model_too_large_to_build_is_refused(monkeypatch):
    monkeypatch.setattr(model, "MAX_VARIABLES", 10)
    with pytest.raises(SolverError, match="more than 10 variables"):
        lapgym.solve(case("plain"), "milp")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "mlip"}, "Did you mean 'milp'"),
        ({"method": "flow"}, "equipment partly overlaps"),
        ({"solver": "highs"}, "Give a PuLP solver"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"decision_window": 0}, "decision_window"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        lapgym.solve(case("equipment"), **options)


def test_a_file_name_is_not_an_instance():
    with pytest.raises(InputError, match="load_instance"):
        lapgym.solve("week.json")


@pytest.mark.parametrize(
    "prices", [np.zeros(3), np.zeros((4, 1)), [0, 0, 0, np.nan], [1e308] * 4, ["a"] * 4]
)
def test_end_prices_need_a_finite_number_for_each_truck_and_load(prices):
    with pytest.raises(InputError, match="end_prices needs 4 finite numbers"):
        lapgym.solve_window(started(case("look-ahead"))[0].view(), end_prices=prices)
