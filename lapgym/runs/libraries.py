"""The versions that a result may depend on."""

import platform
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

from lapgym.version import __version__

_LIBRARIES = "gymnasium", "highspy", "numba", "numpy", "pulp", "scipy", "torch"


def library_versions() -> dict[str, str]:
    versions = {"lapgym": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions


def differing(first: Mapping[str, str], second: Mapping[str, str]) -> str:
    """The libraries that both have, in other versions. Empty if there are none."""
    return ", ".join(
        f"{name} {second[name]}, not {first[name]}"
        for name in first
        if second.get(name, first[name]) != first[name]
    )
