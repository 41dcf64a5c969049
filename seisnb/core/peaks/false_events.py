"""Peaks that are no reflections: first arrivals, ground roll, and noise ahead of them."""

import functools
from collections.abc import Callable

import numpy as np

from ...compute.compiled import kernel
from ...data.arrays import Array
from ...data.gather import Gather
from ..coherence import Spectrum
from .finding import Peaks

_MOST_TRACES = 48
_FEWEST_TRACES = 12
_BEYOND_MUTE = 2  # a line and a hyperbola are compared out to this many times the offset of the stretch mute
_MOST_SLOPES = 41
_MOST_SLACK = 0.6  # of the slope of the asymptote
_STRAIGHTER = 1.1  # a line that is this many times as coherent shows a straight event
_GOES_ON = 0.4  # of the agreement that a reflection would keep away from the line
_SIGNIFICANT = 2.5  # fold × semblance, which is about 1 for noise
_FAINT = 1e-3  # of the power of a later event
_LATER = 3  # times the time


def without_false_events(peaks: Peaks, spectrum: Spectrum) -> Peaks:
    """The peaks that the traces bear out. Those on straight events stay, with no trust."""
    scan = spectrum.scan
    rows = np.abs(spectrum.x - peaks.velocities[:, np.newaxis]).argmin(axis=1)
    columns = np.abs(spectrum.y - peaks.times[:, np.newaxis]).argmin(axis=1)
    peaks = peaks[~_faint(peaks, scan.power[rows, columns]) & ~_cut_off(peaks, spectrum)]
    return peaks.doubted(~_straight(peaks, spectrum))


def _faint(peaks: Peaks, power: Array) -> Array:
    """Reflections fade with time. What is far weaker than what follows it is noise in the water, or ringing."""
    t = peaks.times[:, np.newaxis]
    near = (peaks.times > t - peaks.gap) & (peaks.times < _LATER * t + peaks.gap)
    return power < _FAINT * (near * power).max(axis=1, initial=0)


def _cut_off(peaks: Peaks, spectrum: Spectrum) -> Array:
    """The record's end leaves only the near traces, which agree at any velocity."""
    offsets = np.abs(spectrum.scan.gather.headers["offset"])
    arrivals = np.hypot(peaks.times[:, np.newaxis], offsets / peaks.velocities[:, np.newaxis])
    unstretched, recorded = (
        arrivals <= spectrum.scan.stretch * peaks.times[:, np.newaxis],
        arrivals <= spectrum.y[-1],
    )
    cut = (unstretched & recorded).sum(axis=1) < 0.75 * unstretched.sum(axis=1)
    return cut & (spectrum.y[-1] - peaks.times < 1.5 * peaks.gap)


def _straight(peaks: Peaks, spectrum: Spectrum) -> Array:
    """A hyperbola that touches a straight event for a few traces makes a peak, but a line does better."""
    gather = spectrum.scan.gather
    live = np.flatnonzero(gather.data.any(axis=1))
    live = live[np.argsort(np.abs(gather.headers["offset"][live]), kind="stable")]
    offsets = np.abs(gather.headers["offset"][live])
    mutes = peaks.velocities * peaks.times * np.sqrt(spectrum.scan.stretch**2 - 1)
    counts = np.maximum(np.searchsorted(offsets, _BEYOND_MUTE * mutes), min(_FEWEST_TRACES, len(live)))
    straight, period = np.zeros(len(peaks), bool), gather.scales.period / gather.dt
    for i, count in enumerate(counts):
        chosen = np.linspace(0, count - 1, min(count, _MOST_TRACES)).astype(int)
        straight[i] = _follows_a_line(
            functools.partial(_agreements, gather, live[chosen], period),
            offsets[chosen] / peaks.velocities[i] / gather.dt,
            peaks.times[i] / gather.dt,
            max(int(np.searchsorted(offsets[chosen], mutes[i], "right")), 1),
            period,
        )
    return straight


def _follows_a_line(
    agreements: Callable[[Array], Array], x: Array, apex: float, unmuted: int, period: float
) -> bool:
    """For the hyperbola t² = apex² + x², where the times and the ascending x = offset / velocity are in samples."""
    hyperbola = np.hypot(apex, x)
    gentlest, steepest = x[[0, -1]] / np.maximum(hyperbola[[0, -1]], 1e-9)
    if unmuted == len(x) and (steepest - gentlest) * (x[-1] - x[0]) < 2 * period:
        return False  # the hyperbola itself is within a quarter period of a line
    # A few traces agree with a line that crosses the hyperbola, as well as with one that touches it.
    slack = min(period / max(x[unmuted - 1] - x[0], 1e-9), _MOST_SLACK)
    gentlest, steepest = gentlest - slack, steepest + slack
    count = int(min(4 * (steepest - gentlest) * (x[-1] - x[0]) / period + 2, _MOST_SLOPES))
    slopes = np.linspace(gentlest, steepest, count)
    touching = np.arange(1, 4) * unmuted // 4
    lines = np.concatenate([hyperbola[k] + np.outer(slopes, x - x[k]) for k in touching])
    found, within_mute = agreements(lines), np.arange(len(x)) < unmuted
    apart = within_mute & (np.abs(lines[found.argmax()] - hyperbola) > period)
    whole, curved, beyond = agreements(
        np.where([np.ones_like(apart), within_mute, apart], hyperbola, -np.inf)
    )
    if found.max() < _STRAIGHTER * max(curved, whole) + 1:
        return False
    # A reflection that only crosses the straight event goes on beyond it.
    expected = 1 + (curved - 1) * apart.sum() / unmuted
    return bool(beyond < max(_GOES_ON * expected, _SIGNIFICANT))


def _agreements(gather: Gather, traces: Array, period: float, paths: Array) -> Array:
    """Fold × semblance along each row of times in samples, where it is inside the record. Each trace counts alike."""
    sums, live = np.zeros((len(paths), 2 * int(period / 2 + 1.5) + 1)), np.zeros(len(paths))
    _add_windows(gather.data, traces, paths - gather.t0 / gather.dt, np.empty(sums.shape[1]), sums, live)
    return (sums**2).sum(axis=1) / np.maximum(live, 1)


@kernel
def _add_windows(data: Array, traces: Array, paths: Array, window: Array, sums: Array, live: Array) -> None:
    half = len(window) // 2
    for path in range(len(paths)):
        for k in range(len(traces)):
            place = paths[path, k]
            if not half <= place < data.shape[1] - half - 1:
                continue
            samples, fraction, energy = data[traces[k], int(place) - half :], place - int(place), 0.0
            for i in range(len(window)):
                window[i] = (1 - fraction) * samples[i] + fraction * samples[i + 1]
                energy += window[i] * window[i]
            if energy > 0:
                live[path] += 1
                for i in range(len(window)):
                    sums[path, i] += window[i] / np.sqrt(energy)
