"""`lapgym benchmark`: an agent's scores on the suite, beside the baselines and the bound."""

import argparse
import json
import sys
from contextlib import redirect_stdout

from lapgym.cli import batch_options


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "benchmark",
        help="score an agent on the benchmark's six tasks",
        usage="%(prog)s (--agent A | --runs NAME A ...) [--task NAME ...] [--out DIR] [options]",
        description="Play the benchmark's tasks. Show the share of milp-1-1's cost that is saved "
        "on each, beside the baselines and the bound. Exits with 1 if an episode failed.",
        epilog="example: lapgym benchmark --runs ppo runs/seed* --task us-40 --out results/ppo",
    )
    who = parser.add_mutually_exclusive_group(required=True)
    who.add_argument(
        "--agent",
        metavar="A",
        help="a name from lapgym list, MODEL.zip or module:attribute. In it, {task} stands for "
        "the task's name",
    )
    who.add_argument("--runs", nargs="+", metavar=("NAME", "A"), help=batch_options.RUNS_HELP)
    parser.add_argument(
        "--task",
        action="append",
        metavar="NAME",
        help="paper-50, us-40, us-300, us-300-changes, us-40-home or us-300-home; may be repeated "
        "(default: all)",
    )
    parser.add_argument(
        "--out",
        metavar="DIR",
        help="save the entry here, with its tables and chart; run it again to resume, or to add "
        "other tasks",
    )
    parser.add_argument("--name", help="what tables call the entry (default: the agent's name)")
    parser.add_argument(
        "--about", metavar="TEXT", help="for the leaderboard: its training, and where its code is"
    )
    parser.add_argument(
        "--seeds",
        metavar="SEEDS",
        help="for a referee: play these in place of the suite's, such as 73000:73030",
    )
    style = parser.add_mutually_exclusive_group()
    for flag, text in (
        ("markdown", "Markdown"),
        ("latex", "LaTeX"),
        ("csv", "CSV"),
        ("json", "JSON"),
    ):
        style.add_argument(
            f"--{flag}", dest="style", action="store_const", const=flag, help=f"print {text}"
        )
    batch_options.add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(args: argparse.Namespace) -> int:
    from lapgym.api.benchmark import benchmark

    name, agent = batch_options.named_runs(args.runs) if args.runs else (None, args.agent)
    with redirect_stdout(sys.stderr):  # what agents print stays out of the results
        scores = benchmark(
            agent,
            args.task,
            name=name if args.name is None else args.name,
            about=args.about,
            seeds=args.seeds,
            jobs=args.jobs,
            scheduler=args.scheduler,
            out=args.out,
        )
    styles = {
        None: scores.__repr__,
        "markdown": scores.to_markdown,
        "latex": scores.to_latex,
        "csv": lambda: scores.to_csv().removesuffix("\n"),
        "json": lambda: json.dumps(scores.to_dict()),
    }
    print(styles[args.style]())
    if args.style == "csv":
        print(*scores.warnings, sep="\n", end="\n" * bool(scores.warnings), file=sys.stderr)
    if args.out is not None:
        print(f"The entry and its scores are saved in {args.out}.", file=sys.stderr)
    return batch_options.exit_status(scores.failures)
