"""The slopes of a section's reflections, and the part of the section that follows them.

All is in traces and samples. An event at sample j of trace i is `slopes[i, j]` samples later on trace i + 1.
"""

import numpy as np

from ...compute.compiled import allocating_kernel, in_parallel, kernel
from ...data.arrays import Array
from .windows import TINY, local_mean, usual_level

_OVERSAMPLING = 4  # so that a straight line between two samples is accurate enough
_TRIAL_SLOPES = np.linspace(-0.6, 0.6, 25)  # periods per trace: a little beyond where aliasing begins
_STACKED_TRACES = 9  # to each side, in the scan; more would need more trial slopes
_CELL_TRACES, _CELLS_PER_PERIOD = 4, 3  # the scan's energies are kept this coarsely
SLOPE_PERIODS = 4  # how far up and down the events reach that give a sample its slope
# A wider neighbourhood has a say too, so that weak events between strong ones take the strong ones' slope.
_WIDER, _SCAN_SAY, _FIT_SAY = 2, 0.1, 0.03
_CLOSEST_PATHS = 0.3  # samples; paths that run together, as in noise, would smear one sample over many
_RIDGE = 1e-5  # keeps a fit to one or two live traces finite


class Layering:
    """A section with a peak of about 1, and its dominant period in samples. Zeros are taken as not recorded."""

    def __init__(self, data: Array, period: float) -> None:
        from scipy.fft import next_fast_len, rfft
        from scipy.signal import resample

        self.data, self.period = data, period
        n = data.shape[1]
        self._length = next_fast_len(n + int(_STACKED_TRACES * period), real=True)
        self._spectra = rfft(data, self._length)
        fine = resample(np.pad(data, ((0, 0), (0, self._length - n))), _OVERSAMPLING * self._length, axis=1)
        self._fine = np.ascontiguousarray(fine[:, : _OVERSAMPLING * n], np.float32)
        self.live = recorded(data)

    def scanned_slopes(self, width: float) -> Array:
        """Those of the strongest short slant stacks within `width` traces. Events that cross are not averaged."""
        from scipy.fft import irfft
        from scipy.ndimage import uniform_filter

        n_traces, n = self.data.shape
        cell = _CELL_TRACES, max(int(self.period / _CELLS_PER_PERIOD), 1)
        window = np.array([width, SLOPE_PERIODS * self.period]) / cell
        trials = _TRIAL_SLOPES * self.period
        phases = 2 * np.pi * np.outer(np.arange(n_traces), np.fft.rfftfreq(self._length))
        shift, next_shift = (
            np.exp(1j * phases * p).astype(np.complex64) for p in (trials[0], trials[1] - trials[0])
        )
        energies = []
        for _ in trials:
            stacks = irfft(local_mean(self._spectra * shift, _STACKED_TRACES, 1) * shift.conj(), self._length)
            energy = uniform_filter(stacks[:, :n] ** 2, cell)[:: cell[0], :: cell[1]]
            around = local_mean(energy, *(_WIDER * window)) + usual_level(energy, self.period / cell[1])
            energies.append(local_mean(energy, *window) + _SCAN_SAY * around)
            shift *= next_shift
        coarse = np.interp(peak_places(np.array(energies)), np.arange(len(trials)), trials)
        slopes = coarse.repeat(cell[0], axis=0).repeat(cell[1], axis=1)[:n_traces, :n]
        return np.asarray(uniform_filter(slopes, (cell[0] + 1, int(self.period) | 1)), np.float32)

    def corrected(self, slopes: Array, reach: int, width: float, periods: float) -> Array:
        """One Gauss-Newton step of plane-wave destruction, over `reach` traces to each side and not just one.

        Along slopes that are wrong by δ, an event m changes by −δ ∂m/∂t from trace to trace. That is solved for δ
        by least squares, within so many traces and periods.
        """
        events, change = self._fit(slopes, reach, curved=False)
        rate = np.gradient(events, axis=1)
        window = width, periods * self.period
        weight = local_mean(rate**2, *window)
        around = local_mean(weight, 4 * width, _WIDER * window[1]) + usual_level(weight, self.period)
        error = local_mean(change * rate, *window) / (np.abs(weight + _FIT_SAY * around) + TINY)
        steepest = _TRIAL_SLOPES[-1] * self.period
        return np.asarray(np.clip(slopes - error, -steepest, steepest), np.float32)

    def reflections(self, slopes: Array, reach: int) -> Array:
        """At each sample, a parabola fitted to the amplitudes along its slopes, so that reflections may brighten."""
        return self._fit(slopes, reach, curved=True)[0]

    def _fit(self, slopes: Array, reach: int, curved: bool) -> tuple[Array, Array]:
        values, changes = np.zeros((2, *slopes.shape), np.float32)
        in_parallel(_fit, len(slopes), self._fine, self.live, slopes, reach, curved, values, changes)
        return values, changes


