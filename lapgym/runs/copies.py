"""Copying agents, within a process and to others."""

import io
import pickle
import sys
import sysconfig
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from lapgym.errors import InputError
from lapgym.evaluation.agent import Player
from lapgym.evaluation.tasks import Task


class Copies:
    """Gives a new copy of an agent at each call, so that no episode affects another.

    Unlike `deepcopy`, it copies what a closure or a script's function refers to. Classes are
    shared: unpickling a script's class in its own process would rewrite that class's methods.
    """

    def __init__(self, original: Player) -> None:
        self._original = original
        self._classes: list[type] = []
        buffer = io.BytesIO()
        _ClassKeeper(buffer, self._classes).dump(original)
        self._pickled = buffer.getvalue()

    def __call__(self) -> Player:
        return _ClassFinder(self._pickled, self._classes).load()

    def __reduce__(self) -> tuple[Any, ...]:
        return Copies, (self._original,)


class _ClassKeeper(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, classes: list[type]) -> None:
        super().__init__(file)
        self._classes = classes

    def persistent_id(self, thing: object) -> int | None:
        if not isinstance(thing, type):
            return None
        self._classes.append(thing)
        return len(self._classes) - 1


class _ClassFinder(pickle.Unpickler):
    def __init__(self, pickled: bytes, classes: list[type]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._classes = classes

    def persistent_load(self, index: int) -> type:
        return self._classes[index]


def pickle_parts(tasks: list[Task], *, with_code: bool = False) -> dict[int, bytes]:
    """Each distinct entrant and problem, pickled for another process, by its `id`.

    `with_code` sends the user's own modules along, for machines that lack them or hold old ones.
    """
    parts: dict[int, tuple[str, object]] = {}
    for task in tasks:
        parts[id(task.entrant)] = task.entrant.name, task.entrant
        parts[id(task.case.problem)] = task.case.name, task.case.problem
    own = [each for each in list(sys.modules.values()) if with_code and is_users_module(each)]
    return {number: _pickled(name, part, own) for number, (name, part) in parts.items()}


def _pickled(name: str, part: object, by_value: list[ModuleType]) -> bytes:
    registered = cloudpickle.list_registry_pickle_by_value()
    added = {
        module
        for module in by_value
        if sys.modules.get(module.__name__) is module and module.__name__ not in registered
    }
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(part)
    except Exception as error:
        if not added:
            raise InputError(
                f"Cannot send {name} to another process: {error}. Give a class that makes what "
                "it needs in __init__, or run in one process."
            ) from error
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    return _pickled(name, part, [])


_INSTALLED = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "platstdlib"))


def is_users_module(module: object) -> bool:
    """Whether a module is a Python file that is neither installed nor part of lapgym."""
    if type(module) is not ModuleType:
        return False
    file = vars(module).get("__file__")
    return (
        isinstance(file, str)
        and file.endswith(".py")
        and module.__name__.partition(".")[0] not in ("lapgym", "lapgym_agents", "__main__")
        and not file.startswith(_INSTALLED)
        and not {"site-packages", "dist-packages"} & set(Path(file).parts)
        and Path(file).is_file()
    )
