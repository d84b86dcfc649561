"""Playing episodes in worker processes on this machine.

`multiprocessing` would run an unguarded script again in each worker, leave its workers behind
after a kill, and lose every running episode when one worker dies. These workers are plain
interpreters that play one episode at a time, and leave as soon as their parent does.
"""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from lapgym.compiled import waiting
from lapgym.evaluation.results import Failure
from lapgym.evaluation.tasks import Task, failure
from lapgym.runs.copies import pickle_parts
from lapgym.runs.progress import FinishedTask, play_task
from lapgym.solvers import progress as solver_progress
from lapgym.solvers.errors import NotOptimalWarning

_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "import os; pipes = os.dup(0), os.dup(1); os.dup2(2, 1); "  # what agents print goes to stderr
    "os.dup2(os.open(os.devnull, os.O_RDONLY), 0); del sys.argv[1:]; "
    "from lapgym.runs.processes import serve; serve(*pipes)"
)
_PR_SET_PDEATHSIG = 1


def all_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_processes(tasks: list[Task], jobs: int) -> Generator[FinishedTask, None, None]:
    """Each task's outcome, as it ends."""
    parts = pickle_parts(tasks)
    workers = [_Worker(parts) for _ in range(min(jobs, len(tasks)))]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def on_idle_worker(task: Task) -> FinishedTask:
        worker = idle.get()
        try:
            return worker.play(task)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    try:
        for future in as_completed([threads.submit(on_idle_worker, task) for task in tasks]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.retire()
        threads.shutdown()
        for worker in workers:
            worker.reap()


class _Worker:
    """A process that is started when needed, and again if an episode kills it."""

    def __init__(self, parts: dict[int, bytes]) -> None:
        self._parts = parts
        self._process: subprocess.Popen[bytes] | None = None
        self._sent: set[int] = set()
        self._retired = False

    def play(self, task: Task) -> FinishedTask:
        if self._process is None:
            self._sent = set()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={"OMP_NUM_THREADS": "1", **os.environ},
            )
            if self._retired:
                self._process.kill()
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        needed = id(task.entrant), id(task.case.problem)
        new = {number: self._parts[number] for number in needed if number not in self._sent}
        self._sent.update(new)
        try:
            pickle.dump((task.key, needed, new), requests)
            requests.flush()
            while isinstance(reply := pickle.load(replies), str):
                waiting.say(reply)
            return reply
        except (EOFError, OSError, pickle.UnpicklingError):
            return FinishedTask(
                Failure(*task.key, f"its process died, with exit code {self.reap()}")
            )

    def retire(self) -> None:
        self._retired = True
        if process := self._process:
            process.kill()

    def reap(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        with suppress(OSError), process:  # closes the pipes, and waits
            pass
        return process.wait()


def serve(requests_descriptor: int, replies_descriptor: int) -> None:
    """The worker's side."""
    warnings.simplefilter("ignore", NotOptimalWarning)
    solver_progress.in_worker = True
    pickled: dict[int, bytes] = {}
    parts: dict[int, Any] = {}
    requests: SimpleQueue[Any] = SimpleQueue()
    if sys.platform == "linux":  # this ends even a call that holds the GIL, as `_listen` cannot
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    pipe = os.fdopen(requests_descriptor, "rb")
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    with suppress(BrokenPipeError), os.fdopen(replies_descriptor, "wb") as replies:

        def reply(message: FinishedTask | str) -> None:
            replies.write(pickle.dumps(message))
            replies.flush()

        waiting.outlet = reply
        while True:
            key, needed, new = requests.get()
            pickled |= new
            try:
                parts |= {each: pickle.loads(pickled[each]) for each in needed if each not in parts}
            except Exception as error:
                reply(FinishedTask(failure(key, error)))
            else:
                reply(play_task(key, *(parts[each] for each in needed)))


def _listen(pipe: IO[bytes], requests: SimpleQueue[Any]) -> None:
    """Pass the requests on. When the parent's end closes, leave, even in mid-episode."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(1)
