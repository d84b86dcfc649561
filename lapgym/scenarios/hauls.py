"""Giving a market's drawn loads durations and prices of their own.

Each kernel has a stream apart from the seed's, so it changes no lane, pickup or notice.
"""

import numpy as np

from lapgym.arrays import Floats, Ints
from lapgym.compiled import inlined, kernel
from lapgym.problem.packed import Packed
from lapgym.problem.records import LOAD, sort_loads
from lapgym.problem.rules import Rates, subcontract_price
from lapgym.scenarios.streams import (
    FOR_DURATIONS,
    FOR_PRICE_FACTORS,
    FOR_PRICES,
    below,
    side_stream,
    uniform,
)


@kernel
def scale_durations(packed: Packed, rows: Ints, seeds: Ints, factors: Floats) -> None:
    spare = np.empty(packed.loads.shape[1], LOAD)
    for index in range(len(rows)):
        stream = side_stream(seeds[index], FOR_DURATIONS)
        loads = packed.loads[rows[index], : packed.counts[rows[index]]]
        for load in loads:
            stream, drawn = below(stream, len(factors))
            load.duration = _times(factors[drawn], load.duration)
        sort_loads(loads, spare)


@kernel
def price_by_haul(packed: Packed, rows: Ints, a_load: float, an_hour: float) -> None:
    for row in rows:
        for load in packed.loads[row, : packed.counts[row]]:
            hours = packed.travel[0, load.origin, load.destination]
            load.own_price = _times(1.0, a_load + an_hour * hours)


@kernel
def scale_prices(packed: Packed, rows: Ints, seeds: Ints, rates: Rates, factors: Floats) -> None:
    for index in range(len(rows)):
        stream = side_stream(seeds[index], FOR_PRICE_FACTORS)
        for load in packed.loads[rows[index], : packed.counts[rows[index]]]:
            stream, drawn = below(stream, len(factors))
            load.own_price = _times(factors[drawn], subcontract_price(rates, load))


@kernel
def spread_prices(packed: Packed, rows: Ints, seeds: Ints, rates: Rates, spread: float) -> None:
    for index in range(len(rows)):
        stream = side_stream(seeds[index], FOR_PRICES)
        for load in packed.loads[rows[index], : packed.counts[rows[index]]]:
            stream, factor = uniform(stream, 1 - spread, 1 + spread)
            load.own_price = _times(factor, subcontract_price(rates, load))


@inlined
def _times(factor: float, amount: float) -> float:
    """The product, to the cent or to a hundredth of an hour."""
    return np.rint(100 * factor * amount) / 100
