"""Opening users' pickles: the former homes of public classes, and the fields they have gained."""

import importlib
import sys
from dataclasses import MISSING, fields
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

_MOVED = {
    "lapgym.envs.view": "lapgym.simulation.view",
    "lapgym.evaluation.comparison": "lapgym.reports.comparison",
    "lapgym.evaluation.statistics": "lapgym.reports.statistics",
    "lapgym.evaluation.summary": "lapgym.reports.summary",
    "lapgym.problem.episodes": "lapgym.scenarios.episodes",
    "lapgym.problem.grid": "lapgym.scenarios.grid",
    "lapgym.problem.market": "lapgym.scenarios.market",
    "lapgym.problem.scenario": "lapgym.scenarios.scenario",
    "lapgym.simulation.news": "lapgym.simulation.changes.older_pickles",
    "lapgym.simulation.news.state": "lapgym.simulation.changes.older_pickles",
}


class _Forwarder:
    """A finder and a loader. Importing their base classes would slow `import lapgym`."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, cast(Any, self)) if name in _MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_MOVED[module.__name__])


def forward_moved_modules() -> None:
    """Make importing a former name give the module where it is now."""
    sys.meta_path.append(_Forwarder())


def restore_with_defaults(self: Any, state: dict[str, Any]) -> None:
    """The `__setstate__` of a dataclass that has gained a field with a `default_factory`.

    An older pickle lacks that field. A plain default needs nothing, as the class itself holds it.
    """
    vars(self).update(state)
    for each in fields(self):
        if each.name not in state and each.default_factory is not MISSING:
            vars(self)[each.name] = each.default_factory()
