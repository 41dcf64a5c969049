"""The matching filters of the adaptive subtraction, window by window, for one shot."""

from typing import NamedTuple

import numpy as np

from ...compute.compiled import kernel
from ...data.arrays import Array
from ..decon.levinson import dot, solve_positive

_VECTORS = (
    32  # samples that a compiled loop takes at a time; what is left over would take longer than the rest
)
_TINY = np.float32(1e-12)


class FitRules(NamedTuple):
    """A filter has 2 · reach + 1 taps, a window 2 · hop samples, and `half` traces to each side share in it."""

    reach: int
    hop: int
    half: int
    limit: float
    damping: float
    reweightings: int


def fitted_prediction(data: Array, predicted: Array, rules: FitRules) -> Array:
    """The prediction after its filters. The traces are in order of offset, and the data's peak is 1."""
    (n_traces, n), hop, taps = data.shape, rules.hop, 2 * rules.reach + 1
    taper = np.zeros(-(-2 * hop // _VECTORS) * _VECTORS, np.float32)
    taper[: 2 * hop] = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)) ** 2
    # With zeros at both ends, all windows are whole.
    ends = hop, len(taper)
    data, fitted = (np.pad(each, ((0, 0), ends)) for each in (data, predicted))
    predicted = np.pad(predicted, ((0, 0), (hop + rules.reach, len(taper) + rules.reach)))
    firsts = np.arange(0, n + hop, hop)
    sums = np.empty((len(firsts), n_traces, (taps + 1) * (taps + 2) // 2))
    filters, space = (
        np.empty((len(firsts), n_traces, taps), np.float32),
        np.empty((3, len(taper)), np.float32),
    )
    system = np.empty(sums.shape[2]), np.empty((taps, taps)), np.empty(taps)
    for _ in range(max(rules.reweightings, 1)):
        floors = _floors(np.abs(data - fitted)[:, hop : hop + n], hop) * bool(rules.reweightings)
        _window_sums(data, predicted, fitted, taper, hop, floors, taps, space, sums)
        _solve_windows(sums, rules.half, rules.limit, rules.damping, *system, filters)
        fitted = np.zeros_like(data)
        _add_filtered(predicted, filters, taper, hop, fitted)
    return fitted[:, hop : hop + n]


def _floors(residuals: Array, hop: int) -> Array:
    """For each window, the square of the size below which residuals count as in L2."""
    starts = np.arange(0, residuals.shape[1], hop)
    sums, counts = np.add.reduceat(residuals.mean(axis=0), starts), np.diff(starts, append=residuals.shape[1])
    means = np.convolve(sums, [1, 1]) / np.convolve(counts, [1, 1])
    return ((0.2 * means) ** 2 + _TINY**2).astype(np.float32)


@kernel
def _window_sums(
    data: Array,
    predicted: Array,
    fitted: Array,
    taper: Array,
    hop: int,
    floors: Array,
    taps: int,
    space: Array,
    sums: Array,
) -> None:
    """The weighted products of the shifted predictions and of the misfit, each with those before it and itself.

    That is the lower triangle of the normal matrix, the right side, and the misfit's energy. A floor of 0 means L2.
    """
    count, weights, misfit, weighted = len(taper), space[0], space[1], space[2]
    for trace in range(len(data)):
        for window in range(len(floors)):
            first, floor, out = window * hop, floors[window], sums[window, trace]
            d, m, now = data[trace, first:], predicted[trace, first:], fitted[trace, first:]
            centre = m[taps // 2 :]
            for t in range(count):
                size = np.sqrt((d[t] - now[t]) * (d[t] - now[t]) + floor) if floor else np.float32(1)
                weights[t] = taper[t] / size if d[t] != 0 else np.float32(0)
                misfit[t] = d[t] - centre[t]
            for i in range(taps + 1):
                column = m[i:] if i < taps else misfit
                for t in range(count):
                    weighted[t] = weights[t] * column[t]
                for j in range(i + 1):
                    out[i * (i + 1) // 2 + j] = dot(weighted, m[j:] if j < taps else misfit, count)


@kernel
def _solve_windows(
    sums: Array,
    half: int,
    limit: float,
    damping: float,
    total: Array,
    normal: Array,
    change: Array,
    filters: Array,
) -> None:
    """`total`, `normal` and `change` are work space."""
    n_traces, taps = filters.shape[1], filters.shape[2]
    right = taps * (taps + 1) // 2  # where the right side begins
    for window in range(len(sums)):
        for trace in range(n_traces):
            for k in range(len(total)):
                total[k] = 0
            for other in range(max(trace - half, 0), min(trace + half + 1, n_traces)):
                share = 1 - abs(other - trace) / (half + 1)
                for k in range(len(total)):
                    total[k] += share * sums[window, other, k]
            # A free fit comes first. It shows how much of the misfit no filter explains: that is primaries.
            pull, solved = 0.0, False
            for _ in range(2):
                for i in range(taps):
                    change[i] = total[right + i]
                    for j in range(i + 1):
                        normal[i, j] = total[i * (i + 1) // 2 + j]
                    normal[i, i] = normal[i, i] * 1.001 + 1e-30 + pull
                solved = solve_positive(normal, change)
                explained = 0.0
                for i in range(taps):
                    explained += change[i] * total[right + i]
                unexplained = max(total[-1] - explained, 0.0)
                pull = damping * unexplained * unexplained / (explained + 1e-30) if solved else 0.0
            largest = limit
            for i in range(taps):
                change[i] = (change[i] if solved else 0.0) + (i == taps // 2)
                largest = max(largest, abs(change[i]))
            for i in range(taps):
                filters[window, trace, i] = change[i] * limit / largest


@kernel
def _add_filtered(predicted: Array, filters: Array, taper: Array, hop: int, fitted: Array) -> None:
    for trace in range(len(fitted)):
        for window in range(len(filters)):
            out = fitted[trace, window * hop :]
            for i in range(filters.shape[2]):
                coefficient, shifted = filters[window, trace, i], predicted[trace, window * hop + i :]
                for t in range(len(taper)):
                    out[t] += coefficient * taper[t] * shifted[t]
