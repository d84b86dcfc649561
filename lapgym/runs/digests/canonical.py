"""Today's digests, which hold lapgym's things by their data and not by where they are defined.

So a file may move, a class be renamed, and a dataclass gain a field that has a default.
"""

import inspect
from collections.abc import Iterable, Iterator
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from types import FunctionType, ModuleType
from typing import Any

from lapgym.runs.digests.walk import Walk

FIRST_REVISION = "1"


class Fingerprints(Walk):
    """Digests that change with a problem's data, or an agent's code and values."""

    def parts(self, thing: Any) -> Iterable[object]:
        if isinstance(thing, ModuleType) and _in_lapgym(thing.__name__):
            return ["lapgym"]
        if isinstance(thing, FunctionType) and is_ours(thing):
            return ["lapgym", thing.__name__, thing.__closure__]
        if isinstance(thing, type):
            if not is_ours(thing):
                return super().parts(thing)
            name = getattr(thing, "name", None)  # what tells one built-in agent from another
            return ["lapgym", name if isinstance(name, str) else None, revision_of(thing)]
        kind: type = type(thing)
        if is_dataclass(thing) and our_fields(kind):
            return self._data(thing)
        if is_ours(kind) and (later := getattr(kind, "not_in_digest", ())):
            # Attributes that came after a release stored this class's digests.
            return [kind, {name: x for name, x in vars(thing).items() if name not in later}]
        return super().parts(thing)

    def _data(self, thing: Any) -> Iterator[object]:
        kind: type = type(thing)
        yield kind
        users = {name: getattr(thing, name, None) for name in users_fields(kind)}
        for name_and_value in sorted((changed_fields(thing) | users).items()):
            yield from name_and_value


def revision_of(kind: type) -> str:
    """A built-in agent's `revision`: a class attribute to raise when it would play otherwise."""
    return str(getattr(kind, "revision", FIRST_REVISION)) if is_ours(kind) else FIRST_REVISION


def is_ours(code: type | FunctionType) -> bool:
    return _in_lapgym(code.__module__)


def _in_lapgym(module: object) -> bool:
    return str(module).partition(".")[0] in ("lapgym", "lapgym_agents")


def changed_fields(thing: Any) -> dict[str, Any]:
    """Of the fields that lapgym declares in a dataclass, those that are not at their defaults."""
    kind: type = type(thing)
    return {
        name: value
        for name, default in our_fields(kind).items()
        if not _is_default(value := getattr(thing, name), default)
    }


@cache
def our_fields(kind: type) -> dict[str, Any]:
    """The default of each argument of a dataclass, but for those that a user's class declares."""
    users = users_fields(kind)
    return {
        each.name: _default(each) for each in fields(kind) if each.init and each.name not in users
    }


@cache
def users_fields(kind: type) -> list[str]:
    theirs = [inspect.get_annotations(base) for base in kind.__mro__ if not is_ours(base)]
    return [each.name for each in fields(kind) if any(each.name in names for names in theirs)]


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _is_default(value: Any, default: Any) -> bool:
    if value is default or default is None or default is MISSING:
        return value is default
    if isinstance(default, int | float | str):
        return isinstance(value, int | float | str) and value == default
    if isinstance(default, tuple | list) and isinstance(value, tuple | list):
        return len(value) == len(default) and all(map(_is_default, value, default))
    return Fingerprints()(value) == Fingerprints()(default)
