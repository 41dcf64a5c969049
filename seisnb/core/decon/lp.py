"""Deconvolution of mixed-phase wavelets, by making the output sparse."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from ...compute.compiled import allocating_kernel, copy_into, in_parallel, kernel
from ...data.arrays import Array
from ...data.gather import Gather
from ...data.parameters import Needs, Param, step
from ...data.scales import share_scales
from ..defaults import periods_param
from .design import (
    LONGEST_FILTER,
    DesignedOn,
    DesignEnd,
    DesignStart,
    KeepLevel,
    Moveout,
    Prewhitening,
    design_data,
    design_windows,
    finished,
    lag_count,
)
from .levinson import SLACK, design_wiener, solve_positive, subtract_convolved

_LEAST_PREWHITENING = 1e-6  # it also rounds the norm's corner at zero, where the weights would be infinite
_TRIAL_ITERATIONS = 4
_SETTLED = 1e-4
_DESIGN_TRACES = 100  # of a line


def _needs(arguments: Mapping[str, Any]) -> Needs:
    return "shots" if arguments["design"] == "gather" else "traces"


@step(_needs)
def lp_decon(
    gather: Gather,
    length: Annotated[
        float | None,
        periods_param(
            "Length of each of the two filters",
            1.5,
            LONGEST_FILTER / 2,
            least_samples=12,
            label="Filter length",
        ),
    ] = None,
    p: Annotated[
        float, Param("The norm: 1 favours sparse output, 2 is least squares", low=1, high=2, label="Norm p")
    ] = 1.0,
    prewhitening: Prewhitening = 0.0002,
    *,
    solve: Annotated[
        Literal["joint", "sequential"],
        Param(
            "Both filters together, or the causal and then the anticausal one",
            label="Solve the filters",
            expert=True,
        ),
    ] = "joint",
    design: Annotated[
        Literal["trace", "gather"],
        Param(
            "Filters for each trace, or one pair that keeps the gather's traces aligned",
            label="One design per",
            expert=True,
        ),
    ] = "trace",
    iterations: Annotated[
        int,
        Param(
            "The most times that the least-squares fit is reweighted",
            low=1,
            high=1000,
            slider=(1, 100),
            label="Max. iterations",
            expert=True,
        ),
    ] = 30,
    start: DesignStart = None,
    end: DesignEnd = None,
    moveout: Moveout = 0.0,
    keep_level: KeepLevel = False,
) -> Gather:
    """Deconvolve with a causal and an anticausal filter that minimise the Lp norm of the output.

    The data tell neither the sign nor the exact time of a mixed-phase wavelet, so the output may be
    reversed or shifted by a few samples. With design="gather" that is the same on every trace.

    Returns
    -------
    Gather
        The deconvolved traces.

    Notes
    -----
    e = a ∗ b ∗ x, with a = (1, a₁ … a_N) causal and b its anticausal counterpart, minimises
    Σ (e² + ε σ² |a ∗ b|²)^(p/2), where σ is the RMS of x and ε the prewhitening. Each iteration is a
    Gauss-Newton step on the least-squares problem with weights (e² + …)^(p/2 − 1). "sequential" is the
    order of Vergne (2017, 1.3.1), whose step is 2/p times this one and overshoots near p = 1. There
    the causal filter whitens the spectrum alone, and leaves a phase error that the second cannot undo.
    "joint" tries a minimum-phase, a maximum-phase and a zero-phase start, and goes on with the best.

    References
    ----------
    Melo and Porsani (2001)
    Vergne (2017)

    Examples
    --------
    >>> wavelet = sn.synthetics.phase_wavelet("mixed")
    >>> traces = sn.synthetics.convolved_traces(wavelet, traces=1).data
    >>> before, after = traces.data, sn.lp_decon(traces).data
    >>> print(abs(after).max() / after.std() > 1.5 * abs(before).max() / before.std())  # it is spikier
    True
    """
    n_lags = lag_count(gather, "length", length)
    windows = design_windows(gather, start, end, moveout, 2 * n_lags)
    norm = _Norm(p, max(prewhitening, _LEAST_PREWHITENING))
    groups = [slice(None)] if design == "gather" else [slice(i, i + 1) for i in range(len(gather))]
    out, margin = np.zeros_like(gather.data), 2 * n_lags + SLACK

    samples = design_data(gather)

    def work(first: int, stop: int) -> None:
        for group in groups[first:stop]:
            x = _design_series(samples[group], windows[group], margin)
            filters = (
                np.zeros(2 * n_lags) if x is None else _fit(x, n_lags, norm, solve == "joint", iterations)
            )
            for trace, result in zip(gather.data[group], out[group], strict=True):
                padded = np.zeros(len(trace) + 4 * margin)
                padded[2 * margin : -2 * margin] = trace
                result[:] = _anticausal(_causal(padded, filters), filters)[2 * margin : -2 * margin]

    in_parallel(work, len(groups), grain=1)
    return finished(gather, out, keep_level)


def lp_for_the_line(gather: Gather) -> Gather:
    """With one pair of filters, from a sample of the traces. Their own would shift and flip each trace differently."""
    design = np.zeros_like(gather.data)
    some = np.random.default_rng(0).permutation(len(gather))[:_DESIGN_TRACES]
    design[some] = design_data(gather)[some]
    sample = gather.with_data(design)
    share_scales(gather, sample)
    return lp_decon(DesignedOn(gather, sample), design="gather")


class _Norm(NamedTuple):
    p: float
    prewhitening: float


def _design_series(data: Array, windows: Array, margin: int) -> Array | None:
    """The live windows one after another, each with an RMS of 1 and zeros around it, and then a unit spike.

    The spike's response is the filter itself, which is how prewhitening enters the sums.
    """
    cut = (trace[first:stop].astype(float) for trace, (first, stop) in zip(data, windows, strict=True))
    gap = np.zeros(margin)
    parts = [
        part for samples in cut if samples.any() for part in (samples / np.sqrt(np.mean(samples**2)), gap)
    ]
    return np.concatenate([gap, gap, *parts, [1], gap, gap[1:]]) if parts else None


def _wiener(x: Array, length: int, prewhitening: float) -> Array:
    n = len(x) - 2 * (2 * length + SLACK) - length  # up to where the spike's response may begin
    segment, out = np.zeros(len(x)), np.empty(length)
    segment[:n] = x[:n]
    design_wiener(segment, n, 1, float(prewhitening), np.empty(length + 1), out)
    return out


def _fit(x: Array, length: int, norm: _Norm, joint: bool, iterations: int) -> Array:
    """The prediction coefficients of the causal filter, followed by those of the anticausal one."""
    wiener, none = _wiener(x, length, norm.prewhitening), np.zeros(length)
    filters = np.concatenate([wiener, none])
    if not joint:
        _descend(x, filters, 0, length, *norm, iterations)
        filters[length:] = _wiener(_causal(x, filters), length, norm.prewhitening)
        _descend(x, filters, length, 2 * length, *norm, iterations)
        return filters
    if norm.p < 2:  # least squares is blind to phase; there the minimum-phase answer is the customary one
        root = np.zeros(length)  # the square root of the Wiener filter, term by term
        for k in range(length):
            root[k] = (wiener[k] + root[:k] @ root[:k][::-1]) / 2
        starts = [filters, np.concatenate([none, wiener]), np.concatenate([root, root])]
        trial = min(iterations, _TRIAL_ITERATIONS)
        filters = min(starts, key=lambda start: _descend(x, start, 0, 2 * length, *norm, trial))
        iterations -= trial
    _descend(x, filters, 0, 2 * length, *norm, iterations)
    return filters


@allocating_kernel
def _causal(x: Array, filters: Array) -> Array:
    """x less its prediction from the past. Its ends must be zeros, for longer than the filter."""
    out, length = x.copy(), len(filters) // 2
    subtract_convolved(x, length + SLACK - 1, filters[:length], out[length + SLACK :])
    return out


@allocating_kernel
def _anticausal(x: Array, filters: Array) -> Array:
    out, length = x.copy(), len(filters) // 2
    backwards = np.empty(length)
    for k in range(length):
        backwards[k] = filters[-1 - k]
    subtract_convolved(x, SLACK + length, backwards, out[SLACK:-length])
    return out


@kernel
def _weigh(error: Array, split: int, p: float, prewhitening: float, weights: Array) -> float:
    """Fill in the weights, and give the cost. The data's errors lie before `split`, the spike's after it."""
    floor = cost = total = 0.0
    for t in range(split, len(error)):
        floor += prewhitening * error[t] ** 2
    if p == 1:  # spelled out, because a general power takes ten times as long
        for t in range(split):
            weights[t] = 1 / np.sqrt(error[t] ** 2 + floor)
    else:
        for t in range(split):
            weights[t] = np.float32(error[t] ** 2 + floor) ** np.float32(p / 2 - 1)
    for t in range(split):
        cost += weights[t] * (error[t] ** 2 + floor)
        total += weights[t]
    weights[split:] = prewhitening * total
    return cost


@allocating_kernel
def _descend(
    x: Array, filters: Array, first: int, last: int, p: float, prewhitening: float, iterations: int
) -> float:
    """Improve coefficients `first` up to `last` in place, and give the cost."""
    length, size = len(filters) // 2, last - first
    split, n = len(x) - 2 * (2 * length + SLACK) - length, len(x) - 2 * length
    # Whole vectors of samples, and whole blocks of columns; what is added stays zero.
    columns = np.zeros((-(-(size + 1) // 3) * 3, -(-n // 32) * 32), np.float32)
    weights, roots = np.empty(len(x)), np.empty(n, np.float32)
    sources, products = np.empty((3, len(x)), np.float32), np.empty((len(columns), len(columns)))
    normal, change = np.empty((size, size)), np.empty(size)
    behind = _causal(x, filters)
    error = _anticausal(behind, filters)
    cost = _weigh(error, split, p, prewhitening, weights)
    for _ in range(iterations):
        inner = weights[length:]
        for t in range(n):
            roots[t] = np.sqrt(np.float32(inner[t]))
        # A causal coefficient acts on the anticausally filtered trace, delayed; and the reverse.
        copy_into(sources[0], _anticausal(x, filters))
        copy_into(sources[1], behind)
        copy_into(sources[2], error)
        for i in range(size + 1):
            k = first + i
            which, lag = (2, length) if i == size else (0, length - k - 1) if k < length else (1, k + 1)
            source, column = sources[which, lag:], columns[i]
            for t in range(n):
                column[t] = roots[t] * source[t]
        _multiply_columns(columns, size + 1, products)
        for i in range(size):
            for j in range(i + 1):
                normal[i, j] = products[i, j]
            normal[i, i] *= 1 + 1e-5  # above the rounding of the float32 sums
            change[i] = products[size, i]
        if not solve_positive(normal, change):
            break
        earlier, start = cost, filters.copy()
        # Reweighting is cautious, so a longer step is tried first; shorter ones if the cost rises.
        for stride in (1 + 0.8 * (2 - p), 1.0, 0.3, 0.0):
            for i in range(size):
                filters[first + i] = start[first + i] + stride * change[i]
            behind = _causal(x, filters)
            error = _anticausal(behind, filters)
            cost = _weigh(error, split, p, prewhitening, weights)
            if cost < earlier:
                break
        if cost > earlier * (1 - _SETTLED):
            break
    return cost


@kernel
def _multiply_columns(columns: Array, count: int, out: Array) -> None:
    """out[i, j] = columns[i] · columns[j] for j ≤ i < count.

    Loads set the pace, so three columns meet three at once. More sums would not fit the processor's registers.
    """
    for i in range(0, count, 3):
        x, y, z = columns[i], columns[i + 1], columns[i + 2]
        for j in range(0, i + 1, 3):
            a, b, c = columns[j], columns[j + 1], columns[j + 2]
            xa = xb = xc = ya = yb = yc = za = zb = zc = np.float32(0)
            for t in range(len(x)):
                xa, xb, xc = xa + x[t] * a[t], xb + x[t] * b[t], xc + x[t] * c[t]
                ya, yb, yc = ya + y[t] * a[t], yb + y[t] * b[t], yc + y[t] * c[t]
                za, zb, zc = za + z[t] * a[t], zb + z[t] * b[t], zc + z[t] * c[t]
            for k, total in enumerate((xa, xb, xc, ya, yb, yc, za, zb, zc)):
                out[i + k // 3, j + k % 3] = total
