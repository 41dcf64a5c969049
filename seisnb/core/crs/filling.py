"""Smooth sections from scattered reliable samples."""

import numpy as np

from ...data.arrays import Array
from .stored import AnyAttributes

_CELLS = 3  # across the narrowest window


class Filling:
    """Weighted means over `width` apertures and periods, and wider where weight is lacking.

    The means are smooth, so they are held on coarse cells. `add` every column once, and then ask `at`.
    """

    def __init__(self, found: AnyAttributes, count: int, width: float = 1.0) -> None:
        spacing, dt = abs(float(np.median(np.diff(found.x)))), found.times[1] - found.times[0]
        size = np.maximum(width * np.array([found.aperture / spacing, found.period / dt]), 1)
        self._cell = np.maximum(np.rint(size / _CELLS), 1).astype(int)
        self._size, self._shape = size / self._cell, (len(found.x), len(found.times))
        self._sums = np.zeros((count + 1, *-(-np.array(self._shape) // self._cell)), np.float32)
        self._means: Array | None = None

    @property
    def has_weight(self) -> bool:
        return bool(self._sums[-1].any())

    def add(self, columns: slice, values: Array, weights: Array) -> None:
        """`values` are [count, midpoint, time]."""
        cells, firsts = np.unique(np.arange(self._shape[0])[columns] // self._cell[0], return_index=True)
        for sums, each in zip(self._sums, [*(values * weights), weights], strict=True):
            in_time = np.add.reduceat(each, np.arange(0, self._shape[1], self._cell[1]), axis=1)
            sums[cells] += np.add.reduceat(in_time, firsts, axis=0)

    def at(self, columns: slice) -> Array:
        if self._means is None:
            self._means = self._spread()
        means = _between(self._means, np.arange(self._shape[0])[columns], self._cell[0], 1)
        return _between(means, np.arange(self._shape[1]), self._cell[1], 2)

    def _spread(self) -> Array:
        from scipy.ndimage import uniform_filter

        sums, size, share = self._sums.copy(), self._size, 1.0
        total, heaviest = np.zeros_like(sums), sums[-1].max()
        everywhere = sums.sum(axis=(1, 2), dtype=float, keepdims=True) / sums[-1].sum(dtype=float)
        for _ in range(5):  # each round is three times as wide, and counts for a thirtieth
            for each in [*sums, *sums]:
                uniform_filter(each, size.astype(int) | 1, each, mode="constant")
            np.add(total, np.float32(share) * sums, out=total, where=sums[-1] > 1e-6 * heaviest)
            size, share = np.minimum(3 * size, 2 * np.array(sums.shape[1:])), share / 30
        total += (1e-7 * share * heaviest * everywhere).astype(np.float32)
        return total[:-1] / total[-1]


def _between(cells: Array, samples: Array, cell: int, axis: int) -> Array:
    """Linear interpolation from the cells' centres to these samples."""
    place = np.clip((samples + 0.5) / cell - 0.5, 0, cells.shape[axis] - 1)
    before = place.astype(int)
    share = (place - before).astype(np.float32).reshape(-1, *[1] * (cells.ndim - 1 - axis))
    return (1 - share) * cells.take(before, axis) + share * cells.take(before + 1, axis, mode="clip")
