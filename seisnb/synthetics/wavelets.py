"""Source wavelets."""

import numpy as np
from numpy.typing import ArrayLike

from ..data.arrays import Array


def ricker(times: ArrayLike, frequency: ArrayLike) -> Array:
    """The zero-phase Ricker wavelet (1 − 2a) exp(−a), a = (π f t)², of peak frequency f in hertz."""
    a = np.square(np.pi * np.multiply(frequency, times))
    return (1 - 2 * a) * np.exp(-np.minimum(a, 80))
