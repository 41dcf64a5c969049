"""The last step of the search: all coefficients together, on the prestack traces.

The operator here is t² = (t₀ + p d)² + N d² + M h² + X d h². X, by which the stacking velocity changes along the
line, is fitted and dropped. Without it, p would be the mean slope of all offsets, a degree off over a dome.
"""

from dataclasses import dataclass

import numpy as np

from ...compute.compiled import clear, in_parallel, kernel
from ...data.arrays import Array
from ...data.gather import Gather
from ..vectors import WINDOW, add_window
from .blocks import Block

_CENTRE = WINDOW // 2
# An operator that grazes a strong event with a few of its traces has a semblance of their share, and would pass
# for a weak event. Noise is shared by about half of the traces, and an event by all.
_LEAST_SHARED = 0.3
_ABOVE_NOISE = 3  # times the semblance of noise; less is not worth refining
_SHORTEST_STEP, _LONGEST_STEP = 0.003, 0.12  # by which a step moves the traces, in periods
_TERMS = 4
_ENERGY = _TERMS + 1  # the row of the sums that holds it


@dataclass(frozen=True)
class Refinement:
    """Times are in seconds. Few traces agree by chance, so in the semblance fewer than `fewest` count as that many."""

    period: float
    window: float
    stretch: float | None
    fewest: float
    iterations: int

    def apply(
        self, block: Block, gather: Gather, x: Array, coefficients: Array, bounds: Array, wanted: Array
    ) -> Array:
        """Improve p, N and M, as [3, column, sample], in place and within `bounds` [2, 3, ...]. Gives the semblance.

        Each step is Gauss and Newton's: a trace that is late by τ differs from the mean trace s by −τ s′, and the
        τ of all traces are fitted by the operator's derivatives. A step that lowers the semblance is taken back.
        Samples that are not `wanted` are left as they are, with a semblance of 0.
        """
        scale = np.array([gather.dt, gather.dt**2, gather.dt**2])[:, None, None]
        found, out = coefficients / scale, np.zeros(coefficients.shape[1:], np.float32)
        padded = np.pad(
            gather.data / max(float(np.abs(gather.data).max()), 1e-37), ((0, 0), (_CENTRE, _CENTRE + 1))
        )
        lags = np.abs(np.arange(WINDOW) - _CENTRE)
        taper = np.clip(np.clip(self.window / gather.dt / 2, 1, _CENTRE - 2) + 0.5 - lags, 0, 1).astype(
            np.float32
        )
        (midpoints, half_offsets, ranges), times = block.geometry(gather), gather.times / gather.dt
        settings = (
            min((self.stretch or 1e6) ** 2 - 1, 1e12),
            self.period / gather.dt,
            float(self.fewest),
            self.iterations,
        )
        limits = bounds / scale

        def some_columns(start: int, stop: int) -> None:
            for column in range(start, stop):
                first, last = ranges[column]
                # By offset, so that the traces within the stretch mute are simply the first ones.
                rows = first + np.argsort(half_offsets[first:last], kind="stable")
                d, h2 = np.array([midpoints[rows] - x[column], half_offsets[rows] ** 2], np.float32)
                work, sums = (
                    np.empty((_TERMS + 1, len(rows)), np.float32),
                    np.empty((_TERMS + 2, WINDOW), np.float32),
                )
                space = work, sums, np.empty((_TERMS + 1, _TERMS + 1)), np.empty(_TERMS), np.empty(_TERMS)
                _refine(
                    column,
                    padded.ravel(),
                    padded.shape[1],
                    rows,
                    d,
                    h2,
                    times,
                    taper,
                    limits,
                    wanted,
                    *settings,
                    *space,
                    found,
                    out,
                )

        in_parallel(some_columns, len(x), grain=1)
        coefficients[:] = found * scale
        return out


@kernel
def _refine(
    column: int,
    samples: Array,
    length: int,
    rows: Array,
    distances: Array,
    squares: Array,
    times: Array,
    taper: Array,
    bounds: Array,
    wanted: Array,
    most_moveout: float,
    period: float,
    fewest: float,
    iterations: int,
    work: Array,
    sums: Array,
    normal: Array,
    trial: Array,
    change: Array,
    found: Array,
    out: Array,
) -> None:
    """One column, from the traces in `rows`, with their d and h². `samples` holds all traces, each of this `length`.

    The five arrays before `found` are work space.
    """
    count = 0
    for i in range(len(times)):
        if times[i] <= 0 or not wanted[column, i]:
            continue
        widest = most_moveout * times[i] * times[i] / found[2, column, i]
        while count < len(squares) and squares[count] <= widest:
            count += 1
        while count > 0 and squares[count - 1] > widest:
            count -= 1
        for k in range(_TERMS):
            trial[k] = found[k, column, i] if k < 3 else 0
        for turn in range(iterations + 1):
            _operator(distances[:count], squares, times[i], times[0], length - WINDOW - 2, trial, work)
            live, shared = _moments(samples, length, rows[:count], work, sums)
            value = _semblance(sums, taper, max(live, fewest)) * min(shared / _LEAST_SHARED, 1)
            if turn and value <= out[column, i]:
                break
            out[column, i] = value
            for k in range(3):
                found[k, column, i] = trial[k]
            if turn == iterations or value * max(live, fewest) < _ABOVE_NOISE:
                break
            _products(work, count, normal)
            if not _step(sums, normal, taper, period, change):
                break
            trial[3] += change[3]
            for k in range(3):
                trial[k] = min(max(trial[k] + change[k], bounds[0, k, column, i]), bounds[1, k, column, i])


