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
    sums = np.empty((len(firsts), n_traces, (taps + 1) * (taps + 2) // 2))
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


def _filters(sums: Array, rules: FitRules) -> Array:
    """As [window, trace, tap], from the sums of each trace and its neighbours."""
    from scipy.ndimage import correlate1d

    shares = 1 - np.abs(np.arange(-rules.half, rules.half + 1)) / (rules.half + 1)
    totals = correlate1d(np.ascontiguousarray(sums.transpose(2, 0, 1)), shares, mode="constant")
    rows, columns = np.indices((2 * rules.reach + 2,) * 2)
    later = np.maximum(rows, columns)
    system = totals[later * (later + 1) // 2 + np.minimum(rows, columns)]
    # A free fit comes first. It shows how much of the misfit no filter explains: that is primaries.
    explained = (_solved(system.copy(), 0) * system[:-1, -1]).sum(axis=0)
    unexplained = np.maximum(system[-1, -1] - explained, 0)
    filters = _solved(system, rules.damping * unexplained**2 / (explained + 1e-30))
    filters[rules.reach] += 1
    filters *= rules.limit / np.maximum(np.abs(filters).max(axis=0), rules.limit)
    return np.ascontiguousarray(filters.transpose(1, 2, 0), np.float32)


def _solved(system: Array, pull: Array | float) -> Array:
    """Gauss's elimination, in place, of many small systems at once: [row, column, ...], with the right side last.

    `pull` is added to the diagonal. A system that is not positive definite gives zeros.
    """
    taps = len(system) - 1
    for k in range(taps):
        system[k, k] = 1.001 * system[k, k] + 1e-30 + pull
    solution = system[:taps, taps]
    with np.errstate(all="ignore"):
        for k in range(taps):
            system[k + 1 : taps, k + 1 :] -= (
                system[k + 1 : taps, k, np.newaxis] / system[k, k] * system[k, k + 1 :]
            )
        for k in reversed(range(taps)):
            solution[k] /= system[k, k]
            solution[:k] -= system[:k, k] * solution[k]
    return np.where((system[range(taps), range(taps)] > 0).all(axis=0), solution, 0)


@kernel
def _add_filtered(predicted: Array, filters: Array, taper: Array, hop: int, fitted: Array) -> None:
    for trace in range(len(fitted)):
        for window in range(len(filters)):
            out = fitted[trace, window * hop :]
            for i in range(filters.shape[2]):
                coefficient, shifted = filters[window, trace, i], predicted[trace, window * hop + i :]
                for t in range(len(taper)):
                    out[t] += coefficient * taper[t] * shifted[t]
