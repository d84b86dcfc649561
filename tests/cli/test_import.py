import argparse
import inspect
import json
import re
import shlex
import shutil
import sys
from contextlib import redirect_stdout
from dataclasses import astuple
from pathlib import Path

import pytest

from lapgym.cli import log_options
from lapgym.cli.main import main
from lapgym.logs.log import read_log
from lapgym.problem.costs import Costs
from lapgym.problem.files.instance_file import load_instance

ROOT = Path(__file__).parents[2]
AUGUST = ROOT.parent / "shared" / "data" / "india-august"
LOG = """id,from,to,When
1,1.5 2.5,3.5 2.5,03/04/2026 08:00
2,3.5 2.5,1.5 2.5,04/04/2026 08:00
3,3.5 2.5,1.5 2.5,NULL
"""
READABLE = "import log.csv --fleet 2 --column pickup=When --date-order dmy -o out.json"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "log.csv").write_text(LOG)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def parse(line):
    parser = argparse.ArgumentParser()
    log_options.add_log_options(parser)
    log_options.add_cost_options(parser)
    return parser.parse_args(line.split())


def test_the_command_writes_what_python_reads_and_reports_on_stderr(capsys):
    options = "--skip-bad-rows --start 2026-04-01 --days 9 --speed 60 --road-factor 1.3"
    assert main(f"{READABLE} {options} --timezone UTC --empty-cost 70".split()) == 0
    expected = read_log(
        "log.csv",
        fleet=2,
        columns={"pickup": "When"},
        date_order="dmy",
        skip_bad_rows=True,
        start="2026-04-01",
        days=9,
        speed_kmh=60,
        road_factor=1.3,
        timezone="UTC",
        costs=Costs(empty=70),
    )
    assert load_instance("out.json") == expected.instance
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "3 read\n  2 kept\n  1 no pickup date (row 4)" in printed.err


def test_a_failed_import_leaves_the_output_as_it_was(folder, capsys):
    Path("out.json").write_text("earlier")
    assert main(READABLE.split()) != 0
    assert "row 4" in capsys.readouterr().err
    assert Path("out.json").read_text() == "earlier"
    assert {path.name for path in folder.iterdir()} == {"log.csv", "out.json"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o ./log.csv", "would overwrite the table"),
        ("-o missing/out.json", "Cannot write"),
        ("--column pickup", "has no '='"),
        ("--column pickup=id", "two headers"),
        ("--places missing.csv", "Cannot read missing.csv"),
        ("--dwell-cost -1", "costs.dwell is -1"),
    ],
)
def test_a_bad_option_is_one_message_and_spares_the_log(capsys, options, cause):
    assert main(f"{READABLE} --skip-bad-rows {options}".split()) != 0
    assert cause in capsys.readouterr().err
    assert Path("log.csv").read_text() == LOG


@pytest.mark.parametrize(
    "table",
    [
        "Trip,from,to,When\nA,1.5 2.5,3.5 2.5,2026-03-02",
        "Trip,from,to,Date,Left at\nA,1.5 2.5,3.5 2.5,1900-01-01,2026-03-02",
    ],
)
def test_the_command_that_an_error_prints_mends_it(capsys, table):
    Path("my log.csv").write_text(table)
    options = "--fleet 2 --column id=Trip --skip-bad-rows --no-final-dwell --rescue 2 -o out.json"
    assert main(["import", "my log.csv", *options.split()]) != 0
    program, *words = shlex.split(capsys.readouterr().err.splitlines()[-1])
    assert (program, main(words)) == ("lapgym", 0)
    instance = load_instance("out.json")
    assert (instance.loads[0].id, len(instance.trucks)) == ("A", 2)
    assert instance.costs == Costs(final_dwell=False, rescue=2)


def test_every_argument_of_read_log_has_a_flag():
    arguments = set(inspect.signature(read_log).parameters) - {"path", "costs"}
    assert {name for name in vars(parse("")) if not name.startswith("costs_")} == arguments


def test_every_cost_has_a_flag():
    rates = "--empty-cost 1 --dwell-cost 0 --lateness-cost 3 --subcontract-cost 4 --loaded-cost 8"
    args = parse(f"{rates} --max-lateness 5 --max-dwell 6 --no-final-dwell --rescue 7")
    costs = log_options.costs_from(args, Costs())
    assert astuple(costs) == (1, 0, 3, 4, 5, 6, False, 7, 8)


def test_a_cost_with_no_flag_keeps_its_value_and_a_limit_can_be_lifted():
    base = Costs(empty=9, max_dwell=4, final_dwell=False)
    assert log_options.costs_from(parse(""), base) == base
    assert log_options.costs_from(parse("--max-dwell none"), base).max_dwell is None


def test_only_the_log_flags_that_were_set_are_listed():
    assert log_options.given_log_options(parse("--empty-cost 1")) == []
    args = parse("--fleet 0 --speed 80 --skip-bad-rows")
    assert log_options.given_log_options(args) == ["--fleet", "--skip-bad-rows", "--speed"]


def test_the_walk_through_prints_what_the_docs_show(capsys):
    shutil.copytree(ROOT / "examples", "examples")
    page = (ROOT / "docs/guides/own-data.md").read_text(encoding="utf-8").replace("\\\n", "")
    transcripts = [block.split("```")[0] for block in page.split("```console\n$ lapgym ")[1:]]
    assert len(transcripts) == 3
    for transcript in transcripts:
        command, _, shown = transcript.partition("\n")
        with redirect_stdout(sys.stderr):
            main(shlex.split(command))
        assert shown in re.sub(r"lapgym: compiling.*\n", "", capsys.readouterr().err)

    comparisons = re.findall(r"^lapgym (compare .*)", page, re.MULTILINE)
    for command, seeds in zip(comparisons, ("", "--seeds 0:2"), strict=True):
        assert main(shlex.split(f"{command} {seeds} --json")) == 0
        milp, other, _ = json.loads(capsys.readouterr().out)["summaries"]
        assert (other["agent"], other["failed"], other["rejected"]) == ("learned", 0, 0)
        assert milp["gap"] < 0.01


@pytest.mark.skipif(not AUGUST.is_dir(), reason="needs the India data")
def test_the_clean_india_tables_cost_what_a_separate_implementation_found(capsys):
    tables = [str(AUGUST / "loads.csv"), "--trucks", str(AUGUST / "trucks.csv")]
    assert main(["run", *tables, "--agent", "static", "--json"]) == 0
    total = json.loads(capsys.readouterr().out)["cost"]["total"]
    assert total == pytest.approx(571_914.77, abs=0.005)


def test_the_code_and_the_instance_in_the_docs_work():
    shutil.copytree(ROOT / "examples", "examples")
    pages = ("guides/own-data.md", "reference/load-logs.md", "reference/files.md")
    page = "".join((ROOT / "docs" / name).read_text("utf-8") for name in pages)
    names = {}
    for block in page.split("```python\n")[1:]:
        exec(block.split("```")[0], names)
    assert (len(names["episodes"].train), len(names["episodes"].test)) == (3, 1)
    names["env"].reset(seed=0)
    Path("shown.json").write_text(page.split("```json\n")[1].split("```")[0])
    assert load_instance("shown.json").travel("A", "B") == 6
