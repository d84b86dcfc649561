"""Opening the file of a learned policy of either kind, without unpickling anything."""

import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from lapgym.atomic import StrPath
from lapgym.errors import InputError

_DAMAGE = OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error


@contextmanager
def opened(path: StrPath, versions: Mapping[str, int]) -> Iterator[tuple[Any, Any]]:
    """The header and the arrays of a file in one of those formats, each up to its version.

    What goes wrong while they are read becomes an `InputError`.
    """
    try:
        with open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:  # noqa: PTH123
            header = json.loads(str(archive["header"]))
            if header["format"] not in versions:
                raise ValueError(f"its format is {header['format']!r}")
            if header["version"] > (newest := versions[header["format"]]):
                raise InputError(
                    f"{path} has version {header['version']}, and this lapgym reads up to "
                    f"{newest}. Upgrade lapgym."
                )
            yield header, archive
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"Cannot read {path} as a learned policy: {error}. Name a file that "
            "`python -m lapgym_agents.learned` wrote, or the whole folder that `lapgym train` did."
        ) from None
