"""The manual's code runs, and its versions are the ones that these tests ran with."""

import re
from importlib.metadata import version
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs" / "guides"


def test_the_manual_gives_the_installed_versions():
    manual = (DOCS / "integrations.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"`([\w-]+)` (\d+\.\d+\.\d+)", manual))
    assert listed.keys() >= {"gymnasium", "minari", "rl_zoo3", "tianshou", "torchrl"}
    assert listed == {name: version(name).partition("+")[0] for name in listed}


@pytest.mark.parametrize(("page", "writes"), [("integrations", "*.hdf5"), ("rendering", "*.mp4")])
def test_a_pages_code_runs(page, writes):
    manual = (DOCS / f"{page}.md").read_text(encoding="utf-8")
    for code in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(code, {})
    assert list(Path().rglob(writes))
