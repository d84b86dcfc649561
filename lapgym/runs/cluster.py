"""Playing episodes on an existing Dask cluster."""

import pickle
import uuid
import warnings
from collections.abc import Generator
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from lapgym.errors import InputError, LapgymError, require
from lapgym.evaluation.results import Failure, Outcome
from lapgym.evaluation.tasks import Task, attempt, failure
from lapgym.runs.copies import pickle_parts
from lapgym.runs.libraries import differing, library_versions

_QUEUED = 2000


def on_cluster(tasks: list[Task], address: str) -> Generator[Outcome, None, None]:
    """Each task's outcome, as it ends. Dask gives a lost worker's tasks to the others."""
    distributed = require("distributed", extra="dask", purpose="Running on a Dask cluster")
    parts = pickle_parts(tasks, with_code=True)
    lost = LapgymError(f"Lost the Dask scheduler at {address}. Start it, and run this again.")
    with _connect(distributed, address) as client:
        _check_workers(client)
        run = uuid.uuid4().hex
        # Tasks, not scattered data, which would be gone for good with the worker that held it.
        shared = {
            number: client.submit(pickle.loads, part, key=f"lapgym-part-{run}{number:x}")
            for number, part in parts.items()
        }
        waiting, running = enumerate(tasks), {}
        finished = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for number, task in islice(waiting, count):
                if client.status != "running":
                    raise lost
                entrant, problem = shared[id(task.entrant)], shared[id(task.case.problem)]
                name = f"lapgym-episode-{run}{number:x}"
                future = client.submit(attempt, task.key, entrant, problem, key=name)
                running[name] = task
                finished.add(future)

        submit(_QUEUED)
        for future in finished:
            key = running.pop(future.key).key
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = Failure(*key, "every worker that it was given to died")
            except Exception as error:
                if isinstance(error, CancelledError) or client.status != "running":
                    raise lost from error
                outcome = failure(key, error)
            future.release()
            yield outcome
            submit(1)


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from error


def _check_workers(client: Any) -> None:
    ours = library_versions()
    answers = client.run(library_versions, on_error="return")
    if not answers:
        warnings.warn("The Dask cluster has no workers. Waiting for one to join.", stacklevel=2)
    for worker, theirs in answers.items():
        if isinstance(theirs, OSError):  # it has just left
            continue
        if not isinstance(theirs, dict) or theirs["lapgym"] != ours["lapgym"]:
            raise InputError(
                f"The Dask worker {worker} does not have lapgym {ours['lapgym']}. "
                "Install that version on every worker."
            )
        if changes := differing(ours, theirs):
            warnings.warn(f"A Dask worker has other libraries: {changes}.", stacklevel=2)
