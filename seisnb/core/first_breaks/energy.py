"""Roughly where the first energy arrives on a shot. Places and periods are in samples."""

import numpy as np

from ...compute.compiled import allocating_kernel
from ...data.arrays import Array
from ..filters import apply_response
from .curves import smooth_curve
from .paths import best_path
from .windows import TINY

# Lengths in periods.
_CELL = 1 / 8
_AFTER = 0.75
_BEFORE = 4.0
_EARLY = 3.0  # a trace that peaks this soon may begin with its arrival
_OPENING = 0.5
_LEEWAY = 4.0  # how much later than the first path a better one may be

_LOW_CUT = 0.35  # times the dominant frequency
_HIGH_CUT = 3.0
_FAINTEST = 0.003  # of a trace's peak; below it are the precursors that filters leave
_CHANCE_LULL = 4.0  # how much less power than usual noise may have in the opening
_NOISE_RISE = 0.8  # the score that noise alone reaches
_SECOND_PLACE = 0.7  # the share of an earlier rise's score that later ones forfeit
_FREE_STIFFNESS = 0.4  # the score that a step of one period costs, while the moveout is unknown
_STIFFNESS = 1.5  # and a step of one period away from the trend
_TREND_REACH = 6  # traces on each side
_PULL = 1.0  # the score lost one period away from the expected time
_MOST_PULL = 2.0


def without_hiss(data: Array, period: float) -> Array:
    """A gentle zero-phase high cut, against noise and the air wave. Being Gaussian, it does not ring."""
    from scipy.fft import next_fast_len

    length = next_fast_len(data.shape[1] + int(2 * period), real=True)
    relative = np.fft.rfftfreq(length) * period
    # The opening level is taken off, or the filter would see a step there.
    start = data[:, : cell_size(period)].mean(axis=1, keepdims=True)
    return start + apply_response(data - start, np.exp(-0.5 * (relative / _HIGH_CUT) ** 2), length)


def without_swell(data: Array, period: float) -> Array:
    """A causal low cut, which puts nothing ahead of an onset."""
    from scipy.signal import butter, lfilter

    return lfilter(*butter(2, 2 * _LOW_CUT / period, "highpass"), data - data[:, :1]).astype(np.float32)


def cell_size(period: float) -> int:
    return max(int(period * _CELL), 1)


def rises(data: Array, period: float) -> Array:
    """[trace, cell]: the logarithm of the energy just after each time over the energy before it.

    This is the energy ratio of Coppens (1985), with a leading window of limited length.
    """
    cell = cell_size(period)
    n = data.shape[1] // cell
    power = np.add.reduceat(data[:, : n * cell] ** 2, cell * np.arange(n), axis=1) if cell > 1 else data**2
    power /= power.max(axis=1, keepdims=True) + TINY
    after, before, early = (max(round(length * period / cell), 1) for length in (_AFTER, _BEFORE, _EARLY))

    # The record's start needs a past: quiet if the arrival comes at once, and otherwise more of the same noise.
    at_once = power.argmax(axis=1) < early
    past = power[:, :early].mean(axis=1)
    if at_once.any():
        past[at_once] = np.quantile(power[at_once], 0.25, axis=1)
    # Without a pre-trigger, the arrival may lie within those first periods, and only the very start is noise.
    opening = power[:, : max(round(_OPENING * period / cell), 1)].mean(axis=1)
    past = np.minimum(past, _CHANCE_LULL * opening)
    return np.log(_ratios(power, past, before, after))


@allocating_kernel
def _ratios(power: Array, past: Array, before: int, after: int) -> Array:
    """The mean power of `after` cells from each one on, over that of the `before` cells ahead of it."""
    n = power.shape[1]
    ratios = np.empty(power.shape, np.float32)
    for row in range(len(power)):
        earlier, later = np.float64(past[row]) * before, 0.0
        for k in range(min(after, n)):
            later += power[row, k]
        for k in range(n):
            ratios[row, k] = (later / after + _FAINTEST**2) / (earlier / before + _FAINTEST**2)
            leaving = power[row, k - before] if k >= before else past[row]
            entering = power[row, k + after] if k + after < n else 0.0
            earlier += np.float64(power[row, k]) - leaving
            later += entering - np.float64(power[row, k])
    return ratios


def arrival_scores(data: Array, period: float) -> Array:
    """[trace, cell]: high where the energy rises for the first time, however much stronger later waves are."""
    scores = np.log1p(np.maximum(rises(data, period), 0))
    gap = min(max(round(period / cell_size(period)), 1), scores.shape[1] - 1)
    earlier = np.maximum.accumulate(scores, axis=1)[:, : scores.shape[1] - gap]
    scores[:, gap:] -= _SECOND_PLACE * np.maximum(earlier - _NOISE_RISE, 0)
    return scores


def rough_arrivals(data: Array, offsets: Array, period: float, expected: Array | None = None) -> Array:
    """The path across the traces that gathers the highest scores with the fewest kinks, near what is expected."""
    scores = arrival_scores(without_swell(data, period), period)
    cell = cell_size(period)
    cells = period / cell
    if expected is not None and np.isfinite(expected).any():
        away = np.abs(np.arange(scores.shape[1]) - expected[:, np.newaxis] / cell) / cells
        scores -= np.minimum(_PULL * np.nan_to_num(away), _MOST_PULL)
    path = best_path(scores, _FREE_STIFFNESS / cells)
    scores = scores[:, : path.max() + round(_LEEWAY * cells)]
    for _ in range(2):
        trend = smooth_curve(offsets, path.astype(float), _TREND_REACH)
        path = best_path(scores, stiffness_along(offsets, _STIFFNESS / cells), trend)
    return path * float(cell)


def stiffness_along(offsets: Array, stiffness: float) -> Array:
    """For the step to each trace. The path is freer across a gap, and beside the source, where the curve bends."""
    steps = np.diff(offsets, prepend=offsets[0])
    spacing = np.median(steps[steps > 0]) if (steps > 0).any() else 1.0
    across_gaps = spacing / np.maximum(steps, spacing)
    near_source = np.clip(np.abs(offsets) / (_TREND_REACH * spacing), 0.2, 1)
    return stiffness * across_gaps * near_source
