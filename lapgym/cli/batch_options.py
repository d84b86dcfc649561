"""The options of the commands that play many episodes: on what, where, and into which folder."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lapgym.cli import episode_options, problem_options
from lapgym.errors import InputError

if TYPE_CHECKING:
    from lapgym.problem.instance import Instance
    from lapgym.scenarios.scenario import Scenario


def add_batch_options(parser: argparse.ArgumentParser) -> None:
    """Add FILE ..., --seeds and --out, and the flags for workers, solvers, episodes and logs."""
    parser.add_argument("files", nargs="*", metavar="FILE", help=problem_options.FILE_HELP)
    parser.add_argument(
        "--seeds",
        metavar="SEEDS",
        help="a scenario's instances: 0:200 (0 to 199), 3,7,9, test:200 (the first 200 test seeds) "
        "or test (all 1,000) (default: test:100)",
    )
    parser.add_argument(
        "--out", metavar="DIR", help="save each episode here as it ends; run it again to resume"
    )
    problem_options.add_problem_options(parser)
    episode_options.add_episode_options(parser, choose_part=True)
    problem_options.add_solver_options(parser)
    add_worker_options(parser)


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where to run (default: in one process)")
    either = group.add_mutually_exclusive_group()
    either.add_argument(
        "--jobs",
        nargs="?",
        type=int,
        const=-1,
        default=1,
        metavar="N",
        help="in N processes, or with no N on all cores",
    )
    either.add_argument(
        "--scheduler", metavar="ADDRESS", help="on a Dask cluster, such as tcp://127.0.0.1:8786"
    )


def batch_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments that these flags give to `compare` and `notice_value`."""
    return {
        "problems": problems_from(args),
        "seeds": args.seeds,
        "method": args.solver,
        "time_limit": args.time_limit,
        "jobs": args.jobs,
        "scheduler": args.scheduler,
        "out": args.out,
    }


def problems_from(args: argparse.Namespace) -> "Scenario | dict[str, Instance]":
    """The scenario, or the named instances, that the flags give."""
    if not args.files:
        episode_options.refuse_episode_options(args)
        return problem_options.scenario_from(args)
    if args.seeds is not None:
        raise InputError("--seeds is for a scenario, and files are given. Leave it out.")
    instances, seen = {}, set()
    for file in args.files:
        name, place = str(Path(file)), Path(file).resolve()
        if place in seen:
            raise InputError(f"{file} is given twice. Give each file once.")
        seen.add(place)
        instance = problem_options.instance_from(file, args)
        episodes = episode_options.episodes_from(instance, args)
        if episodes is None:
            instances[name] = instance
            continue
        numbered = list(enumerate((*episodes.train, *episodes.test), 1))
        cut, part = len(episodes.train), args.episodes or "test"
        chosen = {"train": numbered[:cut], "test": numbered[cut:], "all": numbered}[part]
        if not chosen:
            raise InputError(f"{file} has no {part} episodes. Change --test-share or --episodes.")
        instances |= {f"{name}#{number}": episode for number, episode in chosen}
    return instances
