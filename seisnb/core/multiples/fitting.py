"""The matching filters of the adaptive subtraction, window by window, for one shot."""

from typing import NamedTuple

import numpy as np

from ...compute.compiled import kernel
from ...data.arrays import Array
from ..decon.levinson import dot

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
    sums = np.empty(((taps + 1) * (taps + 2) // 2, len(firsts), n_traces))
    space = np.empty((3, len(taper)), np.float32)
    for _ in range(max(rules.reweightings, 1)):
        floors = _floors(np.abs(data - fitted)[:, hop : hop + n], hop) * bool(rules.reweightings)
        _window_sums(data, predicted, fitted, taper, hop, floors, taps, space, sums)
        fitted = np.zeros_like(data)
        _add_filtered(predicted, _filters(sums, rules), taper, hop, fitted)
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
            first, floor = window * hop, floors[window]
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
                    sums[i * (i + 1) // 2 + j, window, trace] = dot(
                        weighted, m[j:] if j < taps else misfit, count
                    )


def _filters(sums: Array, rules: FitRules) -> Array:
    """As [tap, window, trace], from the sums of each trace and its neighbours."""
    from scipy.ndimage import correlate1d

    taps, shares = 2 * rules.reach + 1, 1 - np.abs(np.arange(-rules.half, rules.half + 1)) / (rules.half + 1)
    totals = correlate1d(sums, shares, mode="constant").reshape(len(sums), -1)
    totals[np.cumsum(np.arange(1, taps + 1)) - 1] *= 1.001  # the diagonal
    # A free fit comes first. It shows how much of the misfit no filter explains: that is primaries.
    free, pull = totals.copy(), np.full(totals.shape[1], 1e-30)
    filters = np.empty((taps, totals.shape[1]))
    _solve(free, pull, filters)
    unexplained = np.maximum(free[-1], 0)
    _solve(totals, pull + rules.damping * unexplained**2 / (totals[-1] - free[-1] + 1e-30), filters)
    filters[rules.reach] += 1
    filters *= rules.limit / np.maximum(np.abs(filters).max(axis=0), rules.limit)
    return filters.astype(np.float32).reshape(taps, *sums.shape[1:])


@kernel
def _solve(systems: Array, pull: Array, out: Array) -> None:
    """Gauss's elimination of one small system in each column, with `pull` added to its diagonal.

    The rows are those of `_window_sums`, and the last becomes the energy that the solution leaves. An unknown whose
    pivot is not positive is zero.
    """
    taps, right = len(out), len(systems) - len(out) - 1
    for k in range(taps):
        over = systems[k * (k + 3) // 2]
        for n in range(len(pull)):
            over[n] = 1 / (over[n] + pull[n]) if over[n] + pull[n] > 0 else 0.0
        for i in range(k + 1, taps + 1):
            for j in range(k + 1, i + 1):
                row, column = i * (i + 1) // 2, j * (j + 1) // 2
                _subtract_product(systems[row + j], systems[row + k], systems[column + k], over)
    for k in range(taps - 1, -1, -1):
        over, own, solved = systems[k * (k + 3) // 2], systems[right + k], out[k]
        for n in range(len(pull)):
            solved[n] = own[n] * over[n]
        for j in range(k):
            _subtract_product(systems[right + j], systems[k * (k + 1) // 2 + j], own, over)


@kernel
def _subtract_product(out: Array, a: Array, b: Array, c: Array) -> None:
    for n in range(len(out)):
        out[n] -= a[n] * (b[n] * c[n])


@kernel
def _add_filtered(predicted: Array, filters: Array, taper: Array, hop: int, fitted: Array) -> None:
    for trace in range(len(fitted)):
        for window in range(filters.shape[1]):
            out = fitted[trace, window * hop :]
            for i in range(len(filters)):
                coefficient, shifted = filters[i, window, trace], predicted[trace, window * hop + i :]
                for t in range(len(taper)):
                    out[t] += coefficient * taper[t] * shifted[t]
