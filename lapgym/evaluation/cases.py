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
from lapgym.simulation.sources import Source, checked, find_source, names_code

DEFAULT_SEEDS = "test:100"

Problems = (
    Scenario
    | Instance
    | StrPath
    | Source
    | Sequence[Instance | StrPath]
    | Mapping[str, Instance | StrPath]
)
Seeds = str | Iterable[int] | None


def find_cases(problems: Problems, seeds: Seeds) -> tuple[str, list[Case]]:
    """A title, and the cases: a scenario's seeds, or else instances and their files."""
    if names_code(problems):
        problems = find_source(str(problems))
    if is_generator(problems):
        return _generated(problems, seeds)  # type: ignore[arg-type]
    if _is_scenario(problems):
        scenario = find_scenario(problems)  # type: ignore[arg-type]
        listed = read_seeds(DEFAULT_SEEDS if seeds is None else seeds)
        altered = SCENARIOS.get(scenario.name, scenario) is not scenario
        title = f"{scenario.name}{' (altered)' * altered}, {_which(listed)}"
        return title, [Case(scenario.name, seed, scenario) for seed in listed]
    cases = [Case(name, 0, _instance(each)) for name, each in _named(problems).items()]
    if seeds is not None:
        raise InputError("Seeds name a scenario's instances, and these are given. Leave them out.")
    if not cases:
        raise InputError("There is no instance to play. Give at least one.")
    first, last = cases[0].name, cases[-1].name
    return first if len(cases) == 1 else f"{len(cases):,} instances, {first} to {last}", cases


def is_generator(problems: object) -> bool:
    return callable(problems) and not isinstance(problems, Scenario)


def _generated(generator: Source, seeds: Seeds) -> tuple[str, list[Case]]:
    """Its instances are drawn here, once, so that every agent and process meets the same."""
    name = getattr(generator, "__name__", "generator")
    if seeds is None:
        raise InputError(
            f"Say which instances of {name} to play, as in seeds='test:100'. Where no seeds are "
            "taken, give a scenario or a list of instances."
        )
    listed = read_seeds(seeds)
    cases = [Case(f"{name}#{seed}", seed, checked(generator(seed))) for seed in listed]
    return f"{name}, {_which(listed)}", cases


def _which(seeds: list[int]) -> str:
    return f"seeds {describe_seeds(seeds)}" if len(seeds) > 1 else f"only seed {seeds[0]}"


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
