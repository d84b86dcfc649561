"""`lapgym notice`: what each day of notice is worth."""

import argparse
from pathlib import Path

from lapgym.cli import batch_options
from lapgym.errors import InputError


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "notice",
        help="chart what each day of notice is worth, in dollars a load",
        usage="%(prog)s [FILE ... | --scenario NAME --seeds SEEDS] [options]",
        description="Play the paper's policy with K days of notice and loads committed T days "
        "ahead, for every T <= K. Show and chart the dollars a load that each saves.",
        epilog="example: lapgym notice loads.csv --fleet 60 --chart notice.png",
    )
    parser.add_argument(
        "--max-notice", type=int, default=5, metavar="K", help="the longest K to try (default: 5)"
    )
    parser.add_argument(
        "--chart",
        metavar="FILE",
        help="a .png, .svg or .pdf to draw (default: notice.png, here or in --out)",
    )
    batch_options.add_batch_options(parser)
    parser.set_defaults(execute=execute)


def execute(args: argparse.Namespace) -> int:
    from lapgym.api.notice import notice_value
    from lapgym.reports.charts import can_draw, check_chart_path

    chart = None
    if args.chart is not None:
        chart = Path(args.chart)
        check_chart_path(chart)
        if not chart.parent.is_dir() and chart.parent != Path(args.out or "."):
            raise InputError(f"There is no folder {chart.parent} for the chart. Make it first.")
    elif can_draw():
        chart = Path(args.out or ".", "notice.png")
    value = notice_value(max_notice=args.max_notice, **batch_options.batch_arguments(args))
    if chart is not None:
        value.save_chart(chart)  # first, as printing ends the run if the reader has gone
    print(value)
    if chart is not None:
        print(f"The chart is {chart}.")
    return 1 if value.comparison.failures else 0
