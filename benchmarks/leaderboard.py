"""Verify every entry under leaderboard/, and write the leaderboard's page and chart from them."""

import argparse
import lzma
import re
import shutil
from collections.abc import Mapping
from pathlib import Path

from lapgym.atomic import write_text
from lapgym.reports.scores import tables
from lapgym.reports.tables import markdown_table, markdown_text
from lapgym.suite.entry import FILE, Entry, read_entry, tasks_in
from lapgym.suite.standings import EntryResults, standings
from lapgym.suite.tasks import SUITE_VERSION, TASKS
from lapgym.verification.folders import verify_entry

ROOT = Path(__file__).parents[1]
ENTRIES = ROOT / "leaderboard"
PAGE, CHART = ROOT / "docs/results/leaderboard.md", ROOT / "docs/img/leaderboard.png"

_TEMPLATE = """\
# Leaderboard

These are the scores on version {suite} of [the benchmark](../guides/benchmark.md). Every plan
behind them has been [replayed and priced again](../guides/benchmark.md#verifying-results).
A dash means that the agent has not played that task, or that the bound does not cover it.
`python -m benchmarks.leaderboard` writes this page.

{scores}

{legend}

![Each agent's score on each task, and the bound](../img/leaderboard.png)

[How much is left to win](bound.md) has the baselines' room, and explains the bound.

## The entries

The rows that are not listed here are [our baselines](../reference/baselines.md). Two entries are
our own examples: [stock PPO](training.md#the-examples) and [the attention network](attention.md).

{abouts}

{leads}

{times}

The baselines' times are processor times on one core of a virtual AMD EPYC. Each author measured
their own times, and a replay cannot check them.

## How to enter

1. Train and tune on any seeds but the test seeds. If your agent is trained, make at least
   three runs and enter them all. A hand-written one needs only one: use `--agent` and `--name`.
2. Play any or all of the tasks, and say how the agent was trained and where its code is.
3. In a clone of lapgym, add the entry. That verifies it, packs it into `leaderboard/` and
   rewrites this page.
4. Open a pull request with those changes. A referee may play your agent again on secret seeds.

```sh
lapgym benchmark --runs my-agent runs/seed* --about "..." --out results/mine
python -m benchmarks.leaderboard results/mine
```
"""


def verified(folder: Path) -> tuple[Entry, EntryResults]:
    entry = read_entry(folder)
    if entry is None or entry.seeds is not None or not entry.about:
        raise SystemExit(
            f"{folder} cannot enter. Make it with lapgym benchmark --about TEXT, and no --seeds."
        )
    verdict, results = verify_entry(folder, entry, progress=True)
    if not verdict.passed:
        raise SystemExit(str(verdict))
    return entry, results


def pack(folder: Path, entry: Entry) -> Path:
    """Copy what `verify` reads, in place of any entry of that name."""
    target = ENTRIES / ("-".join(re.findall(r"\w+", entry.name.lower())) or "entry")
    if (before := read_entry(target)) and before.name != entry.name:
        raise SystemExit(f"{target} holds the entry {before.name!r}. Give yours another --name.")
    files = {Path(FILE): (folder / FILE).read_bytes()}
    for task in tasks_in(folder):
        plain, packed = Path(task, "episodes.jsonl"), Path(task, "episodes.jsonl.xz")
        files[Path(task, "settings.json")] = (folder / task / "settings.json").read_bytes()
        if (folder / plain).is_file():
            files[packed] = lzma.compress(
                (folder / plain).read_bytes(), preset=lzma.PRESET_EXTREME | 6
            )
        else:
            files[packed] = (folder / packed).read_bytes()
    shutil.rmtree(target, ignore_errors=True)
    for path, content in files.items():
        (target / path).parent.mkdir(parents=True, exist_ok=True)
        (target / path).write_bytes(content)
    return target


def page(entries: Mapping[Entry, EntryResults]) -> str:
    scores = standings(entries, list(TASKS))
    return _TEMPLATE.format(
        suite=SUITE_VERSION,
        scores=markdown_table(*tables.score_table(scores)),
        legend=markdown_text(" ".join(tables.legend(scores))),
        abouts="\n".join(
            f"- **{markdown_text(x.name)}.** {markdown_text(x.about)}" for x in entries
        ),
        leads=markdown_table(*tables.entry_table(scores), text_columns=2),
        times=markdown_table(*tables.time_table(scores)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.leaderboard", description=__doc__)
    parser.add_argument("added", nargs="*", type=Path, metavar="DIR", help="an entry to add first")
    for folder in parser.parse_args().added:
        pack(folder, verified(folder)[0])
    entries = dict(verified(each.parent) for each in sorted(ENTRIES.glob(f"*/{FILE}")))
    write_text(PAGE, page(entries))
    standings(entries, list(TASKS)).save_chart(CHART)


if __name__ == "__main__":
    main()
