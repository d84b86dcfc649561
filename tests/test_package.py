"""Importing is light, and kernels compile once for each install."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lapgym

PACKAGE = Path(lapgym.__file__).parent


def python(code, folder=None, **variables):
    """What a new process prints. One in another folder finds its own place for the cache."""
    inherited = {k: v for k, v in os.environ.items() if not (folder and k == "NUMBA_CACHE_DIR")}
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=inherited | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_importing_and_asking_for_help_load_nothing_heavy():
    loaded = python(
        "import contextlib, sys, gymnasium, lapgym, lapgym.cli.main\n"
        "gymnasium.spec('lapgym/LAP-v0')\n"
        "with contextlib.suppress(SystemExit), contextlib.redirect_stdout(None):\n"
        "    lapgym.cli.main.main(['--help'])\n"
        "print(*sys.modules)"
    )
    assert not {"torch", "numba", "scipy", "pulp", "highspy", "matplotlib"} & set(loaded)


def test_every_public_name_loads():
    assert {"generate", "load_instance", "solve", "LAPEnv"} <= set(lapgym.__all__)
    assert all(getattr(lapgym, name) is not None for name in lapgym.__all__)
    assert (PACKAGE / "py.typed").exists()
    with pytest.raises(AttributeError, match="no attribute 'sovle'"):
        _ = lapgym.sovle


def test_a_second_process_compiles_nothing_and_needs_neither_torch_nor_pulp():
    lapgym.play("milp-3-1", "paper-10")
    printed = python(
        "import sys, lapgym\n"
        "from numba.core import event\n"
        "with event.install_recorder('numba:compile') as compiles:\n"
        "    lapgym.play('milp-3-1', 'paper-10')\n"
        "print(len(compiles.buffer), 'torch' in sys.modules, 'pulp' in sys.modules)"
    )
    assert printed == ["0", "False", "False"]


@pytest.fixture
def install(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "lapgym", ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


def test_an_install_with_nowhere_to_keep_a_cache_still_runs(install):
    # Files stand where the folders would go, since permissions do not stop the superuser.
    for source in list(install.rglob("__init__.py")):
        (source.parent / "__pycache__").touch()
    (install / "home").touch()
    home = str(install / "home")
    printed = python(
        "import lapgym\n"
        "from lapgym.problem.rules import commit_hour\n"
        "print(lapgym.__file__, commit_hour(3, 1), commit_hour.stats.cache_path)",
        install,
        HOME=home,
        XDG_CACHE_HOME=home,
    )
    assert printed == [str(install / "lapgym" / "__init__.py"), "48.0", "None"]


def test_a_cached_kernel_is_retired_when_a_kernel_that_it_calls_changes(install):
    (install / "caller.py").write_text(
        "from lapgym.compiled import kernel\n"
        "from callee import rate\n"
        "@kernel\ndef cost(hours):\n    return hours * rate()\n"
    )
    for rate in (25, 250):
        (install / "callee.py").write_text(
            f"from lapgym.compiled import inlined\n@inlined\ndef rate():\n    return {rate}\n"
        )
        assert python("from caller import cost; print(cost(2))", install) == [str(2 * rate)]
