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
    | Sequence[Instance | Source | StrPath]
    | Mapping[str, Instance | Source | StrPath]
)
Seeds = str | Iterable[int] | None


def find_cases(problems: Problems, seeds: Seeds) -> tuple[str, list[Case]]:
    """A title, and the cases: a scenario's seeds, or else instances and their files."""
    if names_code(problems):
        problems = find_source(str(problems))
    if _is_generator(problems):
        return _generated(problems, seeds)  # type: ignore[arg-type]
    if _is_scenario(problems):
        scenario = find_scenario(problems)  # type: ignore[arg-type]
        listed = read_seeds(DEFAULT_SEEDS if seeds is None else seeds)
        title = f"{title_of(scenario)}, {_which(listed)}"
        return title, [Case(scenario.name, seed, scenario) for seed in listed]
    cases = [Case(name, 0, _instance(each)) for name, each in _named(problems).items()]
    if seeds is not None:
        raise InputError("Seeds name a scenario's instances, and these are given. Leave them out.")
    if not cases:
        raise InputError("There is no instance to play. Give at least one.")
    first, last = cases[0].name, cases[-1].name
    return first if len(cases) == 1 else f"{len(cases):,} instances, {first} to {last}", cases


def title_of(source: Source) -> str:
    """A generator's name, or a scenario's, which says if it is not the built-in one so named."""
    if not isinstance(source, Scenario):
        return str(getattr(source, "__name__", "generator"))
    return source.name + " (altered)" * (SCENARIOS.get(source.name, source) is not source)


def seeds_or_default(problems: Problems, seeds: Seeds) -> Seeds:
    """For callers that take seeds, and so can play a generator."""
    drawn = _is_generator(problems) or names_code(problems)
    return DEFAULT_SEEDS if drawn and seeds is None else seeds


def is_source(problem: object) -> bool:
    """Whether this names a scenario or a generator, and not an instance or its file."""
    return names_code(problem) or _is_generator(problem) or _is_scenario(problem)


def _is_generator(problems: object) -> bool:
    return callable(problems) and not isinstance(problems, Scenario)


def _generated(generator: Source, seeds: Seeds) -> tuple[str, list[Case]]:
    """Its instances are drawn here, once, so that every agent and process meets the same."""
    name = title_of(generator)
    if seeds is None:
        raise InputError(
            f"{name} is a generator, which cannot serve here. Give a scenario, or some of the "
            "instances that it makes."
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
