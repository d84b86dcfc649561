"""The `lapgym` command."""

import sys
import warnings
from collections.abc import Sequence

from lapgym.cli import (
    benchmark,
    compare,
    fit,
    import_log,
    listing,
    notice,
    run,
    study,
    train,
    verify,
)
from lapgym.cli.parser import Parser
from lapgym.cli.streams import ReaderLeft, guarded_streams
from lapgym.errors import LapgymError
from lapgym.version import __version__

_COMMANDS = (run, compare, benchmark, verify, notice, study, train, import_log, fit, listing)
_SMALLER = "Use fewer loads, trucks, days of notice or --jobs, or a machine with more memory."


def main(argv: Sequence[str] | None = None) -> int:
    with guarded_streams():
        try:
            try:
                return _execute(argv)
            finally:
                sys.stdout.flush()
        except LapgymError as error:
            print(f"lapgym: error: {error}", file=sys.stderr)
            return 2
        except MemoryError as error:
            cause = f" ({str(error).rstrip('.')})" if str(error) else ""
            print(f"lapgym: error: Out of memory{cause}. {_SMALLER}", file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            print("lapgym: interrupted", file=sys.stderr)
            return 130
        except (ReaderLeft, BrokenPipeError):
            return 141


def command_line() -> Parser:
    """The parser of every command, from which the manual's reference is also made."""
    parser = Parser(
        prog="lapgym",
        description="Truckload dispatch: play, compare and train agents. "
        "Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"lapgym {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(commands)
    return parser


def _execute(argv: Sequence[str] | None) -> int:
    args = command_line().parse_args(argv)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        return args.execute(args)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"lapgym: warning: {message}", file=sys.stderr)
