import itertools

import pytest

from lapgym.logs.log import read_log


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a new file, and give its path."""
    numbers = itertools.count()

    def write(content, encoding="utf-8"):
        path = tmp_path / f"table-{next(numbers)}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def read(write):
    """Read a log given as text, with any other tables as text too, and by default one truck."""

    def read(content, **options):
        for table in options.keys() & {"trucks", "places", "travel"}:
            options[table] = write(options[table])
        if "trucks" not in options:
            options.setdefault("fleet", 1)
        return read_log(write(content), **options)

    return read
