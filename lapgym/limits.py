"""How large an instance may be, whether it comes from a table, a file or a program."""

from lapgym.errors import InputError

MAX_LOADS = 250_000
MAX_TRUCKS = 10_000
MAX_PLACES = 6_000  # the travel matrix is dense: 288 MB at this size
MAX_HORIZON_DAYS = 36_600
MAX_HOME_DATES = 1_000  # of one truck

MAX_TRAVEL_ROWS = 1_000_000
MAX_TABLE_BYTES = 256 * 2**20  # a text file, or a workbook once unpacked
MAX_INSTANCE_BYTES = 2**30  # room for the largest travel matrix, written out in full
MAX_ENTRY_CHARACTERS = 2**20  # a line of a table, or one entry of a list in an instance file


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse more than `limit` of something."""
    if count > limit:
        raise InputError(
            f"There are {count:,} {what}, and the limit is {limit:,}. "
            "Split the data by region or by date."
        )


def check_size(size: int, limit: int, what: str) -> None:
    """Refuse more than `limit` bytes of something."""
    if size > limit:
        raise InputError(
            f"{what} is over the limit of {limit // 2**20:,} MiB. "
            "Leave out what is not needed, or split the data by region or by date."
        )


def too_many(limit: int, what: str) -> InputError:
    """The error of a reader that stops at the limit, without counting the rest."""
    return InputError(
        f"There are more {what} than the limit of {limit:,}. Split the data by region or by date."
    )
