"""The tasks of the benchmark. They are frozen: a change here takes a new version of the suite."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from lapgym.errors import InputError, suggest
from lapgym.scenarios.catalogue import TEST_SEEDS

SUITE_VERSION = 1
WINDOWS = (1, 1)
BASELINE = "milp-1-1"

TASKS: Mapping[str, range] = MappingProxyType(
    {
        "paper-50": TEST_SEEDS[:200],
        "us-40": TEST_SEEDS[:100],
        "us-300": TEST_SEEDS[:30],
        "us-300-changes": TEST_SEEDS[:30],
        "us-40-home": TEST_SEEDS[:100],
        "us-300-home": TEST_SEEDS[:30],
    }
)
"""Each task's seeds, by the name of its scenario."""


def choose_tasks(names: str | Iterable[str] | None) -> list[str]:
    """Those named, or all, in the suite's order."""
    if names is None:
        return list(TASKS)
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in listed:
        if not isinstance(name, str) or name not in TASKS:
            raise InputError(f"There is no task {name!r}. {suggest(name, TASKS)}")
    if not listed:
        raise InputError(f"There is no task to play. Give any of: {', '.join(TASKS)}.")
    return [name for name in TASKS if name in listed]
