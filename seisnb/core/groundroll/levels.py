"""How loud a shot is in windows of time and frequency, and how much of that its reflections explain."""

from dataclasses import dataclass

import numpy as np

from ...data.arrays import Array
from ...data.gather import Gather
from .first_arrivals import first_arrival_velocity
from .radial import Spread
from .windows import Windows, smooth_power, smoothed, unit_scale

TINY = np.float32(1e-30)
_WINDOW_PERIODS = 5
_QUIET_SHARE = 0.35  # the level of the reflections is this quantile of the traces
_FEWEST_TRACES = 6  # that give a level
_SETTLED_SHARE = 0.75  # of the traces; until the first arrival has reached so many, the level is in doubt
_EARLY_GROWTH = 1.0  # the power of 1 / time by which the level may grow towards earlier times
_EARLIEST_PERIODS = 10  # before which it grows no more
_TELLING_SHARE = 0.1  # frequencies with this share of the peak level tell how loud a trace is
_STRONGEST_TRACE = 6  # in power; a trace that is louder throughout is noisy


@dataclass(frozen=True)
class Levels:
    """Powers on [trace, window, frequency], of the shot divided by `scale`.

    Attributes
    ----------
    power : all that was recorded.
    steep : the part of it that does not reach a nearby trace with a delay that a reflection could have.
    reflections : what reflections alone would give.
    first_arrivals : their velocity in m/s.
    """

    windows: Windows
    scale: np.float32
    spectra: Array
    power: Array
    steep: Array
    reflections: Array
    first_arrivals: float


def usual_window(gather: Gather) -> float:
    return _WINDOW_PERIODS * gather.scales.period


def measure_levels(shot: Gather, window: float | None = None) -> Levels:
    """In windows of so many seconds; by default of five periods."""
    windows, scale = Windows.of(shot, window or usual_window(shot)), unit_scale(shot)
    spectra, velocity = windows.spectra(shot.data / scale), first_arrival_velocity(shot)
    power = smooth_power(spectra)
    steep = power * (1 - _likeness(shot, windows, spectra, power, velocity))
    level = _on_each_trace(power, _quiet_level(shot, windows, power, velocity))
    return Levels(windows, scale, spectra, power, steep, level + TINY, velocity)


def quantile(values: Array, share: float) -> Array:
    """Along the first axis, without interpolation, which is several times faster than numpy's."""
    rank = int(share * len(values))
    return np.partition(values, rank, axis=0)[rank]


def _likeness(shot: Gather, windows: Windows, spectra: Array, power: Array, velocity: float) -> Array:
    """The correlation of each window with a nearby trace's, at the best of the delays that reflections have.

    A hyperbola's slope is x / (v² t), and its velocity v is no less than about that of the first arrivals.
    """
    others, times = _neighbours(shot, windows), np.maximum(windows.centres(shot), shot.scales.period)
    nearby, offsets = (others, np.arange(windows.count)), shot.headers["offset"]
    shared = smoothed(spectra * spectra[nearby].conj()) / (np.sqrt(power) * np.sqrt(power[nearby]) + TINY)
    slopes = np.clip(np.outer(offsets, 1 / times) / velocity, -1, 1) / velocity
    longest = (slopes * (offsets[others] - offsets[:, np.newaxis]))[..., np.newaxis]
    phases = longest.astype(np.float32) * (2 * np.pi * windows.frequencies(shot)).astype(np.float32)
    # The trials are no delay, half of the longest, and all of it.
    half_way = np.empty(phases.shape, np.complex64)
    half_way.real, half_way.imag = np.cos(phases / 2), -np.sin(phases / 2)
    best = shared.real
    for _ in range(2):
        shared = shared * half_way
        best = np.maximum(best, shared.real)
    return best.clip(0, 1)


def _neighbours(shot: Gather, windows: Windows) -> Array:
    """For each [trace, window], the trace half a wavelength further out, for a wave along the window's ray."""
    offsets, period = shot.headers["offset"][:, np.newaxis], shot.scales.period
    live = np.flatnonzero(shot.data.any(axis=1))
    if not len(live):
        return np.zeros((len(shot), windows.count), int)
    live = live[np.argsort(offsets[live, 0], kind="stable")]
    places, times = offsets[live, 0], np.maximum(windows.centres(shot), period)
    reach = np.maximum(0.5 * period * np.abs(offsets) / times, 0.5 * Spread.of(shot, 0).spacing) * (1 + 1e-6)
    right, left = np.searchsorted(places, offsets + reach), np.searchsorted(places, offsets - reach) - 1
    to_the_right = np.where(offsets >= 0, right < len(live), left < 0)
    return live[np.where(to_the_right, right, left).clip(0, len(live) - 1)]


def _quiet_level(shot: Gather, windows: Windows, power: Array, velocity: float) -> Array:
    """The power of the reflections on [window, frequency].

    A reflection reaches every trace at about one time, and ground roll only a few, so the quieter traces
    give the level. Those that are muted, or that nothing has reached yet, do not count. Early on, all that
    count may be noisy, so there the level is limited by the highest that it has later.
    """
    times, live = windows.centres(shot), shot.data.any(axis=1)
    level = np.zeros(power.shape[1:], np.float32)
    if not live.any():
        return level
    arrivals, heard = np.abs(shot.headers["offset"][live]) / velocity, power[live]
    earliest = np.sort(arrivals)[:_FEWEST_TRACES][-1]
    for window, time in enumerate(times):
        reached = heard[arrivals <= max(time, earliest) * (1 + 1e-6), window]
        reached = reached[reached.any(axis=1)]
        if len(reached):
            level[window] = quantile(reached, _QUIET_SHARE)
    settled = np.quantile(arrivals, _SETTLED_SHARE) + windows.length * shot.dt / 2
    early = times < settled
    if not early.all():
        growth = np.maximum(settled / np.maximum(times[early], _EARLIEST_PERIODS * shot.scales.period), 1)
        level[early] = np.minimum(level[early], np.outer(growth**_EARLY_GROWTH, level[~early].max(axis=0)))
    return level


def _on_each_trace(power: Array, level: Array) -> Array:
    """Reflections are stronger on some traces, by offset and by the geophone's coupling."""
    telling = level > _TELLING_SHARE * level.max(axis=1, keepdims=True) + TINY
    gains = np.ones(len(power), np.float32)
    if telling.any():
        gains = np.median(power[:, telling] / level[telling], axis=1).clip(1, _STRONGEST_TRACE)
    return level * gains[:, np.newaxis, np.newaxis]
