"""Means of the operators that belong to one event. All weights fall smoothly to 0, so that no mean jumps.

An event at a sample is four numbers: sin α, 1 / R_NIP, K_N, and its support, which is the mean coherence along it.
What is coherent in a few CMPs only has little support.
"""

from typing import NamedTuple

import numpy as np

from ...compute.compiled import in_parallel, kernel
from ...data.arrays import Array
from ...data.attributes import CrsAttributes
from .stored import OPERATORS

SINE, K_NIP, K_N, SUPPORT = range(4)
DOUBTFUL, SURE = 0.45, 0.9  # supports as shares of the cut, between which an event comes to be believed
_ALIKE_RADII = 0.35  # an R_NIP further than this share from an event's belongs to another
_VELOCITY_PERIODS = 2.5  # to each side in time, over which velocities are averaged
_FEW_CROSSED, _MOST_CROSSED = (
    0.3,
    0.6,
)  # shares of the CMPs on a second event that saw it together with the first
_STEEPEST_SINE = 0.997


class Settings(NamedTuple):
    samples_per_metre: float  # of delay, for a sine of 1
    half: int  # half a period, in samples
    distinct: float  # the difference of sines from which two operators belong to different events
    cut: float


def along_events(found: CrsAttributes, ranges: Array, first: int, settings: Settings) -> Array:
    """The events as [operator, 4, column, sample], of the columns from `first` on, whose neighbours are in `ranges`."""
    sets = [found, found.crossing] if found.crossing else [found]
    raw = np.array(
        [[np.sin(np.radians(s.angle.data)), 1 / s.r_nip.data, s.k_n.data, s.coherence.data] for s in sets]
    )
    out = np.empty((len(ranges), len(found.times), OPERATORS, 4), np.float32)
    raw = _swapped(raw)

    def some_columns(start: int, stop: int) -> None:
        events = np.empty((len(found.times), len(sets) + 1, 4), np.float32)
        _choose_and_average(start, stop, raw, found.x, ranges, first, settings, events, out)

    in_parallel(some_columns, len(ranges))
    return _swapped(out)


def with_steady_velocities(
    events: Array, x: Array, times: Array, ranges: Array, first: int, reach: float, settings: Settings
) -> Array:
    """The same events with t₀ / R_NIP averaged over a few periods, and `reach` metres along the line.

    Left alone, the velocity changes through each wavelet so that the far traces stay on its strongest lobe. That draws
    the lobe out, and ends in a seam where the next one takes over.
    """
    events, alone = _swapped(events), np.arange(len(x))[:, np.newaxis] + [0, 1]
    in_time, samples = events.copy(), round(_VELOCITY_PERIODS * 2 * settings.half)
    in_parallel(_steady, len(x), events, x, times, alone, 0, 1.0, samples, settings, in_time)
    out = in_time[first : first + len(ranges)].copy()
    in_parallel(_steady, len(out), in_time, x, times, ranges, first, 1.01 * reach + 1e-9, 0, settings, out)
    return _swapped(out)


def _swapped(events: Array) -> Array:
    """Between sections, and the [column, sample, operator, 4] that the kernels take."""
    return np.ascontiguousarray(events.transpose(2, 3, 0, 1))


@kernel
def _choose_and_average(
    start: int,
    stop: int,
    raw: Array,
    x: Array,
    ranges: Array,
    first: int,
    settings: Settings,
    events: Array,
    out: Array,
) -> None:
    """`events` is work space."""
    n, operators = raw.shape[1], raw.shape[2]
    for own in range(start, stop):
        column, near = first + own, ranges[own]
        for i in range(n):
            for k in range(operators):
                _average(raw, x, column, near, i, raw[column, i, k], settings, events[i, k])
            # The whole column may have gone astray, so a neighbour's operator is tried too.
            left, right = (near[0] + column) // 2, (near[1] + column) // 2
            other = left if raw[left, i, 0, SUPPORT] > raw[right, i, 0, SUPPORT] else right
            for field in range(4):
                events[i, operators, field] = raw[other, i, 0, field]
            turned = (1 - raw[other, i, 0, SINE] ** 2) * raw[other, i, 0, K_N] * (x[column] - x[other])
            events[i, operators, SINE] = min(
                max(raw[other, i, 0, SINE] + turned, -_STEEPEST_SINE), _STEEPEST_SINE
            )
            _average(raw, x, column, near, i, events[i, operators], settings, events[i, operators])
        for i in range(n):
            main, crossing = out[own, i, 0], out[own, i, 1]
            _best_event(events, i, np.inf, settings, main)
            _best_event(events, i, np.float64(main[SINE]), settings, crossing)
            supports = main[SUPPORT], crossing[SUPPORT]
            _average(raw, x, column, near, i, main, settings, main)
            # Beside a strong event are operators that graze it. A true second one has been seen together with it.
            crossed = _average(raw, x, column, near, i, crossing, settings, crossing)
            belief = min(max((crossed - _FEW_CROSSED) / (_MOST_CROSSED - _FEW_CROSSED), 0), 1)
            crossing[SUPPORT] = belief * supports[1]
            # Otherwise it is a rival. Where the two are level neither is believed, so no seam runs between them.
            main[SUPPORT] = supports[0] - (1 - belief) * supports[1]


