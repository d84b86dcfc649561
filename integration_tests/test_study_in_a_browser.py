"""The study's reports, as a real browser lays them out."""

from pathlib import Path

import pytest

from integration_tests import browser
from lapgym.cli.main import main

pytestmark = browser.needed

PROBE = """<output></output><script>onload = () => {
  const width = each => each.getBoundingClientRect().width;
  const lefts = row => [...row.cells].map(cell => cell.getBoundingClientRect().left).join();
  document.querySelector('output').textContent = JSON.stringify({
    title: document.querySelector('h1').innerText,
    overflows: document.documentElement.scrollWidth > innerWidth,
    pictures: [...document.images].map(each => Math.min(each.naturalWidth, width(each))),
    tables: [...document.querySelectorAll('table')].map(table => ({
      rows: [...table.rows].filter(row => row.getBoundingClientRect().height > 10).length,
      aligned: new Set([...table.rows].map(lefts)).size == 1,
      hidden: width(table) > width(table.parentElement) + 1,
    })),
  });
};</script>
"""


def laid_out(report):
    """What the browser makes of a copy of the page, which has no other file beside it."""
    folder = Path("alone").resolve()
    folder.mkdir()
    (folder / "probe.html").write_text(Path(report).read_text("utf-8") + PROBE, "utf-8")
    return browser.output_of((folder / "probe.html").as_uri())


@pytest.mark.parametrize(("flags", "pictures", "tables"), [([], 6, 8), (["--future-work"], 8, 18)])
def test_every_picture_loads_and_every_table_is_laid_out(flags, pictures, tables):
    assert main(["study", "--problems", "2", "--out", "out", *flags]) == 0
    page, markdown = laid_out("out/report.html"), Path("out/report.md").read_text("utf-8")
    assert markdown.startswith(f"# {page['title']}\n")
    assert not page["overflows"]
    assert [width >= 600 for width in page["pictures"]] == [True] * pictures
    rows = [block.count("\n") for block in markdown.strip().split("\n\n") if block.startswith("|")]
    assert len(rows) == tables
    assert page["tables"] == [{"rows": n, "aligned": True, "hidden": False} for n in rows]


def test_a_picture_that_is_broken_would_be_noticed():
    Path("page.html").write_text('<h1>x</h1><img width="700" src="data:image/png;base64,AAAA">')
    assert laid_out("page.html")["pictures"] == [0]
