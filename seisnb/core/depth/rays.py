"""Rays through a velocity model."""

from dataclasses import dataclass

import numpy as np

from ...compute.compiled import allocating_kernel, in_parallel, kernel
from ...data.arrays import Array
from ...data.errors import SeisnbError
from ...data.grid import Grid
from ...data.velocity import check_velocities

_FAN_STEP = 0.008  # in the sine of the angle, between the rays that end points are interpolated from


def require_model(model: Grid) -> None:
    if not isinstance(model, Grid):
        raise SeisnbError(
            f"The model must be a Grid of velocities on (x, depth), not a {type(model).__name__}."
        )
    for name, axis in (("x", model.x), ("depth", model.y)):
        steps = np.diff(axis)
        if len(axis) < 2 or steps.min() <= 0 or np.ptp(steps) > 0.01 * steps.mean():
            raise SeisnbError(
                f"The model's {name} axis must rise in even steps, with two values or more. Resample it."
            )
    if not np.isfinite(model.data).all():
        raise SeisnbError("The model holds NaN or infinite velocities. Fill them in.")
    check_velocities(model.data)


@dataclass(frozen=True)
class Medium:
    """A model smooth enough for rays. Beyond its edges it goes on as it is there."""

    field: Array  # [x, z, 3]: velocity, and its derivatives by x and z
    frame: Array  # the first x, its step, the first z and its step

    @classmethod
    def of(cls, model: Grid, smoothing: float) -> "Medium":
        """It is the slowness that is smoothed, which keeps the traveltimes."""
        from scipy.ndimage import gaussian_filter

        require_model(model)
        steps = np.array([model.x[1] - model.x[0], model.y[1] - model.y[0]])
        speeds = 1 / gaussian_filter(1 / model.data, smoothing / steps, mode="nearest")
        field = np.stack([speeds, *np.gradient(speeds, *steps)], axis=-1, dtype=np.float32)
        return cls(field, np.array([model.x[0], steps[0], model.y[0], steps[1]]))

    def rays(self, x: Array, slowness: Array, times: Array) -> Array:
        """From `x` with this horizontal slowness: [ray, time, (x, z, angle, velocity)] at two-way `times`."""
        out = np.empty((len(x), len(times), 4))
        in_parallel(
            _trace_rays,
            len(x),
            self.field,
            self.frame,
            np.asarray(x, float),
            np.asarray(slowness, float),
            times,
            out,
        )
        return out

    def ends(self, x: Array, slowness: Array, times: Array) -> Array:
        """The same for a slowness [position, time] that changes from sample to sample, by a fan at each position."""
        out, step = np.empty((*slowness.shape, 4)), _FAN_STEP / float(self.field[:, 0, 0].max())
        in_parallel(
            _trace_fans,
            len(x),
            self.field,
            self.frame,
            x,
            np.asarray(slowness, float),
            step,
            times,
            out,
            grain=1,
        )
        return out


@kernel
def _local(field: Array, frame: Array, x: float, z: float) -> tuple[float, float, float]:
    across, down = (x - frame[0]) / frame[1], (z - frame[2]) / frame[3]
    u, w = min(max(across, 0), field.shape[0] - 1.000001), min(max(down, 0), field.shape[1] - 1.000001)
    i, j = int(u), int(w)
    a, b = u - i, w - j
    speed = by_x = by_z = 0.0
    for corner in range(4):
        weight = (a if corner & 1 else 1 - a) * (b if corner & 2 else 1 - b)
        speed += weight * field[i + (corner & 1), j + (corner >> 1), 0]
        by_x += weight * field[i + (corner & 1), j + (corner >> 1), 1]
        by_z += weight * field[i + (corner & 1), j + (corner >> 1), 2]
    return speed, by_x * (abs(across - u) < 1), by_z * (abs(down - w) < 1)


@kernel
def _trace(field: Array, frame: Array, x: float, slowness: float, times: Array, out: Array) -> None:
    """dx/dt = v sin θ, dz/dt = v cos θ and dθ/dt = v_z sin θ − v_x cos θ, by the midpoint rule."""
    speed = _local(field, frame, x, 0.0)[0]
    z, angle, now = 0.0, np.arcsin(min(max(slowness * speed, -0.999), 0.999)), 0.0
    for i in range(len(times)):
        span = max(times[i], 0) / 2 - now
        pieces = int(span * speed / min(frame[1], 2 * frame[3])) + 1
        for _ in range(pieces):
            step, (speed, by_x, by_z) = span / pieces, _local(field, frame, x, z)
            sine, cosine = np.sin(angle), np.cos(angle)
            halfway = angle + 0.5 * step * (by_z * sine - by_x * cosine)
            speed, by_x, by_z = _local(
                field, frame, x + 0.5 * step * speed * sine, z + 0.5 * step * speed * cosine
            )
            sine, cosine = np.sin(halfway), np.cos(halfway)
            x, z = x + step * speed * sine, z + step * speed * cosine
            angle += step * (by_z * sine - by_x * cosine)
        now += span
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = x, z, angle, speed


@kernel
def _trace_rays(
    start: int, stop: int, field: Array, frame: Array, x: Array, slowness: Array, times: Array, out: Array
) -> None:
    for ray in range(start, stop):
        _trace(field, frame, x[ray], slowness[ray], times, out[ray])


@allocating_kernel
def _trace_fans(
    start: int,
    stop: int,
    field: Array,
    frame: Array,
    x: Array,
    slowness: Array,
    step: float,
    times: Array,
    out: Array,
) -> None:
    path = np.empty((len(times), 4))
    for column in range(start, stop):
        places = slowness[column] / step
        out[column] = 0
        for ray in range(int(np.floor(places.min())), int(np.ceil(places.max())) + 1):
            last = len(times)
            while last and abs(places[last - 1] - ray) >= 1:
                last -= 1
            _trace(field, frame, x[column], ray * step, times[:last], path)
            for i in range(last):
                for k in range(4):
                    out[column, i, k] += max(1 - abs(places[i] - ray), 0) * path[i, k]
