"""Names for the kinds of NumPy array that lapgym passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]
Record: TypeAlias = Any
"""One entry of `Records`. In a kernel its fields are attributes, and it is not a copy."""
