"""Checked conversion of what users pass as lists of numbers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import SeisnbError

Array = NDArray[Any]


def finite_vector(name: str, values: ArrayLike) -> Array:
    """A new one-dimensional float64 array of finite numbers."""
    try:
        vector = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise SeisnbError(f"{name} must be a list of numbers, not {str(values)[:60]!r}.") from None
    if vector.ndim != 1:
        raise SeisnbError(f"{name} must be a flat list of numbers, not an array of shape {vector.shape}.")
    if not np.isfinite(vector).all():
        raise SeisnbError(f"{name} holds {vector[~np.isfinite(vector)][0]}. Use finite numbers.")
    return vector


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def typical_spacing(values: Array, default: float = 1.0) -> float:
    """The median gap between distinct values."""
    gaps = np.diff(np.unique(np.round(values, 6)))
    return float(np.median(gaps)) if len(gaps) else default
