"""The whole study, from nothing to its report."""

import textwrap
from pathlib import Path

from lapgym import checks
from lapgym.atomic import StrPath, write_text
from lapgym.reports.charts import can_draw
from lapgym.reports.tables import text_table
from lapgym.runs.runner import Workers
from lapgym.scenarios.catalogue import TEST_SEEDS
from lapgym_agents.study import report
from lapgym_agents.study.document import Block, Picture, to_html, to_markdown
from lapgym_agents.study.experiment import play_study
from lapgym_agents.study.figures import draw_figures
from lapgym_agents.study.findings import judge

_NO_FIGURES = (
    'This report has no figures. In your clone of lapgym, run pip install ".[plot]", and then the '
    "study again. It will play no episode twice."
)


def run_study(
    out: StrPath, problems: int, workers: Workers, *, sweep: bool = True, progress: bool = True
) -> str:
    """Write report.md and report.html to `out`, and return a summary for the terminal."""
    seeds = list(TEST_SEEDS[: checks.whole(problems, "problems", 2, len(TEST_SEEDS))])
    folder, drawing = Path(out), can_draw()
    study = play_study(seeds, folder, workers, sweep=sweep, progress=progress)
    findings = judge(study)
    blocks: list[Block] = list(report.report(study, findings))
    if drawing:
        draw_figures(study, folder)
    else:
        title, *rest = (block for block in blocks if not isinstance(block, Picture))
        blocks = [title, _NO_FIGURES, *rest]
    write_text(folder / "report.md", to_markdown(blocks))
    write_text(folder / "report.html", to_html(report.TITLE, blocks, folder))

    verdicts = [[finding.claim, finding.verdict] for finding in findings]
    paragraphs = [report.headline(study), report.calibration()]
    paragraphs += [report.sweep_summary(study)] if sweep else []
    return "\n\n".join(
        [
            text_table(["the paper's finding", "verdict (categories)"], verdicts),
            *(textwrap.fill(paragraph, 84) for paragraph in paragraphs),
            f"The report is {folder / 'report.html'}, and report.md beside it.",
        ]
    )
