import shutil

import pytest

import lapgym
from lapgym.api import benchmark


@pytest.fixture(scope="session")
def played(tmp_path_factory):
    """The folder and the scores of `milp-1-1` as an entry on one whole task."""
    folder = tmp_path_factory.mktemp("entry")
    return folder, lapgym.benchmark("milp-1-1", "paper-50", about="The paper's.", out=folder)


@pytest.fixture
def entry(played, tmp_path):
    return shutil.copytree(played[0], tmp_path / "entry")


@pytest.fixture(autouse=True)
def no_chart(monkeypatch):
    monkeypatch.setattr(benchmark, "can_draw", lambda: False)
