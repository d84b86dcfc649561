"""Measuring the bound on each of a run's seeds: in its workers, and resumably."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from lapgym.atomic import StrPath, write_text
from lapgym.errors import InputError, LapgymError
from lapgym.evaluation.bounds import BOUND, Assignment, Bound, BoundMeasure
from lapgym.evaluation.results import Result
from lapgym.evaluation.tasks import Case, Entrant, Task
from lapgym.runs.digests.canonical import Fingerprints, revision_of
from lapgym.runs.digests.walk import digest
from lapgym.runs.locking import holding, writing
from lapgym.runs.progress import ProgressBar
from lapgym.runs.runner import Workers

FORMAT, VERSION = "lapgym-bound", 1


def run_bounds(
    measure: Callable[[Mapping[str, Assignment]], BoundMeasure],
    cases: list[Case],
    results: Iterable[Result],
    workers: Workers,
    out: StrPath | None = None,
    progress: bool = False,
) -> list[Bound]:
    """A bound for each case, with a floor for each of the results on it.

    A saved bound is used again if its scenario, its plans and the measure's revision are the same.
    """
    plans: dict[tuple[str, int], dict[str, Assignment]] = {(x.name, x.seed): {} for x in cases}
    for result in results:
        plans[result.scenario, result.seed][result.agent] = result.assignment
    fingerprint, revision = Fingerprints(), revision_of(type(measure({})))
    tasks: dict[str, Task] = {}  # by a digest of all that decides the bound
    for case in cases:
        own = plans[case.name, case.seed]
        inputs = json.dumps([revision, fingerprint(case.problem), case.seed, own], sort_keys=True)
        tasks[digest(inputs.encode())] = Task(Entrant(BOUND, partial(measure, own)), case)

    done: dict[str, Bound] = {}
    with ExitStack() as stack:
        if out is not None:
            path = Path(out, "bounds.jsonl")
            stack.enter_context(holding(path.parent))
            done = {inputs: each for inputs, each in _read(path).items() if inputs in tasks}
            write_text(path, "".join(_line(*each) for each in done.items()))
            if done and progress:
                print(f"{out} has {len(done):,} of {len(tasks):,} bounds.", file=sys.stderr)
        todo = {task.key: inputs for inputs, task in tasks.items() if inputs not in done}
        bar = stack.enter_context(ProgressBar(len(done), len(tasks), progress, " bounds"))
        measured = workers.play([tasks[inputs] for inputs in todo.values()])
        for bound, compiled in stack.enter_context(closing(measured)):
            if not isinstance(bound, Bound):  # a mean without this seed would not be a bound
                raise LapgymError(f"{bound}. Run it again, or leave out the bound.")
            done[todo[bound.key]] = bound
            if out is not None:
                with writing(path.parent), path.open("a", encoding="utf-8") as file:
                    file.write(_line(todo[bound.key], bound))
            bar.count(compiled)
    return [done[inputs] for inputs in tasks]


def _line(inputs: str, bound: Bound) -> str:
    return (
        json.dumps({"format": FORMAT, "version": VERSION, **vars(bound), "inputs": inputs}) + "\n"
    )


def _read(path: Path) -> dict[str, Bound]:
    """A torn or damaged line is left out, and so its bound is measured again."""
    with writing(path.parent):
        lines = path.read_bytes().splitlines() if path.exists() else []
    bounds = {}
    for line in lines:
        try:
            stored = json.loads(line)
            newer = stored["format"] == FORMAT and stored["version"] > VERSION
            if not newer:
                floors = {name: _dollars(each) for name, each in stored["floors"].items()}
                case = str(stored["scenario"]), int(stored["seed"])
                bounds[stored["inputs"]] = Bound(*case, _dollars(stored["floor"]), floors)
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
            continue
        if newer:
            raise InputError(f"{path} is from a newer lapgym. Upgrade, or choose another folder.")
    return bounds


def _dollars(stored: Any) -> float:
    if not math.isfinite(stored):
        raise ValueError(stored)
    return float(stored)
