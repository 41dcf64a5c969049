"""Windows of traces along the traveltime of a point diffractor."""

from dataclasses import dataclass

import numpy as np

from ...compute.compiled import allocating_kernel, in_parallel, kernel
from ...data.arrays import Array
from ...data.errors import SeisnbError
from ...data.gather import Gather
from ...data.limits import check_memory
from ...data.velocity import Velocity, as_field
from ..measures import coherence
from ..moveout import read_between_samples
from ..velocities import depths_of_times

_PHASES = 4  # sinc-interpolated copies of each trace; between them a straight line is exact enough
_BINS = 20
NO_MEASURE = -1  # for the mean trace alone
LONGEST_HALF = 64  # samples on each side of a window's centre
_FINEST = (
    40  # samples to a period; finer data are read in longer steps, so that a window can hold their wavelet
)


def ends_of_traces(gather: Gather) -> tuple[Array, Array]:
    """The positions of sources and receivers. A shot without coordinates stands at 0."""
    headers = gather.headers
    if headers.has_positions:
        return headers["source"], headers["receiver"]
    if headers.has_offsets and not np.ptp(headers["shot"]):
        return np.zeros(len(gather)), headers["offset"]
    raise SeisnbError(
        "The traces have no positions. Give them a geometry, or for a section set them, as in "
        "section.with_headers(sx=x, gx=x)."
    )


def trial_points(gather: Gather, velocity: Velocity, x: Array, z: Array) -> Array:
    """Rows of x, one-way vertical time and RMS velocity, for every x and z. Depth follows from Dix's equation."""
    field = as_field(velocity)
    middles, cdps = np.mean(ends_of_traces(gather), axis=0), gather.headers["cdp"]
    order = np.argsort(middles)
    slowest = min(function.velocities.min() for function in field.values()) if field else 1.0
    times = np.linspace(0, 2.2 * z.max() / slowest, 2001)
    rms = field.at(np.interp(x, middles[order], cdps[order]), times)
    points = np.empty((len(x), len(z), 3))
    for column, position, speeds, depths in zip(points, x, rms, depths_of_times(rms, times), strict=True):
        vertical = np.interp(z, depths, times)
        column[:] = np.c_[np.full(len(z), position), vertical / 2, np.interp(vertical, times, speeds)]
    return points.reshape(-1, 3)


def traveltimes(point: Array, sources: Array, receivers: Array) -> Array:
    x, vertical, speed = point
    return np.hypot(vertical, (x - sources) / speed) + np.hypot(vertical, (x - receivers) / speed)


