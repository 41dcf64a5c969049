"""Finding peaks and primaries in a velocity spectrum."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ..data.arrays import Array
from ..data.errors import SeisnbError
from ..data.grid import Grid
from ..data.parameters import Param, checked
from ..data.velocity import VelocityFunction

_MOST_PEAKS = 160
_FASTEST_LAYER = 7000.0  # m/s
# Costs, on the scale where the strongest peak around is worth 1.
_PICK_COST = 0.22
_SPEED_UP_COST = 0.6  # per squared log ratio of successive interval velocities
_SLOW_DOWN_COST = 2.0

Corridor = Annotated[
    float,
    Param("Half-width of the corridor, as a fraction of the guide", above=0, high=1, slider=(0.02, 0.4)),
]


class NoEvents(SeisnbError):
    """A spectrum has no peak that stands out from its noise."""


@dataclass
class _Peaks:
    """In order of time."""

    times: Array
    velocities: Array
    heights: Array  # above the noise
    worth: Array


@checked
def auto_pick(
    spectrum: Grid,
    guide: VelocityFunction | None = None,
    corridor: Corridor = 0.1,
    *,
    min_gap: Annotated[
        float | None,
        Param("Least time between picks; by default 0.1 s, or less on a short record", "s", above=0),
    ] = None,
) -> VelocityFunction:
    """Pick the primaries of a velocity spectrum, optionally inside a corridor around a guide function.

    Notes
    -----
    Peaks that stand out from the noise are the candidates. One that two earlier peaks explain as a
    surface multiple (t = t₁ + t₂ and v² t = v₁² t₁ + v₂² t₂) loses nearly all its worth, and one with a
    clearly faster peak at about its time loses some. Dynamic programming then finds the chain of
    greatest worth whose Dix interval velocities are possible and change little from layer to layer.
    """
    if min(spectrum.data.shape) < 3 or spectrum.x[0] <= 0 or (np.diff(spectrum.x) <= 0).any():
        raise SeisnbError(
            "auto_pick needs a spectrum from semblance, with at least three velocities and times."
        )
    if guide is not None and not isinstance(guide, VelocityFunction):
        raise SeisnbError(f"auto_pick: guide must be a VelocityFunction, not a {type(guide).__name__}.")
    dt = float(spectrum.y[1] - spectrum.y[0])
    gap = min_gap or max(min(0.1, float(np.ptp(spectrum.y)) / 25), 2 * dt)
    allowed = np.broadcast_to(spectrum.y > 0, spectrum.data.shape)
    if guide is not None:
        allowed = allowed & (np.abs(spectrum.x[:, np.newaxis] / guide.at(spectrum.y) - 1) <= corridor)
    peaks = _find_peaks(spectrum, allowed, max(gap / dt, 2))
    chain = []
    if len(peaks.times):
        _discount_multiples(peaks, gap)
        chain = _best_chain(peaks, gap)
    if not chain:
        raise NoEvents(
            "No peak stands out in the spectrum. Widen the velocity range or the corridor, use a supergather, "
            "or pick by hand."
        )
    return VelocityFunction(peaks.times[chain].round(6), peaks.velocities[chain].round(1))


def _find_peaks(spectrum: Grid, allowed: Array, gap: float) -> _Peaks:
    """`gap` is in samples."""
    from scipy.ndimage import gaussian_filter1d, maximum_filter, maximum_filter1d, minimum_filter1d

    values = np.nan_to_num(spectrum.data)
    smooth = gaussian_filter1d(values, 0.14 * gap, axis=1, mode="nearest")
    reach = max(1, round(0.02 * np.median(spectrum.x[1:] / np.diff(spectrum.x))))
    is_peak = allowed & (
        smooth == maximum_filter(smooth, (2 * reach + 1, 2 * round(0.4 * gap) + 1), mode="nearest")
    )
    is_peak[[0, -1]] = False  # the summit lies outside the scanned velocities

    # At any one time most velocities are wrong, so their level is the noise there.
    level = np.quantile(smooth, 0.4, axis=0)
    noise = gaussian_filter1d(level, 3 * gap, mode="nearest")
    # Short offsets leave an event coherent at all faster velocities; the slowest ones still show the noise.
    slowest = gaussian_filter1d(smooth[: max(len(smooth) // 8, 1)].mean(axis=0), 3 * gap, mode="nearest")
    noise = np.maximum(np.clip(1.5 * slowest, 0.6 * noise, noise), 0.5 * np.median(noise))
    # Towards the top few traces are live, and the noise rises faster than that smoothing follows.
    noise = np.maximum(noise, minimum_filter1d(level, 2 * round(gap / 2) + 1))
    excess = np.where(is_peak & (smooth > 3 * noise), smooth - noise, 0)
    # Events fade with time. Judge each against its own part of the record, and a little against all.
    best_nearby = gaussian_filter1d(maximum_filter1d(excess.max(axis=0), 2 * round(4 * gap) + 1), 2 * gap)
    worth = (excess / (0.75 * best_nearby + 0.25 * excess.max() + 1e-30)) ** 0.8
    worth *= np.clip((smooth / (noise + 1e-30) - 2) / 4, 0, 1)
    found = np.argwhere(worth > _PICK_COST / 2)
    found = found[np.argsort(-worth[tuple(found.T)], kind="stable")[:_MOST_PEAKS]]
    centres = np.array([_centre(spectrum, smooth, iv, it, round(0.6 * gap)) for iv, it in found]).reshape(
        -1, 2
    )
    order = np.argsort(centres[:, 0], kind="stable")
    cells = tuple(found[order].T)
    return _Peaks(centres[order, 0], centres[order, 1], excess[cells], worth[cells].astype(float))


def _centre(spectrum: Grid, values: Array, iv: int, it: int, reach: int) -> tuple[float, float]:
    """The time and velocity at the centre of a peak's top. Its summit alone wanders along the ridge."""
    from scipy.ndimage import label

    close = np.flatnonzero(np.abs(spectrum.x / spectrum.x[iv] - 1) <= 0.1)
    rows, columns = slice(close[0], close[-1] + 1), slice(max(it - reach, 0), it + reach + 1)
    height = values[rows, columns] - 0.7 * values[iv, it]
    regions = label(height > 0, np.ones((3, 3)))[0]
    height = np.where(regions == regions[iv - rows.start, it - columns.start], height.astype(float), 0)
    time = np.average(spectrum.y[columns], weights=height.sum(axis=0))
    sloth = np.average(spectrum.x[rows] ** -2.0, weights=height.sum(axis=1))
    return float(time), float(sloth**-0.5)