@kernel
def _operator(
    distances: Array, squares: Array, time: float, first_time: float, last: int, trial: Array, work: Array
) -> None:
    """Into the rows of `work`: each trace's place in samples, or −1, and its derivatives by p, N, M and X."""
    t0, p, half = np.float32(time), np.float32(trial[0]), np.float32(0.5)
    bend, spread, cross = np.float32(trial[1]), np.float32(trial[2]), np.float32(trial[3])
    places, by_p, by_bend, by_spread, by_cross = work[0], work[1], work[2], work[3], work[4]
    for j in range(len(distances)):
        d = distances[j]
        along = t0 + p * d
        squared = along * along + bend * d * d + (spread + cross * d) * squares[j]
        t = np.sqrt(max(squared, np.float32(1)))
        place, over = t - np.float32(first_time), half / t
        places[j] = place if (along > 0) & (squared > 1) & (place <= np.float32(last)) else np.float32(-1)
        by_p[j], by_bend[j] = (along + along) * d * over, d * d * over
        by_spread[j], by_cross[j] = squares[j] * over, d * squares[j] * over


@kernel
def _moments(samples: Array, length: int, rows: Array, work: Array, sums: Array) -> tuple[int, float]:
    """The windows' sum, their sums weighted by each derivative, and their energy.

    Gives the number of live traces, and the share of them that hold the energy: (Σ e)² / (N Σ e²). The first
    row of `work` becomes 1 for those, and 0 for the others.
    """
    for row in range(len(sums)):
        clear(sums[row])
    live, count, energy, squared = work[0], 0, 0.0, 1e-100
    for j in range(len(rows)):
        place = live[j]
        sample = np.uint32(max(place, np.float32(0)))
        first = np.uint64(rows[j] * length) + sample
        live[j] = (place >= 0) & (samples[first + np.uint64(_CENTRE)] != 0)
        if live[j]:
            own = np.float64(
                samples[first + np.uint64(_CENTRE - 1)] ** 2 + samples[first + np.uint64(_CENTRE + 1)] ** 2
            )
            count, energy, squared = count + 1, energy + own, squared + own * own
            weights = np.float32(1), work[1, j], work[2, j], work[3, j], work[4, j]
            add_window(sums, samples, first, place - np.float32(sample), weights)
    return count, energy * energy / (squared * max(count, 1))


@kernel
def _products(work: Array, count: int, normal: Array) -> None:
    """Σ g gᵀ over the live traces, where g is 1 and the derivatives."""
    live = work[0]
    for m in range(_TERMS + 1):
        for n in range(m + 1):
            one, other, total = work[m], work[n], np.float32(0)
            for j in range(count):
                total += live[j] * one[j] * other[j]
            normal[m, n] = normal[n, m] = total


@kernel
def _semblance(sums: Array, taper: Array, count: float) -> float:
    above = below = 0.0
    for k in range(WINDOW):
        above += taper[k] * sums[0, k] ** 2
        below += taper[k] * sums[_ENERGY, k]
    return min(above / (count * below + 1e-30), 1.0)


@kernel
def _step(sums: Array, normal: Array, taper: Array, period: float, change: Array) -> bool:
    """The change of the coefficients. False once it is too small to matter."""
    count, sharpness = normal[0, 0], 1e-30
    clear(change)
    for k in range(1, WINDOW - 1):
        slope = 0.5 * (sums[0, k + 1] - sums[0, k - 1]) / count
        sharpness += taper[k] * slope * slope
        for m in range(_TERMS):
            change[m] -= taper[k] * slope * (sums[m + 1, k] - sums[0, k] * normal[0, m + 1] / count)
    # A delay that all traces share is no error, so the derivatives' means are taken out.
    for m in range(1, _TERMS + 1):
        damping = 1e-3 * normal[m, m] + 1e-20
        for n in range(1, _TERMS + 1):
            normal[m, n] -= normal[0, m] * normal[0, n] / count
        normal[m, m] += damping
        normal[m, 0] = change[m - 1] = change[m - 1] / sharpness
    for m in range(1, _TERMS + 1):  # Gauss and Jordan's elimination
        for other in range(1, _TERMS + 1):
            if other != m:
                factor = normal[other, m] / normal[m, m]
                change[other - 1] -= factor * change[m - 1]
                for n in range(1, _TERMS + 1):
                    normal[other, n] -= factor * normal[m, n]
    moved = 0.0
    for m in range(_TERMS):
        change[m] /= normal[m + 1, m + 1]
        moved += change[m] * normal[m + 1, 0]
    shift = np.sqrt(max(moved, 0) / count) / period  # the RMS over the traces
    for m in range(_TERMS):
        change[m] *= min(1, _LONGEST_STEP / (shift + 1e-30))
    return bool(shift > _SHORTEST_STEP)
