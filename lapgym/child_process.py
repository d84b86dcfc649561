"""A second interpreter that exchanges pickles with this one, and ends the moment this one does.

`multiprocessing` would run an unguarded script again in the child, leave the child behind after a
kill, and forbid a pool's worker to have children.
"""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

Receive = Callable[[], Any]
Send = Callable[[Any], None]

# The pipes leave descriptors 0 and 1 before any library loads. On Windows, importing SciPy can hang
# while a thread waits on descriptor 0. And whatever the child prints must go to stderr.
_START = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to act on
pipes = os.dup(0), os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.path[:], sys.argv[1:] = sys.argv[1:], []
from {__name__} import run_child
run_child(*pipes)
"""
_PR_SET_PDEATHSIG = 1


class ChildDiedError(Exception):
    """The child ended before it replied."""


class ChildProcess:
    """Runs `serve(receive, send)` in a new process. Call `close` when done with it.

    On Linux the child also ends with the thread that made it. `default_env` has the environment
    variables to give it where this process has not set them.
    """

    def __init__(
        self, serve: Callable[[Receive, Send], None], default_env: Mapping[str, str] | None = None
    ) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**(default_env or {}), **os.environ},
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self.send(serve)

    def send(self, message: Any) -> None:
        """If the child has died, the next `receive` says so."""
        pickled = pickle.dumps(message)  # so that the child's main thread is the one to unpickle it
        with suppress(OSError):
            pickle.dump(pickled, self._requests)
            self._requests.flush()

    def receive(self) -> Any:
        try:
            return pickle.load(self._replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ChildDiedError from None

    def kill(self) -> None:
        """Any thread may call this."""
        self._process.kill()

    def close(self) -> int:
        """Close the pipes, which ends the child, and give its exit code."""
        with suppress(OSError), self._process:
            pass
        return self._process.wait()


def run_child(requests_descriptor: int, replies_descriptor: int) -> None:
    """The child's side."""
    if sys.platform == "linux":  # this ends even a call that holds the GIL, as `_listen` cannot
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    requests: SimpleQueue[bytes] = SimpleQueue()
    pipe = os.fdopen(requests_descriptor, "rb")
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    with suppress(BrokenPipeError), os.fdopen(replies_descriptor, "wb") as replies:

        def receive() -> Any:
            return pickle.loads(requests.get())

        def send(message: Any) -> None:
            replies.write(pickle.dumps(message))
            replies.flush()

        serve = receive()
        serve(receive, send)


def _listen(pipe: IO[bytes], requests: SimpleQueue[bytes]) -> None:
    """Queue the requests. When the parent's end closes, exit, even in the middle of one."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(1)
