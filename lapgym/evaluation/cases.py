"""The instances of a comparison, from any of the ways to name them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lapgym.atomic import StrPath
from lapgym.errors import InputError
from lapgym.evaluation.seeds import describe_seeds, read_seeds
from lapgym.evaluation.tasks import Case
from lapgym.problem.files.document import SCENARIO
from lapgym.problem.files.instance_file import load_instance
from lapgym.problem.instance import Instance
from lapgym.scenarios.catalogue import SCENARIOS, find_scenario, names_a_file
from lapgym.scenarios.scenario import Scenario
from lapgym.scenarios.scenario_file import is_scenario_file

DEFAULT_SEEDS = "test:100"

Problems = (
    Scenario | Instance | StrPath | Sequence[Instance | StrPath] | Mapping[str, Instance | StrPath]
)
Seeds = str | Iterable[int] | None


def find_cases(problems: Problems, seeds: Seeds) -> tuple[str, list[Case]]:
    """A title, and the cases: a scenario's seeds, or else instances and their files."""
    if _is_scenario(problems):
        scenario = find_scenario(problems)  # type: ignore[arg-type]
        listed = read_seeds(DEFAULT_SEEDS if seeds is None else seeds)
        altered = SCENARIOS.get(scenario.name, scenario) is not scenario
        which = f"seeds {describe_seeds(listed)}" if len(listed) > 1 else f"only seed {listed[0]}"
        title = f"{scenario.name}{' (altered)' * altered}, {which}"
        return title, [Case(scenario.name, seed, scenario) for seed in listed]
    cases = [Case(name, 0, _instance(each)) for name, each in _named(problems).items()]
    if seeds is not None:
        raise InputError("Seeds name a scenario's instances, and these are given. Leave them out.")
    if not cases:
        raise InputError("There is no instance to play. Give at least one.")
    first, last = cases[0].name, cases[-1].name
    return first if len(cases) == 1 else f"{len(cases):,} instances, {first} to {last}", cases


def _is_scenario(problems: Any) -> bool:
    if isinstance(problems, Mapping):
        return bool(problems.get("format") == SCENARIO)
    if names_a_file(problems):
        return is_scenario_file(problems)
    return isinstance(problems, Scenario | str)


def _named(problems: Any) -> dict[str, object]:
    if isinstance(problems, Mapping):
        return {str(name): each for name, each in problems.items()}
    several = isinstance(problems, Iterable) and not isinstance(problems, str)
    named: dict[str, object] = {}
    for number, each in enumerate(problems if several else [problems], 1):
        name = str(Path(each)) if isinstance(each, str | os.PathLike) else f"instance-{number}"
        if name in named:
            raise InputError(f"{name} is given twice. Give each file once.")
        named[name] = each
    return named


def _instance(given: object) -> Instance:
    if isinstance(given, str | os.PathLike):
        return load_instance(given)
    if not isinstance(given, Instance):
        raise InputError(
            f"Cannot play a {type(given).__name__}. Give a scenario, instances or their files."
        )
    return given
