"""`lapgym study`: the paper's computational study."""

import argparse

from lapgym.cli import batch_options


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "study",
        help="rerun the paper's study, and judge its findings",
        description="Rerun the paper's section 6: six policies and static, in 10 and 50 cities, "
        "with 0 and 5 hours of lateness. Write its tables, figures and tests, a verdict on each "
        "finding and a sensitivity sweep to report.html and report.md. Run it again to resume.",
        epilog="example: lapgym study --problems 200 --jobs",
    )
    parser.add_argument(
        "--problems",
        type=int,
        default=20,
        metavar="N",
        help="test seeds for each design, up to 1,000 (default: 20, as in the paper)",
    )
    parser.add_argument(
        "--out", metavar="DIR", help="for the report and episodes (default: results/study-N)"
    )
    parser.add_argument("--no-sweep", action="store_true", help="leave out the sensitivity sweep")
    batch_options.add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(args: argparse.Namespace) -> int:
    from lapgym.runs.runner import Workers
    from lapgym_agents.study.run import run_study

    out = f"results/study-{args.problems}" if args.out is None else args.out
    workers = Workers(args.jobs, args.scheduler)
    print(run_study(out, args.problems, workers, sweep=not args.no_sweep))
    return 0