def recorded(data: Array) -> Array:
    """0 in dead traces and in the mutes at each end of a trace, and else 1."""
    sounding = data != 0
    begun = np.logical_or.accumulate(sounding, axis=1)
    not_ended = np.logical_or.accumulate(sounding[:, ::-1], axis=1)[:, ::-1]
    return (begun & not_ended).astype(np.float32)


def peak_places(values: Array) -> Array:
    """Where the values are highest along the first axis, to a fraction of a step, by a parabola through three."""
    best = values[1:-1].argmax(axis=0)[np.newaxis] + 1
    before, at, after = (np.take_along_axis(values, best + step, axis=0)[0] for step in (-1, 0, 1))
    bend = np.minimum(before - 2 * at + after, -TINY)
    return best[0] + np.clip(0.5 * (before - after) / bend, -1, 1)


@allocating_kernel
def _fit(
    start: int,
    stop: int,
    fine: Array,
    live: Array,
    slopes: Array,
    reach: int,
    curved: bool,
    values: Array,
    changes: Array,
) -> None:
    """Fit a + b u + c u² along the path through each sample, for u from −1 to 1; c is 0 unless `curved`."""
    n_traces, n = slopes.shape
    places, found, present = np.empty(n, np.float32), np.empty(n, np.float32), np.empty(n, np.float32)
    sums, weights = np.empty((3, n), np.float32), np.empty((5, n), np.float32)
    for trace in range(start, stop):
        sums[:] = 0
        weights[:] = 0
        for side in (-1, 1):
            for i in range(n):
                places[i] = i
            for distance in range(0 if side > 0 else 1, reach + 1):
                other = trace + side * distance
                if not 0 <= other < n_traces:
                    break
                if distance:
                    _follow(slopes[min(other, other - side)], np.float32(side), places)
                _read(fine[other], live[other], places, found, present)
                u = side * distance / (reach + 1)
                for power in range(5 if curved else 3):
                    factor = np.float32((1 - u * u) ** 2 * u**power)
                    _add(weights[power], factor, present)
                    if power < 3:
                        _add(sums[power], factor, found)
        for i in range(n):
            if live[trace, i]:
                values[trace, i], change = _solve(weights[:, i], sums[:, i], curved)
                changes[trace, i] = change / (reach + 1)


@kernel
def _follow(slopes: Array, side: np.float32, places: Array) -> None:
    last = np.float32(len(slopes) - 1.01)
    for i in range(len(places)):
        place = min(max(places[i], np.float32(0)), last)
        sample = np.uint32(place)
        early, late = slopes[sample], slopes[sample + np.uint32(1)]
        places[i] += side * (early + (place - np.float32(sample)) * (late - early))


@kernel
def _read(fine: Array, live: Array, places: Array, found: Array, present: Array) -> None:
    last = np.float32(len(live) - 1)
    for i in range(len(places)):
        place = min(max(places[i], np.float32(0)), last)
        present[i] = live[np.uint32(place + np.float32(0.5))] * (abs(place - places[i]) < np.float32(0.5))
        present[i] *= places[min(i + 1, len(places) - 1)] - places[max(i - 1, 0)] > 2 * _CLOSEST_PATHS
        place *= np.float32(_OVERSAMPLING)
        sample = np.uint32(place)
        early, late = fine[sample], fine[sample + np.uint32(1)]
        found[i] = present[i] * (early + (place - np.float32(sample)) * (late - early))


@kernel
def _add(total: Array, factor: np.float32, values: Array) -> None:
    for i in range(len(total)):
        total[i] += factor * values[i]


@kernel
def _solve(weights: Array, sums: Array, curved: bool) -> tuple[float, float]:
    """a and b from the normal equations, after c is eliminated."""
    aa, ab, bb = float(weights[0]), float(weights[1]), weights[2] + _RIDGE * weights[0]
    first, second = float(sums[0]), float(sums[1])
    if curved:
        ac, bc, cc = float(weights[2]), float(weights[3]), weights[4] + _RIDGE * weights[0]
        aa, ab, bb = aa - ac * ac / cc, ab - ac * bc / cc, bb - bc * bc / cc
        first, second = first - ac * sums[2] / cc, second - bc * sums[2] / cc
    determinant = aa * bb - ab * ab
    return (first * bb - second * ab) / determinant, (second * aa - first * ab) / determinant
