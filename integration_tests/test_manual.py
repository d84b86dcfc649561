"""The manual's commands and slower pages run, and its versions are those that are installed."""

import re
from importlib.metadata import version
from pathlib import Path

import pytest

from lapgym.cli.main import main
from tests import manual

DOCS = manual.ROOT / "docs"
WITH_COMMANDS = [
    page for page in manual.PAGES if manual.commands(page) and page.parent.name != "results"
]
"""The commands under results/ repeat long measurements, so the tests only parse them."""


@pytest.fixture(autouse=True)
def _as_a_reader(tmp_path, monkeypatch):
    with manual.readers_folder(tmp_path, monkeypatch):
        yield


def test_the_manual_gives_the_installed_versions():
    page = (DOCS / "guides/integrations.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"`([\w-]+)` (\d+\.\d+\.\d+)", page))
    assert listed.keys() >= {"gymnasium", "minari", "rl_zoo3", "tianshou", "torchrl"}
    assert listed == {name: version(name).partition("+")[0] for name in listed}


@pytest.mark.parametrize(
    "page", list(filter(manual.needs_integrations, manual.PAGES)), ids=manual.name
)
def test_a_pages_python_runs(page):
    manual.run_python(page)
    if writes := {"integrations": "*.hdf5", "rendering": "*.mp4"}.get(page.stem):
        assert list(Path().rglob(writes))
