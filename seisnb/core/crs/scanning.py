"""The first two steps of the search: stacking velocity in the CMPs, then slope and curvature in their stack."""

from itertools import pairwise

import numpy as np

from ...compute.compiled import clear, in_parallel, kernel
from ...data.arrays import Array
from ...data.gather import Gather
from ..coherence import semblance
from ..moveout import has_moveout
from .crossing import best_crossings

SHARED_CMPS = 2  # on each side, whose spectra are added to a CMP's own
STEPS_PER_PERIOD = 5  # of the trial slopes and curvatures, at the edge of the aperture
# Two operators that part by this many periods at the edge of the aperture each stack little of the other's event.
DISTINCT_PERIODS = 0.55
_MOST_BEND_PERIODS = 3
_MOVEOUT_STEPS_PER_PERIOD = 8
_MOVEOUT_TRIALS = 24, 160  # the fewest and the most
_CANDIDATES = 3  # for the second operator
_LEAST_CROSSING = 1.0  # their least two-sided semblance, over the semblance of noise


def trial_moveouts(least: float, most: float, half_offset: float, time: float, period: float) -> Array:
    """Values of M = 4 / v², falling, about an eighth of a period apart at this half-offset and time."""
    count = int(
        np.clip(
            (most - least) * half_offset**2 / (2 * time) / (period / _MOVEOUT_STEPS_PER_PERIOD),
            *_MOVEOUT_TRIALS,
        )
    )
    return np.linspace(np.sqrt(most), np.sqrt(least), count) ** 2


def best_moveouts(
    gather: Gather, cdps: Array, trials: Array, bounds: Array, window: float, stretch: float | None
) -> Array:
    """For each of these CMPs and each time, the M of highest semblance between `bounds[0]` and `bounds[1]`."""
    velocities = 2 / np.sqrt(trials)
    present, starts = np.unique(gather.headers["cdp"], return_index=True)
    spectra = np.zeros((len(present), len(trials), gather.n_samples), np.float32)
    for spectrum, (first, stop) in zip(spectra, pairwise([*starts, len(gather)]), strict=True):
        cmp = gather[first:stop]
        if has_moveout(cmp):
            spectrum[:] = semblance(cmp, velocities, window, stretch).data
    out = np.empty(bounds.shape[1:], np.float32)
    for column, place in enumerate(np.searchsorted(present, cdps)):
        near = np.arange(max(place - SHARED_CMPS, 0), min(place + SHARED_CMPS + 1, len(present)))
        total = sum(spectra[other] * np.float32(SHARED_CMPS + 1 - abs(other - place)) for other in near)
        low, high = bounds[:, column]
        allowed = (trials[:, np.newaxis] >= low) & (trials[:, np.newaxis] <= high)
        out[column] = np.clip(trials[np.where(allowed, total, -1).argmax(axis=0)], low, high)
    return out


def best_operators(
    section: Gather,
    x: Array,
    centres: Array,
    ranges: Array,
    aperture: float,
    steepest: float,
    most_bend: float,
    period: float,
    window: float,
) -> tuple[Array, Array]:
    """p and N in a stack, as [operator, 2, column, sample], and from 0 to 1 whether the second has an event.

    The columns are the midpoints `centres`, whose neighbours are in `ranges`. Slope and curvature are scanned
    together, since a line does not fit a diffraction over a useful aperture. The trial curves are parabolas, which
    shift a whole trace at once; the refinement turns them into hyperbolas.

    The first operator is that of highest semblance. The next highest is mostly one that grazes the same event
    with one of its wings. So the second is judged by a two-sided semblance, ((L + R)² − 2 (L − R)²) / (N E), where
    L and R are the sums of the two wings. That is the semblance if both see the same, and below 0 if one sees nothing.
    """
    times, step = np.maximum(section.times, period), period / STEPS_PER_PERIOD
    edge_slopes = step * np.arange(-(count := int(steepest * aperture / step + 0.5)), count + 1)
    count = int(min(most_bend * aperture**2 / (2 * times[0]) / step, _MOST_BEND_PERIODS * STEPS_PER_PERIOD))
    edge_bends = step * np.arange(-count, count + 1)
    # Simple curves come first, and so win where nothing decides.
    trials = np.array([(p, c) for c in sorted(edge_bends, key=abs) for p in sorted(edge_slopes, key=abs)])
    # A curvature that no wave could have is tried only down to the time at which it could.
    ends = np.searchsorted(
        times, most_bend * aperture**2 / (2 * np.maximum(np.abs(trials[:, 1]) - step / 2, 1e-12))
    )
    half, shifts = max(round(window / section.dt / 2), 1), trials / section.dt
    margin = int(np.abs(shifts).sum(axis=1).max() * 1.3) + 2
    padded = np.pad(section.data, ((0, 0), (margin + half, margin + half + 1)))
    chosen = np.zeros((1 + _CANDIDATES, len(ranges), section.n_samples), np.int32)
    places, ranks = (x / aperture, centres / aperture), np.searchsorted(edge_slopes, trials[:, 0])

    def some_columns(start: int, stop: int) -> None:
        sums, windows = np.empty((2, 3, section.n_samples + 2 * half), np.float32)
        for column in range(start, stop):
            near, own = slice(*ranges[column]), chosen[0, column]
            d = np.clip(places[0][near] - places[1][column], -1.1, 1.1)
            starts = margin + d * (shifts[:, :1] + d * shifts[:, 1:])
            best, by_slope = (
                np.zeros(len(own), np.float32),
                np.zeros((len(edge_slopes), len(own)), np.float32),
            )
            winners = np.zeros(by_slope.shape, np.int32)
            _scan(padded[near], starts, ranks, ends, sums, windows, best, own, by_slope, winners)
            chosen[1:, column] = _second_peaks(by_slope, winners, ranks, own)

    in_parallel(some_columns, len(ranges), grain=1)
    slopes, bends = (trials / [aperture, aperture**2 / 2]).astype(np.float32).T
    best, belief = best_crossings(padded, *places, ranges, shifts.astype(np.float32)[chosen], margin, half)
    chosen = np.array([chosen[0], np.take_along_axis(chosen, best[np.newaxis], axis=0)[0]])
    return np.stack([slopes[chosen], bends[chosen] * times.astype(np.float32)], axis=1), belief


