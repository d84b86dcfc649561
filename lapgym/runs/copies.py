"""Copying agents, within a process and to others."""

import io
import pickle
import sys
import sysconfig
from collections.abc import Iterable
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
        pickler = SharingPickler()
        self._pickled, self._shared = pickler.dumps(original), pickler.shared

    def __call__(self) -> Player:
        return unpickle_sharing(self._pickled, self._shared)

    def __reduce__(self) -> tuple[Any, ...]:
        return Copies, (self._original,)


class SharingPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """For copies within a process. Classes and the given objects are shared with the original."""

    def __init__(self, shared: Iterable[object] = ()) -> None:
        self._buffer = io.BytesIO()
        super().__init__(self._buffer)
        self.shared = list(shared)
        self._given = set(map(id, self.shared))

    def dumps(self, thing: object) -> bytes:
        self.dump(thing)
        return self._buffer.getvalue()

    def persistent_id(self, thing: object) -> int | None:
        if not isinstance(thing, type) and id(thing) not in self._given:
            return None
        self.shared.append(thing)
        return len(self.shared) - 1


def unpickle_sharing(pickled: bytes, shared: list[object]) -> Any:
    return _SharingUnpickler(pickled, shared).load()


class _SharingUnpickler(pickle.Unpickler):
    def __init__(self, pickled: bytes, shared: list[object]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._shared = shared

    def persistent_load(self, index: int) -> object:
        return self._shared[index]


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
