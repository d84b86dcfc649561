"""The time of `lapgym study` from an empty folder, beside one episode in a fresh process."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import timed
from lapgym.reports.tables import markdown_table
from lapgym.runs.processes import all_cores


def _seconds(*arguments: str, **environment: str) -> float:
    command = [sys.executable, "-m", "lapgym", *arguments]
    env = os.environ | environment
    return timed(lambda: subprocess.run(command, check=True, capture_output=True, env=env))[1]


def run() -> list[str]:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        cache = str(Path(scratch, "compiled"))
        for number, (label, flags) in enumerate(
            [
                ("lapgym study, first run after installing (compiles the kernels)", []),
                ("lapgym study", []),
                ("lapgym study --jobs", ["--jobs"]),
                ("lapgym study --no-sweep", ["--no-sweep"]),
                ("lapgym study --future-work --problems 10", ["--future-work", "--problems", "10"]),
            ]
        ):
            out = Path(scratch, str(number))
            seconds = _seconds("study", "--out", str(out), *flags, NUMBA_CACHE_DIR=cache)
            episodes = sum(path.read_bytes().count(b"\n") for path in out.rglob("episodes.jsonl"))
            rows.append((label, episodes, seconds))
        peer = _seconds("run", "--agent", "static", NUMBA_CACHE_DIR=cache)
    rows.append(("lapgym run --agent static (start-up)", 1, peer))
    table = [
        [label, f"{n:,}", f"{seconds:.1f}", f"{seconds / peer:.1f}"] for label, n, seconds in rows
    ]
    return [
        f"Wall time on {all_cores()} cores, from an empty folder to the report and its figures.",
        "",
        *markdown_table(["command", "episodes", "seconds", "times start-up"], table).splitlines(),
    ]
