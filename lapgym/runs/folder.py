"""A run's folder: its settings, and each episode as it ends."""

import json
import reprlib
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lapgym.atomic import write_text
from lapgym.errors import InputError
from lapgym.evaluation.results import Key, Result
from lapgym.runs.libraries import differing, library_versions
from lapgym.runs.locking import holding, writing

FORMAT = "lapgym-run"
VERSION = 1
_ELSEWHERE = "Choose another folder, or delete this one to start again."


@contextmanager
def open_run(
    folder: Path, settings: dict[str, Any], keys: Collection[Key]
) -> Iterator[tuple[dict[Key, Result], Callable[[Result], None]]]:
    """Hold a folder for one run. Yield the episodes it has, and a function that adds one."""
    path = folder / "episodes.jsonl"
    with holding(folder):
        stored = _read_settings(folder / "settings.json")
        with writing(folder):
            content = path.read_bytes() if path.exists() else b""
        if content and stored is None:
            raise InputError(f"{path} has no settings.json beside it. {_ELSEWHERE}")
        whole = content[: content.rfind(b"\n") + 1]  # a kill may have torn the last line
        results = _read_results(whole, path)
        libraries = [library_versions()]
        if results and stored is not None:
            _check_settings(folder, stored["settings"], settings, {key[0] for key in results})
            libraries = _with_current(stored["libraries"], folder)
        if stray := results.keys() - keys:
            raise InputError(f"{path} has an episode of another run: {min(stray)}. {_ELSEWHERE}")
        document = {"format": FORMAT, "version": VERSION, "settings": settings}
        write_text(
            folder / "settings.json",
            json.dumps(document | {"libraries": libraries}, indent=1) + "\n",
        )
        with writing(folder):
            file = path.open("ab", buffering=0)
            file.truncate(len(whole))

        def add(result: Result) -> None:
            unwritten = f"{result.line}\n".encode()
            with writing(folder):
                while unwritten:
                    unwritten = unwritten[file.write(unwritten) :]

        with file:
            yield results, add


def _read_settings(path: Path) -> dict[str, Any] | None:
    if not path.exists():
        return None
    try:
        stored = json.loads(path.read_bytes())
        ours = stored["format"] == FORMAT
        newer = ours and stored["version"] > VERSION
        ours = ours and (newer or (stored["settings"]["agents"].keys() and stored["libraries"][0]))
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        ours = newer = False
    if not ours:
        raise InputError(f"{path} is not the settings of a comparison. Choose another folder.")
    if newer:
        raise InputError(f"{path} is from a newer lapgym. Upgrade, or choose another folder.")
    return stored


def _read_results(content: bytes, path: Path) -> dict[Key, Result]:
    results: dict[Key, Result] = {}
    for number, line in enumerate(content.splitlines(), 1):
        if not line.strip():
            continue
        try:
            result = Result.from_line(line.decode("utf-8-sig"))
        except (ValueError, LookupError, TypeError):
            raise InputError(
                f"{path}, line {number} is damaged. Delete the line to play its episode again."
            ) from None
        if results.setdefault(result.key, result) is not result:
            raise InputError(f"{path}, line {number} repeats an episode. Delete the line.")
    return results


def _check_settings(
    folder: Path, before: dict[str, Any], now: dict[str, Any], played: set[str]
) -> None:
    for name, new in json.loads(json.dumps(now)).items():
        old, change = before.get(name), None
        if isinstance(old, dict) and isinstance(new, dict):
            if old.keys() != new.keys():
                change = f"its {name} are {reprlib.repr(list(old))}, not {reprlib.repr(list(new))}"
            else:
                # An agent that never finished an episode may be mended.
                fixed = played & new.keys() if name == "agents" else new.keys()
                changed = [each for each in sorted(fixed) if old[each] != new[each]]
                change = f"{changed[0]} has changed since" if changed else None
        elif old != new:
            change = f"it has {name} {reprlib.repr(old)}, not {reprlib.repr(new)}"
        if change:
            raise InputError(
                f"{folder} holds a run with other settings: {change}. To resume it, give the same "
                "settings. Otherwise choose another folder, or delete this one."
            )


def _with_current(history: list[dict[str, str]], folder: Path) -> list[dict[str, str]]:
    """Every set of versions that has worked on the run."""
    current = library_versions()
    if history[0].get("lapgym") != current["lapgym"]:
        raise InputError(f"{folder} holds a run by lapgym {history[0].get('lapgym')}. {_ELSEWHERE}")
    if current in history:
        return history
    if changes := differing(history[0], current):
        warnings.warn(f"Resuming {folder} with other libraries: {changes}.", stacklevel=2)
    return [*history, current]
