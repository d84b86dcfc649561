"""The options that say what to play, in which windows, and with which solver."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from lapgym.cli.log_options import (
    add_cost_options,
    add_log_options,
    costs_from,
    given_log_options,
    read_log_from,
)
from lapgym.errors import InputError

if TYPE_CHECKING:
    from lapgym.problem.instance import Instance
    from lapgym.scenarios.scenario import Scenario

FILE_HELP = "an instance file (JSON), or a load log with --trucks or --fleet"


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    """Add --scenario, and the flags for costs and logs. Each command adds its own FILE."""
    parser.add_argument(
        "--scenario",
        metavar="NAME",
        help="instead of a file: a name from lapgym list, or a scenario file (default: paper-10)",
    )
    add_cost_options(parser)
    add_log_options(parser)


def add_forecast_option(parser: argparse.ArgumentParser, default: str = "") -> None:
    parser.add_argument(
        "--forecast",
        metavar="SCENARIO",
        help="a scenario, such as a file from lapgym fit, that tells duals, sampling and learned "
        f"what freight to expect{default}",
    )


def add_window_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "windows, for agents with none of their own (default: the scenario's, or 3 and 1)"
    )
    group.add_argument(
        "--knowledge-window", type=int, metavar="K", help="days ahead that loads are revealed"
    )
    group.add_argument(
        "--decision-window", type=int, metavar="T", help="days ahead that loads are committed"
    )


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("solver")
    group.add_argument(
        "--solver",
        choices=["auto", "milp"],
        default="auto",
        help="auto (the default) uses the fast solver wherever it is exact",
    )
    group.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="for each solve (default: none)"
    )


def scenario_from(args: argparse.Namespace) -> "Scenario":
    """The scenario that the flags name, with any costs that they change."""
    from lapgym.scenarios.catalogue import find_scenario

    _refuse_log_options(args, "a scenario")
    scenario = find_scenario("paper-10" if args.scenario is None else args.scenario)
    costs = costs_from(args, scenario.costs)
    return scenario if costs == scenario.costs else replace(scenario, costs=costs)


def instance_from(path: str, args: argparse.Namespace) -> "Instance":
    """The instance in a JSON file or a load log, with any costs that the flags change."""
    from lapgym.problem.costs import Costs
    from lapgym.problem.files.instance_file import load_instance
    from lapgym.scenarios.catalogue import SCENARIOS

    if args.scenario is not None:
        raise InputError(f"Both {path} and --scenario are given. Keep one of them.")
    if path in SCENARIOS and not Path(path).is_file():
        raise InputError(f"There is no file {path}. For the scenario, write --scenario {path}.")
    suffix = Path(path).suffix.lower()
    is_log = suffix in (".csv", ".tsv", ".xlsx", ".xls") or given_log_options(args)
    if is_log and suffix != ".json":
        return read_log_from(path, args, costs_from(args, Costs()))
    _refuse_log_options(args, "an instance file")
    instance = load_instance(path)
    costs = costs_from(args, instance.costs)
    return instance if costs == instance.costs else replace(instance, costs=costs)


def _refuse_log_options(args: argparse.Namespace, what: str) -> None:
    if flags := given_log_options(args):
        raise InputError(f"{', '.join(flags)} is for a load log, and this is {what}. Leave it out.")
