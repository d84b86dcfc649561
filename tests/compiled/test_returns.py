"""Numba crashes on a Ctrl-C that comes while it returns a named tuple inside another tuple."""

import ast
import importlib
import typing
from pathlib import Path

from numba.core.dispatcher import Dispatcher

import lapgym
import lapgym_agents
from lapgym.solvers.tours.core import Core


def kernels_that_python_calls():
    for package in lapgym, lapgym_agents:
        root = Path(package.__file__).parents[1]
        for path in Path(package.__file__).parent.rglob("*.py"):
            if path.stem == "__main__" or "import torch" in (text := path.read_text("utf-8")):
                continue
            name = ".".join(path.relative_to(root).with_suffix("").parts)
            names = vars(importlib.import_module(name.removesuffix(".__init__")))
            for statement in ast.parse(text).body:
                decorators = map(ast.unparse, getattr(statement, "decorator_list", ()))
                if not {"kernel", "inlined"} & set(decorators):
                    used = (names.get(x.id) for x in ast.walk(statement) if type(x) is ast.Name)
                    yield from (each for each in used if isinstance(each, Dispatcher))


def nests_a_named_tuple(hint, inside=False):
    if hasattr(hint, "_fields"):
        return inside or any(nests_a_named_tuple(x, True) for x in hint.__annotations__.values())
    inside = inside or typing.get_origin(hint) is tuple
    return any(nests_a_named_tuple(each, inside) for each in typing.get_args(hint))


def test_no_kernel_that_python_calls_returns_a_nested_named_tuple():
    returns = {x.__name__: x.py_func.__annotations__["return"] for x in kernels_that_python_calls()}
    assert {"soften", "price_tours"} <= returns.keys()
    assert [name for name, hint in returns.items() if nests_a_named_tuple(hint)] == []


def test_the_check_tells_nested_from_plain():
    class Outer(typing.NamedTuple):
        core: Core

    hints = Outer, tuple[int, Core | None], Core | None, tuple[int, int]
    assert list(map(nests_a_named_tuple, hints)) == [True, True, False, False]
