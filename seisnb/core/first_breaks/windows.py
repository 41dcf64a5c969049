"""Pieces of traces around their picks. Places are in samples, and need not be whole."""

import numpy as np

from ...compute.compiled import allocating_kernel
from ...data.arrays import Array
from ...data.auxiliary import DEAD, DUMMY
from ...data.traces import Traces, take
from .curves import Spread

TINY = 1e-20  # keeps 0 / 0 at 0, on traces whose peak is 1
_FOR_MEDIAN = 256  # samples


def normalised(data: Array) -> Array:
    """Each trace about its median, with a peak of 1. A dead or damaged one is zero throughout."""
    data = np.where(np.isfinite(data).all(axis=1, keepdims=True), data, 0)
    data = data - np.median(data[:, :: data.shape[1] // _FOR_MEDIAN + 1], axis=1, keepdims=True)
    peaks = np.abs(data).max(axis=1, keepdims=True)
    return data / np.where(peaks > 0, peaks, 1)


def live_traces(line: Traces, spread: Spread) -> tuple[Spread, Array]:
    """A shot without its dead traces, and the normalised samples of the others."""
    data = normalised(take(line, spread.traces).data)
    live = data.any(axis=1) & ~np.isin(line.headers["trid"][spread.traces], (DEAD, DUMMY))
    kept = Spread(
        spread.shot, spread.traces[live], spread.offsets[live], spread.source, spread.receivers[live]
    )
    return kept, data[live]


def padding(data: Array) -> int:
    """How many samples at the start are blank on all traces, as after a shift. The noise that follows is no arrival."""
    changed = (data != data[:, :1]).any(axis=0)
    return min(max(int(changed.argmax()) - 1, 0), data.shape[1] // 2)


def windows(data: Array, places: Array, lags: Array) -> Array:
    """[trace, lag]: each trace at its place plus the lags. Outside the record it stays level, and makes no step."""
    return _windows(np.ascontiguousarray(data, np.float32), np.array(places, float), np.array(lags, float))


@allocating_kernel
def _windows(data: Array, places: Array, lags: Array) -> Array:
    """Cubic (Catmull-Rom) interpolation. `read_between_samples` copies whole traces, too slow for many short pieces."""
    last = data.shape[1] - 1
    table = np.zeros((len(data), len(lags)), np.float32)
    for row in range(len(data)):
        if np.isnan(places[row]):
            continue
        for column in range(len(lags)):
            place = min(max(places[row] + lags[column], 0.0), last)
            k = int(place)
            f = place - k
            a, b = data[row, max(k - 1, 0)], data[row, k]
            c, d = data[row, min(k + 1, last)], data[row, min(k + 2, last)]
            table[row, column] = b + f / 2 * (
                c - a + f * (2 * a - 5 * b + 4 * c - d + f * (3 * (b - c) + d - a))
            )
    return table


def unit_rows(table: Array) -> Array:
    return table / (np.linalg.norm(table, axis=-1, keepdims=True) + TINY)


def summits(table: Array, columns: Array) -> Array:
    """For each row, the top of the parabola through this column and its two neighbours."""
    rows = np.arange(len(table))
    last = table.shape[1] - 1
    left, middle, right = (table[rows, np.clip(columns + step, 0, last)] for step in (-1, 0, 1))
    bend = 2 * middle - left - right
    shift = 0.5 * (right - left) / np.where(bend > 0, bend, np.inf)
    return columns + np.clip(shift, -0.5, 0.5)
