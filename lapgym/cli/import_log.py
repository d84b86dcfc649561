"""`lapgym import`: turn a load log into an instance file."""

import argparse
import shlex
import sys
from pathlib import Path

from lapgym.cli.log_options import (
    add_cost_options,
    add_log_options,
    costs_from,
    read_log_from,
    typed_options,
)
from lapgym.errors import InputError
from lapgym.problem.costs import Costs


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "import",
        help="turn a load log into an instance file",
        usage="%(prog)s LOADS (--trucks FILE | --fleet N) -o FILE [options]",
        description="Turn a load log into an instance file. It prints what it took each column "
        "to be, and accounts for every row.",
        epilog="example: lapgym import loads.xlsx --fleet 20 --skip-bad-rows -o freight.json",
    )
    parser.add_argument("loads", metavar="LOADS", help="a table with one load a row")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the instance file to write"
    )
    add_log_options(parser, takes_scenarios=False)
    add_cost_options(parser)
    parser.set_defaults(execute=execute)


def execute(args: argparse.Namespace) -> int:
    from lapgym.logs.columns.evidence import ColumnError

    output = Path(args.output)
    for table in filter(None, (args.loads, args.trucks, args.places, args.travel)):
        if output.is_file() and Path(table).is_file() and output.samefile(table):
            raise InputError(f"-o {output} would overwrite the table {table}. Name another file.")
    try:
        instance = read_log_from(args.loads, args, costs_from(args, Costs()))
    except ColumnError as error:
        if not error.columns:
            raise
        loads, options = shlex.quote(args.loads), typed_options(args, error.columns)
        command = f"lapgym import {loads} {options} -o {shlex.quote(args.output)}"
        raise InputError(f"{error}\n  {command}") from None
    instance.save(output)
    print(f"Wrote {output}", file=sys.stderr)
    return 0
