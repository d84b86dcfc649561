"""The options that cut a long log into episodes."""

import argparse
import sys
from typing import TYPE_CHECKING

from lapgym.errors import InputError

if TYPE_CHECKING:
    from lapgym.problem.instance import Instance
    from lapgym.scenarios.episodes import Episodes


def add_episode_options(parser: argparse.ArgumentParser, *, choose_part: bool = False) -> None:
    """Add --episode-days and --test-share, and with `choose_part` also --episodes."""
    group = parser.add_argument_group("cutting a long file into episodes")
    group.add_argument(
        "--episode-days", type=int, metavar="N", help="days in each episode (default: do not cut)"
    )
    group.add_argument(
        "--test-share",
        type=float,
        metavar="X",
        help="the share of episodes, the latest ones, kept for test (default: 0.25)",
    )
    if choose_part:
        group.add_argument(
            "--episodes", choices=["test", "train", "all"], help="which to play (default: test)"
        )


def episodes_from(instance: "Instance", args: argparse.Namespace) -> "Episodes | None":
    """The instance cut as the flags say, or None if they do not. Prints its account to stderr."""
    from lapgym import checks
    from lapgym.scenarios.episodes import split_episodes

    if args.episode_days is None:
        refuse_episode_options(args, "needs --episode-days N. Add that, or leave it out.")
        return None
    days = checks.whole(args.episode_days, "--episode-days", low=1)
    if args.test_share is None:
        episodes = split_episodes(instance, days)
    else:
        share = checks.number(args.test_share, "--test-share", high=1.0)
        episodes = split_episodes(instance, days, share)
    print(episodes, file=sys.stderr)
    return episodes


def refuse_episode_options(
    args: argparse.Namespace, why: str = "is for a file, and this is a scenario. Leave it out."
) -> None:
    """Stop if any of these flags is set where it would do nothing."""
    for name in ("episode_days", "test_share", "episodes"):
        if getattr(args, name, None) is not None:
            raise InputError(f"--{name.replace('_', '-')} {why}")
