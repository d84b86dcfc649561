"""Playing episodes on an existing Dask cluster."""

import pickle
import time
import uuid
import warnings
from collections.abc import Generator
from concurrent.futures import CancelledError
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from lapgym.errors import InputError, LapgymError, require
from lapgym.evaluation.episode import Problem
from lapgym.evaluation.results import Failure, Key
from lapgym.evaluation.tasks import Entrant, Task, failure
from lapgym.runs.copies import pickle_parts
from lapgym.runs.libraries import differing, library_versions
from lapgym.runs.progress import FinishedTask, play_task
from lapgym.version import RULES_VERSION, __version__

_QUEUED = 2000
_POLL_SECONDS = 1.0
_PATIENCE_SECONDS = 60.0
"""How long a cluster that has lost every worker is given to start another."""


def on_cluster(tasks: list[Task], address: str) -> Generator[FinishedTask, None, None]:
    """Each task's outcome, as it ends. Dask gives a lost worker's tasks to the others."""
    distributed = require("distributed", extra="dask", purpose="Running on a Dask cluster")
    parts = pickle_parts(tasks, with_code=True)
    lost = LapgymError(f"Lost the Dask scheduler at {address}. Start it, and run this again.")
    with _connect(distributed, address) as client:
        watch = _WorkerWatch(address, had_workers=_check_workers(client))
        run = uuid.uuid4().hex
        # Tasks, not scattered data, which would be gone for good with the worker that held it.
        shared = {
            number: client.submit(pickle.loads, part, key=f"lapgym-part-{run}{number:x}")
            for number, part in parts.items()
        }
        waiting, running = enumerate(tasks), {}
        finished: SimpleQueue[Any] = SimpleQueue()

        def submit(count: int) -> None:
            for number, task in islice(waiting, count):
                if client.status != "running":
                    raise lost
                entrant, problem = shared[id(task.entrant)], shared[id(task.case.problem)]
                name = f"lapgym-episode-{run}{number:x}"
                future = client.submit(_play, _edition(), task.key, entrant, problem, key=name)
                running[name] = task
                future.add_done_callback(finished.put)

        submit(_QUEUED)
        while running:
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                try:
                    workers = len(client.nthreads())
                except Exception as error:
                    raise lost from error
                watch.saw(workers)
                continue
            key = running.pop(future.key).key
            try:
                played = future.result()
            except distributed.KilledWorker:
                played = FinishedTask(Failure(*key, "every worker that it was given to died"))
            except Exception as error:
                if isinstance(error, CancelledError) or client.status != "running":
                    raise lost from error
                played = FinishedTask(failure(key, error))
            future.release()
            watch.saw(1)
            yield played
            submit(1)


class _WorkerWatch:
    """Ends the wait for a cluster whose workers are all gone. A first worker may take any time."""

    def __init__(self, address: str, had_workers: bool) -> None:
        self._address, self._had_workers = address, had_workers
        self._deadline: float | None = None

    def saw(self, workers: int) -> None:
        if workers or not self._had_workers:
            self._had_workers, self._deadline = bool(workers), None
        elif self._deadline is None:
            self._deadline = time.monotonic() + _PATIENCE_SECONDS
            warnings.warn(
                f"Every Dask worker is gone. Waiting {_PATIENCE_SECONDS:g} s for one to join.",
                stacklevel=2,
            )
        elif time.monotonic() > self._deadline:
            raise LapgymError(
                f"The Dask cluster at {self._address} has lost all its workers. Their logs say "
                "why. Start some, and run this again: a run with an out folder resumes."
            )


def _edition() -> str:
    """The versions that a worker must match, as an older one would ignore newer fields."""
    return f"lapgym {__version__} (rules {RULES_VERSION})"


def _play(edition: str, key: Key, entrant: Entrant, problem: Problem) -> FinishedTask:
    if edition != _edition():  # a worker that joined after the check
        raise InputError(f"A Dask worker has {_edition()}. Install {edition} on every worker.")
    return play_task(key, entrant, problem)


def _describe_worker() -> tuple[str, dict[str, str]]:
    return _edition(), library_versions()


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from error


def _check_workers(client: Any) -> bool:
    """Refuse workers with another lapgym, and say whether there are any."""
    edition, ours = _describe_worker()
    answers = client.run(_describe_worker, on_error="return")
    if not answers:
        warnings.warn("The Dask cluster has no workers. Waiting for one to join.", stacklevel=2)
    for worker, theirs in answers.items():
        if isinstance(theirs, OSError):  # the worker has just left the cluster
            continue
        if not isinstance(theirs, tuple) or theirs[0] != edition:
            raise InputError(
                f"The Dask worker {worker} does not have {edition}. "
                "Install that version on every worker."
            )
        if changes := differing(ours, theirs[1]):
            warnings.warn(f"A Dask worker has other libraries: {changes}.", stacklevel=2)
    return bool(answers)
