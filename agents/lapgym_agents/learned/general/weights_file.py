"""The general policy's file: an archive of plain arrays, with a JSON header."""

import json

import numpy as np

from lapgym.atomic import StrPath, replacing
from lapgym_agents.learned.archive import opened
from lapgym_agents.learned.general.network import SHAPES, Weights

FORMAT = "lapgym-general-policy"
VERSION = 1
"""It names the features and the layers too. Raise it when either changes."""


def save_weights(weights: Weights, path: StrPath) -> None:
    header = json.dumps({"format": FORMAT, "version": VERSION})
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, header=header, **weights)


def load_weights(path: StrPath) -> Weights:
    with opened(path, {FORMAT: VERSION}) as (_, archive):
        weights = {name: np.ascontiguousarray(archive[name], np.float32) for name in SHAPES}
        if {name: array.shape for name, array in weights.items()} != SHAPES:
            raise ValueError("its arrays do not fit together")
        if not all(np.isfinite(array).all() for array in weights.values()):
            raise ValueError("its weights are not all finite")
    return weights
