"""One call of the compiled step, with new arrays for its observation."""

from typing import Any

import numba
import numpy as np

from lapgym.arrays import Ints
from lapgym.simulation import batch
from lapgym.simulation.changes.state import ChangeState
from lapgym.simulation.observation import Layout, Observation
from lapgym.simulation.room import too_large
from lapgym.simulation.state import State

NO_ACTIONS = np.zeros((0, 0), dtype=np.int64)
_NO_FLAGS, _NO_FEATURES = np.zeros(0, dtype=np.int8), np.zeros(0, dtype=np.float32)
_compiled: dict[tuple[bool, ...], Any] = {}


def step_state(
    state: State,
    actions: Ints,
    layout: Layout,
    strict: bool,
    observe: bool = True,
    changes: ChangeState | None = None,
) -> tuple[int, Observation]:
    """Run `step_and_observe` on new arrays, and return its fault and them."""
    n = len(state.episodes) if observe else 0
    sizes = layout.sizes.values()
    masks, costs, clocks, fit_flags, home_values, load_values, price_values, truck_values = sizes
    try:
        mask, cost = np.zeros(n * masks, np.int8), np.zeros(n * costs, np.float32)
        clock, loads = np.zeros(n * clocks, np.float32), np.zeros(n * load_values, np.float32)
        trucks = np.zeros(n * truck_values, np.float32)
        fits = np.zeros(n * fit_flags, np.int8) if fit_flags else _NO_FLAGS
        homes = np.zeros(n * home_values, np.float32) if home_values else None
        prices = np.zeros(n * price_values, np.float32) if price_values else _NO_FEATURES
    except MemoryError:
        raise too_large(n, layout, 0, layout.observation_bytes) from None
    given = (
        state,
        changes,
        actions,
        layout.per_load,
        strict,
        mask,
        cost,
        clock,
        fits,
        homes,
        loads,
        prices,
        trucks,
    )
    kind = changes is None, state.rule is None, state.homes is None, homes is None
    fault = (_compiled.get(kind) or _compile(kind, given))(*given)
    observation: Observation = {"action_mask": mask, "choice_cost": cost, "clock": clock}
    if fit_flags:
        observation["fits"] = fits
    if homes is not None:
        observation["homes"] = homes
    observation["loads"] = loads
    if price_values:
        observation["subcontract"] = prices
    observation["trucks"] = trucks
    return fault, observation


def _compile(kind: tuple[bool, ...], given: tuple[Any, ...]) -> Any:
    """Calls of one kind have the same types, and Numba's check would take a sixth of a step."""
    dispatcher: Any = batch.step_and_observe
    _compiled[kind] = dispatcher.compile(tuple(map(numba.typeof, given)))
    return _compiled[kind]
