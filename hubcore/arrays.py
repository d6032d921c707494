"""Names for the array types that pass between modules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-9


def within(value: Any, limit: Any) -> Any:
    """Whether a value meets an inclusive limit, to the relative tolerance. Infinity meets none; None is no limit."""
    finite = np.isfinite(value)
    return finite if limit is None else finite & (value <= limit + TOLERANCE * np.abs(limit))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array
