"""Telling a second event from an operator that only cuts through the first."""

import numpy as np

from ...compute.compiled import clear, in_parallel, kernel
from ...data.arrays import Array
from .fading import ramp

_LEAST_SEMBLANCE = 0.25  # in what the first event leaves, above that which chance gives
_CHANCE = 3  # traces' worth of semblance, for the best of many trials in noise
_DOUBT = 0.2  # the range of semblance in which an event is only partly believed
_MOST_ASKED = 0.95
_LEAST_OWN = 0.5  # share of a second operator's power that must be left without the first event


def best_crossings(
    padded: Array, x: Array, centres: Array, ranges: Array, curves: Array, margin: int, half: int
) -> tuple[Array, Array]:
    """Which curve is most coherent once the first one's event is taken away, and from 0 to 1 whether that is an event.

    `padded` is a stack with `margin + half` zeros before it. `curves` holds slope and bend as [curve, column, sample,
    2], in samples at a distance of 1 in `x`. Both results are [column, sample].
    """
    semblances = np.zeros(curves.shape[:3], np.float32)
    wide = np.pad(padded, ((0, 0), (2 * margin, 2 * margin + 1)))

    def some_columns(start: int, stop: int) -> None:
        pilot, windows = (
            np.empty(2 * half + 4 * margin + 2, np.float32),
            np.empty((4, 2 * half + 1), np.float32),
        )
        for column in range(start, stop):
            near = slice(*ranges[column])
            distances = np.clip(x[near] - centres[column], -1.1, 1.1)
            for other, out in zip(curves[1:, column], semblances[1:, column], strict=True):
                _leftover_semblance(
                    wide[near], distances, curves[0, column], other, margin, pilot, windows, out
                )

    in_parallel(some_columns, len(ranges), grain=1)
    least = np.minimum(_LEAST_SEMBLANCE + _CHANCE / np.diff(ranges), _MOST_ASKED - _DOUBT)
    return semblances.argmax(axis=0), ramp(semblances.max(axis=0), least, least + _DOUBT)


@kernel
def _leftover_semblance(
    wide: Array,
    distances: Array,
    one: Array,
    other: Array,
    margin: int,
    pilot: Array,
    windows: Array,
    out: Array,
) -> None:
    """The semblance along the other curve, less the mean trace along the one. 0 where they are the same.

    `pilot` and `windows` are work space.
    """
    length, count = windows.shape[1], len(distances)
    whole, leftover, trace, predicted = windows[0], windows[1], windows[2], windows[3]
    for i in range(len(out)):
        slope, bend, other_slope, other_bend = one[i, 0], one[i, 1], other[i, 0], other[i, 1]
        if slope == other_slope:
            continue
        # The mean trace along the first curve, as far up and down as the second one strays from it.
        reach = min(int(1.1 * abs(other_slope - slope) + 1.21 * abs(other_bend - bend)) + 1, 2 * margin)
        mean, top = pilot[: length + 2 * reach + 1], i + 3 * margin
        clear(mean)
        for k in range(count):
            _add_from(wide[k], top - reach + distances[k] * (slope + distances[k] * bend), mean)
        clear(whole)
        clear(leftover)
        energy = 1e-30
        for k in range(count):
            d = distances[k]
            delay = d * (other_slope + d * other_bend)
            clear(trace)
            clear(predicted)
            _add_from(wide[k], top + delay, trace)
            _add_from(mean, reach + delay - d * (slope + d * bend), predicted)
            for j in range(length):
                left = trace[j] - predicted[j] / count
                whole[j] += trace[j]
                leftover[j] += left
                energy += left * left
        power = whole_power = 0.0
        for j in range(length):
            power += leftover[j] * leftover[j]
            whole_power += whole[j] * whole[j]
        if power >= _LEAST_OWN * whole_power:
            out[i] = power / (count * energy)


@kernel
def _add_from(samples: Array, place: float, out: Array) -> None:
    """Add the samples from a place between two of them on."""
    first = min(max(int(place), 0), len(samples) - len(out) - 1)
    share, early, late = np.float32(place - int(place)), samples[first:], samples[first + 1 :]
    for j in range(len(out)):
        out[j] += early[j] + share * (late[j] - early[j])
