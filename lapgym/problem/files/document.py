"""What instance files and scenario files share: a format, a version, and fields by name."""

import io
import json
import reprlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import MISSING, fields
from functools import cache
from pathlib import Path
from typing import Any

from lapgym import checks, limits
from lapgym.atomic import StrPath, replacing
from lapgym.errors import InputError, suggest
from lapgym.problem.files import json_stream

INSTANCE, SCENARIO = "lapgym-instance", "lapgym-scenario"
_NOUNS = {INSTANCE: "An instance file", SCENARIO: "A scenario file"}
_INSTEAD = {
    INSTANCE: "This is a scenario file, not an instance file. Give it as the scenario, as in "
    "--scenario FILE, or beside instances as --forecast FILE.",
    SCENARIO: "This is an instance file, not a scenario file. Give it as the instance, as in "
    "`lapgym run FILE`, or make a scenario like it with `lapgym fit`.",
}

Members = Iterable[tuple[str, Any]]


@contextmanager
def opened(path: StrPath) -> Iterator[Members]:
    """The file's fields, one at a time. An error within the block gains the file's name."""
    try:
        with Path(path).open("rb") as file:
            if file.seekable():
                limits.check_size(file.seek(0, io.SEEK_END), limits.MAX_INSTANCE_BYTES, "The file")
                file.seek(0)
            yield json_stream.members(file)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_document(
    members: Members, expected: str, newest: int, read_field: Callable[[str, Any], Any]
) -> dict[str, Any]:
    """The checked fields. A fault in one waits for `format` and `version`, which may explain it."""
    document: dict[str, Any] = {}
    fault = None
    for key, value in members:
        if key in ("format", "version"):
            document[key] = ["..."] if isinstance(value, Iterator) else value
        elif fault is None:
            try:
                document[key] = read_field(key, value)
            except json_stream.JsonError:
                raise
            except InputError as error:
                fault = error
        if {"format", "version"} <= document.keys() and (fault or document["format"] != expected):
            break
    if (found := document.pop("format", None)) != expected:
        if found in (INSTANCE, SCENARIO):
            raise InputError(_INSTEAD[expected])
        raise InputError(
            f'format is missing or wrong. {_NOUNS[expected]} has "format": "{expected}".'
        )
    version = checks.whole(document.pop("version", None), "version", low=1)
    if version > newest:
        raise InputError(
            f"version {version} is newer than this lapgym reads ({newest}). Upgrade lapgym."
        )
    if fault:
        raise fault
    return document


def write_document(path: StrPath, document: dict[str, Any]) -> None:
    """Write one field a line, and one entry a line of a field that is an iterator."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        for number, (key, value) in enumerate(document.items()):
            file.write(f'{"," if number else "{"}\n "{key}": ')
            if isinstance(value, Iterator):
                file.write("[")
                for position, entry in enumerate(value):
                    file.write(f"{',' if position else ''}\n  {json.dumps(entry)}")
                file.write("\n ]")
            else:
                file.write(json.dumps(value))
        file.write("\n}\n")


@cache
def defaults_of(kind: type) -> dict[str, Any]:
    """Each field's default, or MISSING where it must be given."""
    return {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(kind)
    }


def check_keys(kind: type, entry: Any, where: str) -> dict[str, Any]:
    """The entry, if it has every field that the dataclass needs and none that it lacks."""
    if not isinstance(entry, dict):
        raise InputError(f"{where} is not an object. Write its fields in curly brackets.")
    known = defaults_of(kind)
    for key in entry:
        if key not in known:
            raise unknown_field(key, known, where)
    for name, default in known.items():
        if default is MISSING and name not in entry:
            raise InputError(f"{where} has no {name}. Add it.")
    return entry


def unknown_field(key: object, known: Iterable[str], where: str) -> InputError:
    return InputError(
        f"{where} has an unknown field {reprlib.repr(key)}. {suggest(str(key)[:80], known)}"
    )
