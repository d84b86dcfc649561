"""The general policy's file: an archive of plain arrays, with a JSON header."""

import json

import numpy as np

from lapgym.atomic import StrPath, replacing
from lapgym_agents.learned.archive import opened
from lapgym_agents.learned.general.network import SHAPES, Weights
from lapgym_agents.learned.homes.network import DRIVER_SHAPES

FORMAT = "lapgym-general-policy"
VERSION = 2
"""It names the features and the layers too. Raise it when either changes."""
_SHAPES = {1: SHAPES, 2: SHAPES | DRIVER_SHAPES}


def sees_homes(weights: Weights) -> bool:
    """Version 1 has no part for homes."""
    return DRIVER_SHAPES.keys() <= weights.keys()


def save_weights(weights: Weights, path: StrPath) -> None:
    header = json.dumps({"format": FORMAT, "version": VERSION if sees_homes(weights) else 1})
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, header=header, **weights)


def load_weights(path: StrPath) -> Weights:
    with opened(path, {FORMAT: VERSION}) as (header, archive):
        shapes = _SHAPES[header["version"]]
        weights = {name: np.ascontiguousarray(archive[name], np.float32) for name in shapes}
        if {name: array.shape for name, array in weights.items()} != shapes:
            raise ValueError("its arrays do not fit together")
        if not all(np.isfinite(array).all() for array in weights.values()):
            raise ValueError("its weights are not all finite")
    return weights