def _discount_multiples(peaks: _Peaks, gap: float) -> None:
    t, v, worth = peaks.times, peaks.velocities, peaks.worth.copy()
    first, second = np.triu_indices(len(t))
    pair_time = t[first] + t[second]
    pair_velocity = np.sqrt(((v**2 * t)[first] + (v**2 * t)[second]) / pair_time)
    # A multiple is seldom much clearer than the events that make it.
    pair_height = np.minimum(peaks.heights[first], peaks.heights[second])
    for i in range(len(t)):
        explained = (np.abs(pair_time - t[i]) < 0.4 * gap) & (np.abs(pair_velocity / v[i] - 1) < 0.025)
        if (explained & (second < i) & (pair_height > 0.55 * peaks.heights[i])).any():
            peaks.worth[i] *= 0.1
        faster = (v > 1.06 * v[i]) & (v < 1.8 * v[i]) & (t < t[i] + gap) & (t > 0.8 * t[i] - gap)
        peaks.worth[i] -= 0.5 * min(worth[faster].max(initial=0), peaks.worth[i])


def _best_chain(peaks: _Peaks, gap: float) -> list[int]:
    """Viterbi's algorithm over layers, that is pairs of successive picks; index 0 is the surface."""
    t, v = np.r_[0, peaks.times], np.r_[1, peaks.velocities]
    gain = np.r_[0, peaks.worth - _PICK_COST]
    thickness = t - t[:, np.newaxis]  # [upper, lower]
    squared = (v**2 * t - (v**2 * t)[:, np.newaxis]) / np.maximum(thickness, 1e-12)
    layer = np.sqrt(np.maximum(squared, 1))
    possible = (thickness >= gap) & (layer > 0.8 * v[:, np.newaxis]) & (layer < _FASTEST_LAYER)
    possible[0] = t > 0
    log_layer = np.log(layer)
    score = np.where(possible & (np.arange(len(t)) == 0)[:, np.newaxis], gain, -np.inf)
    previous = np.zeros(score.shape, int)
    for upper in range(1, len(t)):
        change = log_layer[upper] - log_layer[:upper, upper, np.newaxis]  # [above upper, lower]
        options = (
            score[:upper, upper, np.newaxis]
            - np.where(change > 0, _SPEED_UP_COST, _SLOW_DOWN_COST) * change**2
        )
        previous[upper] = options.argmax(axis=0)
        score[upper] = np.where(possible[upper], options.max(axis=0) + gain, -np.inf)
    upper, lower = (int(i) for i in np.unravel_index(score.argmax(), score.shape))
    chain: list[int] = []
    while lower and (chain or score.max() > 0):
        chain.insert(0, lower - 1)
        upper, lower = int(previous[upper, lower]), upper
    return chain


def nearest_peak(
    spectrum: Grid, velocity: float, time: float, reach: tuple[float, float]
) -> tuple[float, float]:
    """The velocity and time of the highest value in an ellipse around a point; `reach` is in m/s and s."""
    distance = ((spectrum.x[:, np.newaxis] - velocity) / reach[0]) ** 2 + (
        (spectrum.y - time) / reach[1]
    ) ** 2
    # The slight tilt settles a flat top on its nearest point.
    values = np.where(distance <= 1, spectrum.data * (1 - 0.02 * distance), 0)
    if values.max() <= 0:
        return velocity, time
    iv, it = np.unravel_index(values.argmax(), values.shape)
    return float(spectrum.x[iv]), float(spectrum.y[it])
