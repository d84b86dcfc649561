"""The forms of `travel_hours` in an instance file: plain rows, packed rows, or a formula."""

import base64
import reprlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lapgym import checks, limits
from lapgym.errors import InputError
from lapgym.problem.entities import City
from lapgym.problem.geography import ROAD_FACTOR, road_hours

LARGEST_PLAIN_MAP = 1_000
_FORMULA = {"speed_kmh", "road_factor"}


def written_form(
    cities: Sequence[City], hours: NDArray[np.float64]
) -> dict[str, float] | Iterator[list[float] | str]:
    """A small map as rows of numbers. A large one as its formula, or else as packed rows."""
    formula = _formula(cities, hours) if len(hours) > LARGEST_PLAIN_MAP else None
    return formula or map(written_row, hours)


def written_row(row: NDArray[np.float64]) -> list[float] | str:
    if len(row) <= LARGEST_PLAIN_MAP:
        return list(row.tolist())
    return base64.b64encode(row.astype("<f8").tobytes()).decode()


def _formula(cities: Sequence[City], hours: NDArray[np.float64]) -> dict[str, float] | None:
    """A speed and a road factor that give the matrix to the last bit, if round ones do."""
    if any(city.lat is None for city in cities):
        return None
    km, sample = road_hours(cities[:30], 1.0, 1.0), hours[:30, :30]
    if not (km.any() and sample.any()):
        return None
    for factor in (ROAD_FACTOR, *(hundredths / 100 for hundredths in range(100, 301))):
        speed = round(float(factor * km.max() / sample.max()), 6)
        if speed and np.array_equal(km * factor / speed, sample):
            if np.array_equal(road_hours(cities, speed, factor), hours):
                return {"speed_kmh": speed, "road_factor": factor}
            break
    return None


def read_rows(rows: Iterator[Any]) -> NDArray[np.float64]:
    """A read-only square matrix from rows in either form, holding one row as a list at a time."""
    matrix, count = np.empty((0, 0)), 0
    for count, row in enumerate(rows, start=1):
        values = read_row(row, f"travel_hours[{count - 1}]")
        if count == 1:
            limits.check_count(len(values), limits.MAX_PLACES, "places in travel_hours")
            matrix = np.empty((len(values), len(values)))
        if count > len(matrix) or len(values) != len(matrix):
            raise _not_square(f"row {count} has {len(values)} numbers, and the first {len(matrix)}")
        matrix[count - 1] = values
    if count != len(matrix):
        raise _not_square(f"it has {count} rows of {len(matrix)} numbers")
    matrix.flags.writeable = False
    return matrix


def read_row(row: Any, where: str) -> NDArray[np.float64]:
    try:
        if isinstance(row, str):
            return np.frombuffer(base64.b64decode(row, validate=True), "<f8")
        if isinstance(row, list) and set(map(type, row)) <= {int, float}:
            return np.array(row, dtype=float)
    except (ValueError, OverflowError):
        pass
    for column, value in enumerate(row if isinstance(row, list) else ()):
        checks.number(value, f"{where}[{column}]")
    raise InputError(f"{where} is {reprlib.repr(row)}. Give a list of numbers.")


def _not_square(fault: str) -> InputError:
    return InputError(
        f"travel_hours is not square: {fault}. Give one row and one column for each city."
    )


def from_formula(formula: dict[str, Any], cities: Sequence[City]) -> NDArray[np.float64]:
    """The matrix that a speed and a road factor stand for."""
    if formula.keys() != _FORMULA:
        raise InputError(
            f"travel_hours has the fields {reprlib.repr(list(formula))}. "
            'Give a list of rows, or {"speed_kmh": 80, "road_factor": 1.2}.'
        )
    return road_hours(
        cities, **{key: checks.number(formula[key], f"travel_hours.{key}") for key in _FORMULA}
    )
