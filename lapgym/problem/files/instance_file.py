"""The instance file: versioned JSON."""

import io
import json
import reprlib
import unicodedata
from collections.abc import Iterator
from dataclasses import MISSING, fields
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from lapgym import checks, limits
from lapgym.atomic import StrPath, replacing
from lapgym.errors import InputError, suggest
from lapgym.problem.costs import Costs
from lapgym.problem.entities import Change, City, Load, Truck
from lapgym.problem.files import json_stream, matrix_file
from lapgym.problem.instance import Instance

FORMAT = "lapgym-instance"
VERSION = 2
_FIRST_FIELDS = {
    Costs: {
        "empty",
        "dwell",
        "lateness",
        "subcontract",
        "max_lateness",
        "max_dwell",
        "final_dwell",
    },
    Load: {"id", "origin", "destination", "pickup", "duration", "equipment", "notice_days"},
}
"""Those of version 1. An instance that sets no other is written as version 1."""
_LISTS: dict[str, tuple[type, int]] = {
    "cities": (City, limits.MAX_PLACES),
    "trucks": (Truck, limits.MAX_TRUCKS),
    "loads": (Load, limits.MAX_LOADS),
}


def load_instance(path: StrPath) -> Instance:
    """Read an instance file."""
    try:
        with Path(path).open("rb") as file:
            if file.seekable():
                limits.check_size(file.seek(0, io.SEEK_END), limits.MAX_INSTANCE_BYTES, "The file")
                file.seek(0)
            return _from_document(_read_document(file))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def save_instance(instance: Instance, path: StrPath) -> None:
    """Write an instance file, one city, truck or load a line."""
    document: dict[str, Any] = {
        "version": _least_version(instance),
        "horizon_days": instance.horizon_days,
    }
    if instance.start is not None:
        document["start"] = instance.start.isoformat()
    document["costs"] = {
        name: value
        for name, value in vars(instance.costs).items()
        if name in _FIRST_FIELDS[Costs] or value != _defaults(Costs)[name]
    }
    document |= {name: map(_without_defaults, getattr(instance, name)) for name in _LISTS}
    document["travel_hours"] = matrix_file.written_form(instance)
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write(f'{{\n "format": "{FORMAT}"')
        for key, value in document.items():
            if isinstance(value, Iterator):
                file.write(f',\n "{key}": [')
                for position, entry in enumerate(value):
                    file.write(f"{',' if position else ''}\n  {json.dumps(entry)}")
                file.write("\n ]")
            else:
                file.write(f',\n "{key}": {json.dumps(value)}')
        file.write("\n}\n")


def _least_version(instance: Instance) -> int:
    for kind, entities in (Costs, [instance.costs]), (Load, instance.loads):
        for name, default in _defaults(kind).items():
            if name not in _FIRST_FIELDS[kind] and any(
                getattr(each, name) != default for each in entities
            ):
                return VERSION
    return 1


@cache
def _defaults(kind: type) -> dict[str, Any]:
    """Each field's default, or MISSING where it must be given."""
    return {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(kind)
    }


def _without_defaults(entity: Any) -> dict[str, Any]:
    kind: type = type(entity)
    return {
        name: list(map(_without_defaults, value)) if name == "changes" else value
        for name, default in _defaults(kind).items()
        if (value := getattr(entity, name)) != default
    }


def _read_document(file: BinaryIO) -> dict[str, Any]:
    """The checked fields. A fault in one waits for `format` and `version`, which may explain it."""
    document: dict[str, Any] = {}
    fault = None
    for key, value in json_stream.members(file):
        if key in ("format", "version"):
            document[key] = ["..."] if isinstance(value, Iterator) else value
        elif fault is None:
            try:
                document[key] = _read_field(key, value)
            except json_stream.JsonError:
                raise
            except InputError as error:
                fault = error
        if fault and {"format", "version"} <= document.keys():
            break
    if document.pop("format", None) != FORMAT:
        raise InputError(f'format is missing or wrong. An instance file has "format": "{FORMAT}".')
    version = checks.whole(document.pop("version", None), "version", low=1)
    if version > VERSION:
        raise InputError(
            f"version {version} is newer than this lapgym reads ({VERSION}). Upgrade lapgym."
        )
    if fault:
        raise fault
    return document


def _read_field(key: str, value: Any) -> Any:
    if key not in _defaults(Instance):
        raise _unknown(key, Instance, "the instance")
    if key in _LISTS:
        return _read_list(key, value)
    if isinstance(value, Iterator):
        if key == "travel_hours":
            return matrix_file.read_rows(value)
        raise InputError(f"{key} is a list. Write it without square brackets.")
    if key == "costs":
        return Costs(**_check_keys(Costs, value, "costs"))
    if key == "start" and value is not None:
        try:
            return datetime.fromisoformat(value)
        except (TypeError, ValueError):
            raise InputError(
                f'start is {reprlib.repr(value)}. Write it as "2026-03-02T00:00:00".'
            ) from None
    return value


def _read_list(name: str, entries: Any) -> list[Any]:
    if not isinstance(entries, Iterator):
        raise InputError(f"{name} is not a list. Write it in square brackets.")
    kind, limit = _LISTS[name]
    members = []
    for position, entry in enumerate(entries):
        if position == limit:
            raise limits.too_many(limit, name)
        entry = _check_keys(kind, entry, f"{name}[{position}]")
        if "changes" in entry:
            entry["changes"] = _read_changes(entry["changes"], f"load {reprlib.repr(entry['id'])}")
        members.append(kind(**entry))
    return members


def _read_changes(entries: Any, where: str) -> list[Change]:
    if not isinstance(entries, list):
        raise InputError(f"{where}: changes is not a list. Write it in square brackets.")
    try:
        return [Change(**_check_keys(Change, entry, "a change")) for entry in entries]
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _from_document(document: dict[str, Any]) -> Instance:
    _check_keys(Instance, document, "the instance")
    if isinstance(formula := document["travel_hours"], dict):
        document["travel_hours"] = matrix_file.from_formula(formula, document["cities"])
    _check_accents(document["trucks"], document["loads"])
    return Instance(**document)


def _check_accents(trucks: list[Truck], loads: list[Load]) -> None:
    """Refuse equipment names that look the same on screen but would not match."""
    kinds = {kind for truck in trucks for kind in truck.equipment or ()}
    spellings: dict[str, str] = {}
    for kind in sorted(kinds | {load.equipment for load in loads if load.equipment}):
        if (other := spellings.setdefault(unicodedata.normalize("NFC", kind), kind)) != kind:
            raise InputError(
                f"equipment is written both as {other!a} and as {kind!a}. Keep to one of them."
            )


def _check_keys(kind: type, entry: Any, where: str) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise InputError(f"{where} is not an object. Write its fields in curly brackets.")
    known = _defaults(kind)
    for key in entry:
        if key not in known:
            raise _unknown(key, kind, where)
    for name, default in known.items():
        if default is MISSING and name not in entry:
            raise InputError(f"{where} has no {name}. Add it.")
    return entry


def _unknown(key: str, kind: type, where: str) -> InputError:
    known = _defaults(kind)
    return InputError(
        f"{where} has an unknown field {reprlib.repr(key)}. {suggest(key[:80], known)}"
    )