@kernel
def _best_event(events: Array, i: int, other_sine: float, settings: Settings, out: Array) -> None:
    """The best supported event around sample i that is distinct from `other_sine`.

    Support counts fully within half a period, and fades out at a whole one.
    """
    reach = 2 * settings.half
    for field in range(SUPPORT):
        out[field] = events[i, 0, field]
    out[SUPPORT] = 0
    for j in range(max(i - reach, 0), min(i + reach + 1, len(events))):
        for k in range(events.shape[1]):
            support = events[j, k, SUPPORT] * min((reach + 1 - abs(j - i)) / (settings.half + 1), 1)
            if support > out[SUPPORT] and abs(events[j, k, SINE] - other_sine) >= settings.distinct:
                for field in range(SUPPORT):
                    out[field] = events[j, k, field]
                out[SUPPORT] = support


@kernel
def _average(
    raw: Array, x: Array, column: int, near: Array, i: int, event: Array, settings: Settings, out: Array
) -> float:
    """The mean of the operators that lie on an event and are like it. Gives the share of its CMPs with a crossing."""
    sine, k_nip, k_n, coherence = event[SINE], event[K_NIP], event[K_N], event[SUPPORT]
    out[SINE], out[K_NIP], out[K_N], out[SUPPORT] = sine, k_nip, k_n, 0
    if coherence <= DOUBTFUL * settings.cut / 2:
        return 0.0
    weights = sines = nips = bends = support = crossed = 0.0
    half = settings.half
    for other in range(near[0], near[1]):
        d = x[other] - x[column]
        turned = (1 - sine * sine) * k_n * d  # how much the sine changes on the way there
        centre = i + settings.samples_per_metre * d * (sine + turned / 2)
        best = best_crossing = 0.0
        for j in range(max(int(centre) - half, 0), min(int(centre) + half + 2, raw.shape[1])):
            nearness = _bell((j - centre) / (half + 1))
            for k in range(raw.shape[2]):
                their_coherence, their_sine = raw[other, j, k, SUPPORT], raw[other, j, k, SINE] - turned
                if their_coherence == 0:
                    continue
                likeness = nearness * _bell((their_sine - sine) / settings.distinct)
                likeness *= _bell((raw[other, j, k, K_NIP] / k_nip - 1) / _ALIKE_RADII)
                best = max(best, likeness * their_coherence)
                if raw.shape[2] > 1:
                    seen = min(raw[other, j, 1, SUPPORT] / (settings.cut + 1e-9), 1)
                    best_crossing = max(best_crossing, likeness * seen)
                weight = likeness * their_coherence**2
                weights += weight
                sines += weight * their_sine
                nips += weight * raw[other, j, k, K_NIP]
                bends += weight * raw[other, j, k, K_N]
        support += best
        crossed += best_crossing
    if weights > 0:
        out[SINE], out[K_NIP] = min(max(sines / weights, -_STEEPEST_SINE), _STEEPEST_SINE), nips / weights
        out[K_N], out[SUPPORT] = bends / weights, support / (near[1] - near[0])
    return crossed / (near[1] - near[0])


@kernel
def _steady(
    start: int,
    stop: int,
    events: Array,
    x: Array,
    times: Array,
    ranges: Array,
    first: int,
    metres: float,
    samples: int,
    settings: Settings,
    out: Array,
) -> None:
    """Average t₀ / R_NIP over the events of like dip within so many `metres` and `samples`."""
    n, operators = events.shape[1:3]
    for own in range(start, stop):
        column = first + own
        for i in range(n):
            for k in range(operators):
                if events[column, i, k, SUPPORT] == 0:
                    continue
                sine, slowness = events[column, i, k, SINE], events[column, i, k, K_NIP] * times[i]
                total = weights = 0.0
                for other in range(ranges[own, 0], ranges[own, 1]):
                    d = x[other] - x[column]
                    turned = (1 - sine * sine) * events[column, i, k, K_N] * d
                    centre = round(i + settings.samples_per_metre * d * (sine + turned / 2))
                    for j in range(max(centre - samples, 0), min(centre + samples + 1, n)):
                        nearness = _bell(d / metres) * _bell((j - centre) / (samples + 1)) ** 2
                        for m in range(operators):
                            if events[other, j, m, SUPPORT] == 0:
                                continue
                            ratio = events[other, j, m, K_NIP] * times[j] / slowness
                            weight = (
                                events[other, j, m, SUPPORT] * nearness * _bell((ratio - 1) / _ALIKE_RADII)
                            )
                            weight *= _bell(
                                (events[other, j, m, SINE] - turned - sine) / (2 * settings.distinct)
                            )
                            total += weight * ratio
                            weights += weight
                out[own, i, k, K_NIP] *= total / weights


@kernel
def _bell(distance: float) -> float:
    return max(1 - distance * distance, 0.0)
