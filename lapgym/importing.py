"""Finding a user's own object from the text `module:attribute`, which runs that module's code."""

import importlib
import re
import sys
from functools import reduce
from pathlib import Path
from typing import Any

from lapgym.errors import InputError, suggest


def import_named(name: str, kind: str) -> Any:
    """`kind` is what to call it in a message, such as "agent"."""
    module_name, _, attribute = name.rpartition(":")
    if not re.fullmatch(r"\w[\w.]*", module_name) or module_name.endswith(".py"):
        example = "act" if kind == "agent" else "mine"
        raise InputError(
            f"The {kind} {name!r} does not name a module. For `{example}` in my/{kind}s.py, "
            f"write my.{kind}s:{example}."
        )
    # A console script does not look in the working folder, as `python -m` and users do.
    if str(Path.cwd()) not in sys.path:
        sys.path.insert(0, str(Path.cwd()))
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        raise InputError(
            f"Cannot import the {kind} {name!r}: {type(error).__name__}: {error}. Check that "
            f"`python -c 'import {module_name}'` works from this folder."
        ) from error
    try:
        return reduce(getattr, attribute.split("."), module)
    except AttributeError:
        names = [each for each in vars(module) if not each.startswith("_")]
        raise InputError(
            f"The module {module_name!r} has no {kind} {attribute!r}. {suggest(attribute, names)}"
        ) from None