@dataclass(frozen=True)
class Flattener:
    """The live traces, over the times that some points need, ready to be read at any fraction of a sample."""

    table: Array  # [trace, phase, sample], scaled to a peak of 1
    geometry: Array  # rows of source, receiver, and the time of the table's first sample
    dt: float
    aperture: float
    scale: float

    @classmethod
    def of(cls, gather: Gather, points: Array, aperture: float | None) -> "Flattener":
        sources, receivers = ends_of_traces(gather)
        left, right, reach = points[:, 0].min(), points[:, 0].max(), aperture or np.inf
        middles = (sources + receivers) / 2
        ends, (verticals, speeds) = np.array([sources, receivers]), points[:, 1:].T
        near = np.hypot(verticals.min(), (ends - ends.clip(left, right)) / speeds.max()).sum(axis=0)
        far = np.hypot(verticals.max(), np.maximum(ends - left, right - ends) / speeds.min()).sum(axis=0)
        used = gather.data.any(axis=1) & (np.abs(middles - middles.clip(left, right)) <= reach)
        used &= (near <= gather.times[-1]) & (far >= gather.t0)
        if np.count_nonzero(used) < 2:
            raise SeisnbError(
                f"Fewer than two live traces record these points. The midpoints run from {middles.min():g} to "
                f"{middles.max():g} m and the record ends at {gather.times[-1]:g} s. "
                "Move the image, or widen the aperture."
            )
        stride = int(np.ceil(round(gather.scales.period / gather.dt, 6) / _FINEST))
        dt = stride * gather.dt
        near, far = (
            np.clip((each[used] - gather.t0) / dt, 0, gather.n_samples / stride) for each in (near, far)
        )
        first, length = np.floor(near) - LONGEST_HALF - 1, int((far - near).max()) + 2 * LONGEST_HALF + 5
        check_memory(
            "That image", 16 * (_PHASES + 1) * length * len(first), "Narrow it, or give an aperture."
        )
        places = first[:, None, None] + np.arange(_PHASES + 1)[:, None] / _PHASES + np.arange(length)
        scale = float(np.abs(gather.data[used]).max())
        table = read_between_samples(
            gather.data[used] / np.float32(scale), stride * places.reshape(len(first), -1)
        )
        geometry = np.c_[sources[used], receivers[used], gather.t0 + first * dt]
        return cls(table.reshape(places.shape), geometry, dt, reach, scale)

    def measure(self, points: Array, half: int, measure: int) -> tuple[Array, Array]:
        """For each point, the measure and the mean trace."""
        values, means = np.empty(len(points)), np.empty((len(points), 2 * half + 1))
        in_parallel(
            _measure,
            len(points),
            points,
            self.table,
            self.geometry,
            self.dt,
            self.aperture,
            measure,
            values,
            means,
        )
        return values, means

    def binned(self, points: Array, half: int, spreading: float) -> tuple[Array, Array]:
        """Mean traces [point, bin, sample] in even steps of the sum of the two rays' sines, and their cos · cos.

        A diffractor beside the point is then a plane wave over the bins. Each trace is shared between its two
        nearest bins, so that nothing jumps from point to point, and is divided by (cos · cos)^spreading.
        """
        shape = len(points), int(np.clip(len(self.table) // 2, 4, _BINS))
        out, cosines = np.zeros((*shape, 2 * half + 1), np.float32), np.ones(shape)
        in_parallel(
            _bin,
            len(points),
            points,
            self.table,
            self.geometry,
            self.dt,
            self.aperture,
            spreading,
            out,
            cosines,
        )
        return out, cosines


@kernel
def _legs(point: Array, ends: Array) -> tuple[float, float, float]:
    """The traveltime, the sum of the rays' sines, and the product of their cosines."""
    down, up = (point[0] - ends[0]) / point[2], (point[0] - ends[1]) / point[2]
    there, back = np.sqrt(point[1] ** 2 + down**2) + 1e-12, np.sqrt(point[1] ** 2 + up**2) + 1e-12
    return there + back, down / there + up / back, point[1] ** 2 / (there * back)


@kernel
def _window(point: Array, table: Array, ends: Array, dt: float, aperture: float, out: Array) -> bool:
    """One trace around the point's traveltime. False if it has nothing there."""
    place = (_legs(point, ends)[0] - ends[2]) / dt - len(out) // 2
    if abs(point[0] - 0.5 * (ends[0] + ends[1])) > aperture or not 0 <= place < table.shape[1] - len(out):
        return False
    sample = int(place)
    phase = int((place - sample) * _PHASES)
    share = np.float32((place - sample) * _PHASES - phase)
    early, late = table[phase, sample:], table[phase + 1, sample:]
    size = np.float32(0)
    for i in range(len(out)):
        out[i] = early[i] + share * (late[i] - early[i])
        size += abs(out[i])
    return bool(size > 0)


@allocating_kernel
def _measure(
    start: int,
    stop: int,
    points: Array,
    table: Array,
    geometry: Array,
    dt: float,
    aperture: float,
    measure: int,
    values: Array,
    means: Array,
) -> None:
    size = means.shape[1]
    row, columns = np.empty(size, np.float32), np.empty((size, len(table)))
    gram, total, work = np.zeros((size, size)), np.empty(size), np.empty((2, size))
    for point in range(start, stop):
        count = 0
        total[:] = 0
        for trace in range(len(table)):
            if _window(points[point], table[trace], geometry[trace], dt, aperture, row):
                for i in range(size):
                    total[i] += row[i]
                if measure >= 0:
                    for i in range(size):
                        columns[i, count] = row[i]
                count += 1
        for i in range(size if measure >= 0 else 0):
            for j in range(i + 1):
                product = 0.0
                for trace in range(count):
                    product += columns[i, trace] * columns[j, trace]
                gram[i, j] = gram[j, i] = product
        # One or two traces agree with anything.
        values[point] = (
            coherence(measure, gram, total * (count > 2), count, 1e-6, work) if measure >= 0 else 0
        )
        for i in range(size):
            means[point, i] = total[i] / max(count, 1)


@allocating_kernel
def _bin(
    start: int,
    stop: int,
    points: Array,
    table: Array,
    geometry: Array,
    dt: float,
    aperture: float,
    spreading: float,
    out: Array,
    slants: Array,
) -> None:
    bins, size = out.shape[1:]
    rows, sines, cosines = (
        np.empty((len(table), size), np.float32),
        np.empty(len(table)),
        np.empty(len(table)),
    )
    weights, slant = np.empty(bins), np.empty(bins)
    for point in range(start, stop):
        count, sums = 0, out[point]
        for trace in range(len(table)):
            if _window(points[point], table[trace], geometry[trace], dt, aperture, rows[count]):
                _, sines[count], cosines[count] = _legs(points[point], geometry[trace])
                count += 1
        if count < 3:
            continue
        low, high = sines[:count].min(), sines[:count].max()
        weights[:], slant[:] = 0, 0
        for trace in range(count):
            # The outermost bins lie a step inside, so that they too are filled from both sides.
            place = (sines[trace] - low) / (high - low + 1e-12) * (bins + 1) - 1
            cosine = max(cosines[trace], 0.2)
            gain = cosine**-spreading if spreading else 1.0
            for number in range(max(int(place), 0), min(int(place + 2), bins)):
                weight = max(1 - abs(place - number), 0)
                factor, target, row = np.float32(weight * gain), sums[number], rows[trace]
                weights[number] += weight
                slant[number] += weight * cosine
                for i in range(size):
                    target[i] += factor * row[i]
        before = -1
        for number in range(bins):
            if weights[number] > 0:
                slants[point, before + 1 : number + 1] = slant[number] / weights[number]
                for i in range(size):
                    sums[number, i] /= weights[number]
                for empty in range(before + 1, number):  # a gap in the spread
                    share = (empty - before) / (number - before) if before >= 0 else 1.0
                    for i in range(size):
                        sums[empty, i] = share * sums[number, i] + (1 - share) * sums[max(before, 0), i]
                before = number
