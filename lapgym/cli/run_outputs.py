"""The files that `lapgym run` can write: a plot and a plan."""

import argparse
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from lapgym.errors import InputError

if TYPE_CHECKING:
    from lapgym.evaluation.episode import Episode
    from lapgym.problem.instance import Instance

_INPUTS = ("file", "trucks", "places", "travel")


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("files to write, each with every agent's plan")
    group.add_argument(
        "--plot",
        metavar="FILE",
        help="a map and a timeline: .png, .svg, .pdf or .jpg, or .gif for an animation",
    )
    group.add_argument("--plan", metavar="FILE", help="each truck's loads, times and costs: .csv")


def check_outputs(args: argparse.Namespace) -> None:
    """Refuse now what could not be written after the agents have played."""
    if args.plot is not None:
        from lapgym.rendering.plot_file import check_plot

        check_plot(args.plot)
        _check_target("--plot", args.plot, args)
    if args.plan is not None:
        if Path(args.plan).suffix.lower() != ".csv":
            raise InputError(f"--plan writes CSV, and got {args.plan!r}. End the name in .csv.")
        _check_target("--plan", args.plan, args)


def write_outputs(args: argparse.Namespace, instance: "Instance", played: "list[Episode]") -> None:
    if args.plan is not None:
        from lapgym.reports.plan_table import write_plans

        write_plans(args.plan, instance, [(each.agent, each.plan) for each in played])
    if args.plot is not None:
        from lapgym.problem.plan import rule_charges
        from lapgym.rendering.plot_file import PlottedEpisode, save_plot

        panels = [
            PlottedEpisode(
                each.agent,
                each.plan.assignment,
                each.windows,
                each.hindsight,
                rule_charges(each.plan),
            )
            for each in played
        ]
        save_plot(args.plot, instance, panels)


def _check_target(flag: str, path: str, args: argparse.Namespace) -> None:
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"{flag} {path} is a folder. Name a file.")
        for source in filter(None, (getattr(args, name) for name in _INPUTS)):
            if target.exists() and Path(source).exists() and target.samefile(source):
                raise InputError(f"{flag} {path} would overwrite an input. Name another file.")
        tempfile.TemporaryFile(dir=target.resolve().parent).close()
    except OSError as error:
        raise InputError(
            f"Cannot write {flag} {path}: {error.strerror or error}. "
            "Name a file in a folder that exists and that you can write to."
        ) from error
