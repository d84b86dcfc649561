"""What a program can name in the lapgym that is imported: functions, arguments, flags and ids."""

import contextlib
import inspect
import io
import re

import gymnasium as gym

import lapgym
from lapgym.cli.main import main


def arguments(function):
    """The names that may be given by position, in order, and then every name with its default."""
    named = [
        each
        for each in inspect.signature(function).parameters.values()
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    return {
        "positional": [each.name for each in named if each.kind != each.KEYWORD_ONLY],
        "defaults": {each.name: _shown(each.default) for each in named},
    }


def _shown(default):
    if default is inspect.Parameter.empty:
        return "required"
    return repr(default) if isinstance(default, int | float | str | tuple | None) else "an object"


def help_text(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()


def flags(command):
    """Those that head a line of the command's help."""
    lines = re.findall(r"^  (-.*?)(?:  |$)", help_text(command), re.MULTILINE)
    return sorted({flag for line in lines for flag in re.findall(r"(?:^|, )(-[\w-]+)", line)})


def interface():
    things = {name: getattr(lapgym, name) for name in lapgym.__all__}
    return {
        "version": lapgym.__version__,
        "names": sorted(things),
        "arguments": {
            name: arguments(thing)
            for name, thing in things.items()
            if callable(thing) and not name.endswith("Error")
        },
        "features": {name: list(things[name]) for name in things if name.endswith("_FEATURES")},
        "flags": {
            command: flags(command)
            for command in re.findall(r"^    (\w+)", help_text(), re.MULTILINE)
        },
        "ids": [name for name in gym.registry if name.startswith("lapgym/")],
        "scenarios": list(lapgym.SCENARIOS),
    }