@kernel
def _scan(
    padded: Array,
    starts: Array,
    ranks: Array,
    ends: Array,
    sums: Array,
    windows: Array,
    best: Array,
    best_trial: Array,
    by_slope: Array,
    trial_by_slope: Array,
) -> None:
    """At each time, the highest semblance and each slope's highest two-sided one, with their trials.

    Trace k is read from the sample `starts[trial, k]` on. `ranks` order the trials by slope. `sums` and `windows`
    are work space.
    """
    left, right, energy = sums[0], sums[1], sums[2]
    together, apart, energies = windows[0], windows[1], windows[2]
    n_traces, lags = len(padded), len(left) - len(best) + 1
    balance = np.float32(n_traces // 2 / ((n_traces + 1) // 2))  # the left wing may have one trace more
    for trial in range(len(starts)):
        count = ends[trial]
        for row in range(3):
            clear(sums[row, : count + lags - 1])
            clear(windows[row, :count])
        for k in range(n_traces):
            first = int(starts[trial, k])
            share, early, late = (
                np.float32(starts[trial, k] - first),
                padded[k, first:],
                padded[k, first + 1 :],
            )
            wing = left if 2 * k < n_traces else right
            for i in range(count + lags - 1):
                value = early[i] + share * (late[i] - early[i])
                wing[i] += value
                energy[i] += value * value
        for i in range(count + lags - 1):
            both, difference = left[i] + right[i], balance * left[i] - right[i]
            left[i], right[i] = both * both, difference * difference
        for row in range(3):
            window = windows[row]
            for lag in range(lags):
                lagged = sums[row, lag:]
                for i in range(count):
                    window[i] += lagged[i]
        scores, winners = by_slope[ranks[trial]], trial_by_slope[ranks[trial]]
        for i in range(count):
            over = np.float32(1) / (energies[i] + np.float32(1e-20))
            value, two_sided = together[i] * over, (together[i] - np.float32(2) * apart[i]) * over
            best_trial[i] = trial if value > best[i] else best_trial[i]
            best[i] = value if value > best[i] else best[i]
            winners[i] = trial if two_sided > scores[i] else winners[i]
            scores[i] = two_sided if two_sided > scores[i] else scores[i]


def _second_peaks(by_slope: Array, trial_by_slope: Array, ranks: Array, first: Array) -> Array:
    """At each time, the trials of the highest peaks along the slopes, away from the first operator's slope."""
    inner, heights = by_slope[1:-1], np.zeros_like(by_slope)
    heights[1:-1] = inner * (inner >= np.maximum(by_slope[:-2], by_slope[2:]))
    heights *= (
        np.abs(np.arange(len(heights))[:, np.newaxis] - ranks[first]) >= DISTINCT_PERIODS * STEPS_PER_PERIOD
    )
    times, found = np.arange(len(first)), []
    for _ in range(_CANDIDATES):
        highest = heights.argmax(axis=0), times
        found.append(np.where(heights[highest] > _LEAST_CROSSING, trial_by_slope[highest], first))
        heights[highest] = 0
    return np.array(found)
