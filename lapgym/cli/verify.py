"""`lapgym verify`: whether stored results are what their plans cost."""

import argparse
import json

from lapgym.cli import batch_options, episode_options, problem_options
from lapgym.cli.log_options import given_costs, given_log_options


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "verify",
        help="check an entry or a run, without running its author's code",
        usage="%(prog)s DIR [--rerun DIR] [FILE ... | --scenario NAME] [options]",
        description="Replay the plans in a folder under the rules, and name each episode that is "
        "missing, infeasible or wrongly priced. Exits with 1 if there is one, or if an agent seems "
        "to have seen the future. For a run on problems that lapgym cannot find by itself, add "
        "the files or the --scenario that lapgym compare had, with its flags for costs, logs and "
        "episodes.",
        epilog="example: lapgym verify results/ppo",
    )
    parser.add_argument("folder", metavar="DIR", help="the --out of lapgym benchmark or compare")
    parser.add_argument("files", nargs="*", metavar="FILE", help=problem_options.FILE_HELP)
    parser.add_argument(
        "--rerun",
        metavar="DIR",
        help="the --out of lapgym benchmark --seeds for the same agent; the entry is flagged if "
        "it scores significantly less there",
    )
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    own = len(parser._actions)
    problem_options.add_problem_options(parser, several=True)
    episode_options.add_episode_options(parser, choose_part=True)
    for action in parser._actions[own:]:  # few referees need them, and compare's help has them
        action.help = argparse.SUPPRESS
    parser.set_defaults(execute=execute)


def execute(args: argparse.Namespace) -> int:
    from lapgym.api.verify import verify

    named = args.files, args.scenario, args.loads, args.loads_per_day, args.episode_days
    given = any(named) or given_costs(args) or given_log_options(args)
    problems = batch_options.problems_from(args) if given else None
    verdict = verify(args.folder, problems, rerun=args.rerun, progress=True)
    print(json.dumps(verdict.to_dict()) if args.json else verdict)
    return 0 if verdict.passed else 1
