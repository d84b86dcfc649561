"""`lapgym fit`: a scenario like the freight of a log."""

import argparse
import sys
from pathlib import Path

from lapgym.cli import batch_options, episode_options, problem_options
from lapgym.cli.log_options import add_cost_options, add_log_options
from lapgym.errors import InputError


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "fit",
        help="fit a scenario to a load log or an instance",
        usage="%(prog)s FILE ... -o SCENARIO [options]",
        description="Fit a scenario to real freight, and print how well it matches. Then play it "
        "with --scenario, or give it to agents as a --forecast. With --episode-days, it is fitted "
        "to the training episodes only.",
        epilog="example: lapgym fit loads.csv --fleet 20 -o scenario.json",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help=problem_options.FILE_HELP)
    parser.add_argument(
        "-o", "--output", required=True, metavar="SCENARIO", help="the scenario file to write"
    )
    parser.add_argument(
        "--most-places",
        type=int,
        default=300,
        metavar="N",
        help="group nearby places where there are more than this (default: %(default)s)",
    )
    parser.add_argument(
        "--name", default="fitted", help="what results call the scenario (default: %(default)s)"
    )
    episode_options.add_episode_options(parser)
    add_log_options(parser, takes_scenarios=False)
    add_cost_options(parser)
    parser.set_defaults(execute=execute, scenario=None, loads=None, loads_per_day=None)


def execute(args: argparse.Namespace) -> int:
    from lapgym import checks
    from lapgym.fitting.fit import fit
    from lapgym.fitting.match import describe_match

    output = Path(args.output)
    for source in filter(None, (*args.files, args.trucks, args.places, args.travel)):
        if output.is_file() and Path(source).is_file() and output.samefile(source):
            raise InputError(f"-o {output} would overwrite {source}. Name another file.")
    most_places = checks.whole(args.most_places, "--most-places", 1, 1000)
    instances = [
        instance
        for file in batch_options.files_from(args)
        for instance in ([file.instance] if file.episodes is None else file.training())
    ]
    fitted = fit(instances, most_places, checks.text(args.name, "--name"))
    match = describe_match(fitted)
    fitted.scenario.save(output)
    print(match)
    only = "" if args.episode_days is None else ", fitted to the training episodes only"
    print(f"Wrote {output}{only}", file=sys.stderr)
    return 0
