"""What a new process pays: importing, and compiling or loading the kernels."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.measure import medians

_EXAMPLE = Path(__file__).parents[1] / "examples" / "quickstart.py"


def _python(code: str, **environment: str) -> None:
    subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, env=os.environ | environment
    )


def _processor_seconds(work: Callable[[], None]) -> float:
    before = os.times()
    work()
    return sum(os.times()[2:4]) - sum(before[2:4])


def run() -> list[str]:
    peer, ours = medians(
        [partial(_python, f"import {name}") for name in ("gymnasium", "lapgym")], 21
    )
    with tempfile.TemporaryDirectory() as cache:
        example = partial(_python, _EXAMPLE.read_text(), NUMBA_CACHE_DIR=cache)

        def files() -> dict[Path, int]:
            return {path: path.stat().st_mtime_ns for path in Path(cache).rglob("*.nb?")}

        cold, compiled = _processor_seconds(example), files()
        warm = statistics.median(_processor_seconds(example) for _ in range(5))
        again = len(files().items() - compiled.items())
    return [
        f"A process that only runs `import lapgym` takes {ours * 1e3:.0f} ms, and one that runs "
        f"`import gymnasium` {peer * 1e3:.0f} ms: {ours / peer:.2f} times as long (medians of 21).",
        "",
        f"The README's example takes {cold:.1f} s of processor time after installing, and writes "
        f"{len(compiled)} cache files. Later runs take {warm:.2f} s, and write {again}.",
    ]
