"""Naming a set of seeds."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from lapgym import checks
from lapgym.errors import InputError
from lapgym.scenarios.catalogue import TEST_SEEDS

_MOST = 1_000_000
_FORMS = "Write 0:200 for the seeds 0 to 199, 3,7,9 for those, test:200 or test for the test seeds."


def read_seeds(seeds: str | Iterable[int]) -> list[int]:
    """The seeds in a list, a range, or text such as "0:200", "3,7,9", "test:200" or "test"."""
    if isinstance(seeds, str):
        seeds = (seed for part in seeds.split(",") for seed in _read_range(part.strip()))
    elif not isinstance(seeds, Iterable):
        raise InputError(f"seeds is {seeds!r}. Give a list, a range, or text such as 'test:200'.")
    listed = [checks.seed(seed) for seed in islice(seeds, _MOST + 1)]
    if not 0 < len(listed) <= _MOST:
        raise InputError(f"There must be from 1 to {_MOST:,} seeds. {_FORMS}")
    seed, count = Counter(listed).most_common(1)[0]
    if count > 1:
        raise InputError(f"The seed {seed} is given {count} times. Give each seed once.")
    return listed


def describe_seeds(seeds: list[int]) -> str:
    """Text that `read_seeds` reads back."""
    first, count = seeds[0], len(seeds)
    if seeds == list(TEST_SEEDS[:count]):
        return f"test:{count}"
    if count > 1 and seeds == list(range(first, first + count)):
        return f"{first}:{first + count}"
    return ",".join(map(str, seeds))


def _read_range(text: str) -> range:
    match = re.fullmatch(r"(test|[0-9]{1,19})(?::([0-9]{1,19}))?", text)
    if match is None:
        raise InputError(f"Cannot read the seeds {text!r}. {_FORMS}")
    if match[1] != "test":
        seeds = range(int(match[1]), int(match[2] or int(match[1]) + 1))
    else:
        count = int(match[2] or len(TEST_SEEDS))
        if count > len(TEST_SEEDS):
            raise InputError(
                f"There are {len(TEST_SEEDS):,} test seeds, not {count:,}. Ask for fewer."
            )
        seeds = TEST_SEEDS[:count]
    if not seeds:
        raise InputError(f"{text!r} holds no seed. {_FORMS}")
    return seeds
