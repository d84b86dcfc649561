"""An argument parser that refuses two values for one flag, where argparse would keep the last."""

import argparse
from typing import Any

from lapgym.errors import InputError

_LAST_WINS = {"out", "output", "chart", "plot", "plan"} | {
    "jobs",
    "scheduler",
    "threads",
    "steps",
    "minutes",
}
"""These say where results go and how long a command works, and never what is played."""


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("action", None, _StoreOnce)


class _StoreOnce(argparse.Action):
    def __call__(
        self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if flag is not None and self.dest not in _LAST_WINS:
            first = vars(namespace).setdefault("_given", {}).setdefault(self.dest, value)
            if first is not value and first != value:
                raise InputError(
                    f"{flag} is given twice, as {first} and as {value}. It takes one value, so "
                    "keep one, or run the command once for each."
                )
        setattr(namespace, self.dest, value)
