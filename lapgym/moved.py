"""The former homes of public classes, which users' pickles name."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "lapgym.envs.view": "lapgym.simulation.view",
    "lapgym.problem.grid": "lapgym.scenarios.grid",
    "lapgym.problem.market": "lapgym.scenarios.market",
    "lapgym.problem.scenario": "lapgym.scenarios.scenario",
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_MOVED[module.__name__])


def forward_moved_modules() -> None:
    """Make importing a former name give the module where it is now."""
    sys.meta_path.append(_Forwarder())
