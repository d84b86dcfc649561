import re
import runpy
from pathlib import Path

import pytest

import lapgym

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/reference/environment.md",
        "docs/problem/model.md",
        "docs/problem/changes.md",
        "docs/problem/homes.md",
        "docs/guides/rules.md",
        "docs/guides/own-scenarios.md",
    ],
)
def test_a_pages_code_runs(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks), {})


def test_the_quickstart_is_the_papers_policy(capsys):
    runpy.run_path(str(ROOT / "examples/quickstart.py"))
    cost = lapgym.play("milp-1-1", "us-300", seed=7).cost.total
    printed = capsys.readouterr().out
    assert printed in (ROOT / "README.md").read_text("utf-8")
    assert printed.startswith(f"The paper's policy costs ${cost:,.0f}.")


def test_the_list_of_public_names_is_the_packages():
    table = (ROOT / "docs/reference/api.md").read_text("utf-8").split("\n## ")[0].split("|---")[-1]
    assert set(re.findall(r"`(\w+)`", table)) == {*lapgym.__all__, "SB3VecEnv"}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
