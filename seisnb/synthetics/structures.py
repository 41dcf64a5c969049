"""The models of Farias (2008): curved layers, small faults, channels and a salt dome, by Kirchhoff modelling."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from ..compute.compiled import allocating_kernel, in_parallel, kernel
from ..data.arrays import Array
from ..data.gather import Gather
from ..data.grid import MODEL_LABELS, Grid
from ..data.limits import check_memory
from ..data.parameters import Param, checked

Structure = Literal["curved layers", "faults", "channels", "salt dome", "thin beds"]
_LENGTH, _BOTTOM = 6000.0, 2600.0
_BEYOND = 2000.0  # m that the layers go on past each end of the line
_POINT_SPACING = 6.25  # m between the points that a reflector is made of
_OVERSAMPLING = 4
_FAULTS = {1200.0: 5.0, 2400.0: 10.0, 3600.0: 20.0, 4800.0: 30.0}  # position and throw
_CHANNELS = (
    (1500.0, 200.0),
    (3000.0, 500.0),
    (4500.0, 1000.0),
)  # centre and width, from the top reflector down


@dataclass(frozen=True)
class StructuralLine:
    """A synthetic line and its truth.

    Attributes
    ----------
    data : the traces in CMP order, with their geometric spreading. The full fold runs from x = 0 to 6000 m.
    model : the velocities, on (x, depth).
    depths : the reflectors' depths as [reflector, x], at the model's x.
    edges : where a fault or a channel ends a reflector, as rows of (x, vertical two-way time).

    Examples
    --------
    >>> earth = sn.synthetics.structural_line("thin beds", channels=2, frequency=5)
    >>> earth.model.labels
    ('Along the line (m)', 'Depth (m)', 'Interval velocity (m/s)')
    """

    data: Gather
    model: Grid
    depths: Array
    edges: Array


def _layers(name: str, x: Array) -> tuple[list[float], Array, Array, list[tuple[int, float]]]:
    """The velocities from the top down; each reflector's depths and strengths; and its edges, as reflector and x."""
    flat, edges = np.ones((3, len(x))), []
    strengths = flat * [[0.1], [0.1], [0.1]]

    def bump(centre: float, width: float) -> Array:
        return np.exp(-(((x - centre) / width) ** 2))

    if name == "curved layers":
        ramp = np.clip((x - 2700) / 600, 0, 1)  # a fault plane that dips at 25°
        curves = [
            650 - 110 * bump(1900, 1100) + 70 * bump(4500, 1200),
            1130 + 280 * ramp - 0.02 * x,
            1950 - 170 * bump(3600, 1500),
        ]
        return [2000, 2400, 2800, 3200], np.array(curves), strengths, []
    if name == "salt dome":
        return (
            [2000, 2400, 3800, 3000],
            np.array([450 * flat[0], 1500 - 650 * bump(3000, 1100), 2200 * flat[0]]),
            strengths * [[1], [2], [-1.5]],
            [],
        )
    depths = flat * [[700], [1250], [1850]]
    if name == "faults":
        depths += sum(throw * (x > position) for position, throw in _FAULTS.items())
        edges = [(reflector, position) for reflector in range(3) for position in _FAULTS]
    elif name == "channels":
        for reflector, (centre, width) in enumerate(_CHANNELS):
            strengths[reflector, np.abs(x - centre) < width / 2] = 0
            edges += [(reflector, centre - width / 2), (reflector, centre + width / 2)]
    else:  # pairs of reflectors that close up along the line, from 40 m to nothing
        gaps = 40 * np.clip(1 - x / _LENGTH, 0.02, 1.2)
        depths = np.array([top + extra for top in depths + 0.02 * x for extra in (0, gaps)])
        return [2200] * 7, depths, np.full(depths.shape, 0.1), []
    return [2000, 2200, 2400, 2600], depths, strengths, edges


@checked
def structural_line(
    name: Annotated[Structure, Param("The earth")] = "curved layers",
    signal_to_noise: Annotated[
        float | None,
        Param("The strongest amplitude over √2 times the noise's RMS; None for no noise", above=0),
    ] = 50.0,
    channels: Annotated[int, Param("Receivers, 50 m apart like the shots", low=2, high=240)] = 40,
    frequency: Annotated[float, Param("Peak frequency of the Ricker wavelet", "Hz", 5, 60)] = 30.0,
    q: Annotated[float | None, Param("Quality factor; None for no absorption", low=10)] = None,
    seed: Annotated[int, Param("Seed of the noise", low=0)] = 0,
) -> StructuralLine:
    """Primaries and their diffractions over one of Farias's models, or over thinning beds, with CMPs 25 m apart.

    "faults" has throws of 5, 10, 20 and 30 m, and "channels" gaps of 200, 500 and 1000 m in three reflectors.

    Returns
    -------
    StructuralLine
        The traces and their truth.

    Notes
    -----
    Each trace is the Kirchhoff integral over the reflectors for point sources,
    Σ Δl R v₁ (cos θ_s + cos θ_r) / (2 sqrt(2π σ_s σ_r (σ_s + σ_r))), half differentiated, where σ = ∫ v ds along a ray.
    The rays are the fastest through the layers above, by Fermat's principle. R does not change with angle.

    References
    ----------
    Farias (2008)

    Examples
    --------
    >>> earth = sn.synthetics.structural_line("thin beds", channels=2, frequency=5)
    >>> print(sn.fold(earth.data)[1].max())
    1
    """
    dt, n_samples = 0.004, 551
    cdp, channel = (
        each.ravel() for each in np.meshgrid(np.arange(241), np.arange(1, channels + 1), indexing="ij")
    )
    cdp, channel = cdp[(cdp + channel) % 2 == 0], channel[(cdp + channel) % 2 == 0]
    check_memory("That synthetic line", 64 * len(cdp) * n_samples, "Use fewer channels.")
    sx, gx = 25.0 * (cdp - channel), 25.0 * (cdp + channel)
    stations, ends = np.unique([sx, gx], return_inverse=True)
    x = np.arange(-_BEYOND, _LENGTH + _BEYOND, _POINT_SPACING) + _POINT_SPACING / 2
    speeds, depths, strengths, edges = _layers(name, x)
    fade = np.sin(0.5 * np.pi * np.minimum(np.minimum(x - x[0], x[-1] - x) / (0.6 * _BEYOND), 1)) ** 2

    spikes = np.zeros((len(cdp), _OVERSAMPLING * (n_samples + 50)), np.float32)
    rays = np.zeros(
        (len(stations), len(x), 4)
    )  # time, σ, and the sine and cosine of the direction of arrival
    for number, (speed, depth, strength) in enumerate(zip(speeds, depths, strengths, strict=False)):
        above, rays = rays, np.empty_like(rays)
        if number and len(set(speeds[: number + 1])) > 1:
            in_parallel(_descend, len(stations), above, x, depths[number - 1], depth, float(speed), rays)
        else:
            length = np.hypot(x - stations[:, None], depth)
            rays = np.stack(
                [length / speed, length * speed, (x - stations[:, None]) / length, depth / length], axis=-1
            )
        before, after = np.diff(depth, prepend=depth[0]), np.diff(depth, append=depth[-1])
        slope = (
            np.where(np.abs(before) < np.abs(after), before, after) / _POINT_SPACING
        )  # a fault's face reflects nothing
        facing = np.maximum(rays[..., 3] - slope * rays[..., 2], 0)
        weights = strength * fade * speeds[0] * _POINT_SPACING / (2 * np.sqrt(2 * np.pi))
        in_parallel(
            _scatter, len(spikes), ends.reshape(2, -1), rays, facing, weights, _OVERSAMPLING / dt, spikes
        )
    data = _with_wavelet(spikes, dt, n_samples, frequency, q)
    if signal_to_noise:
        data += (
            np.abs(data).max()
            / np.sqrt(2)
            / signal_to_noise
            * np.random.default_rng(seed).standard_normal(data.shape)
        )

    headers = {
        "sx": sx,
        "gx": gx,
        "offset": gx - sx,
        "cdp": cdp + 1,
        "tracf": channel,
        "fldr": (cdp - channel + channels) // 2 + 1,
    }
    grid_x, grid_z = np.arange(-500, _LENGTH + 501, 12.5), np.arange(0, _BOTTOM + 1, 5.0)
    on_grid = _layers(name, grid_x)[1]
    vertical = 2 * np.cumsum(np.diff(depths, axis=0, prepend=0) / np.array(speeds[:-1])[:, None], axis=0)
    return StructuralLine(
        Gather(data, dt, headers=headers),
        Grid(np.take(speeds, (grid_z >= on_grid[..., None]).sum(axis=0)), grid_x, grid_z, MODEL_LABELS),
        on_grid,
        np.reshape(
            [(position, np.interp(position, x, vertical[reflector])) for reflector, position in edges],
            (-1, 2),
        ),
    )


def _with_wavelet(spikes: Array, dt: float, n_samples: int, frequency: float, q: float | None) -> Array:
    from scipy.fft import irfft, rfft

    length = 1024
    f = np.fft.rfftfreq(length, dt)
    ricker = 2 / np.sqrt(np.pi) * f**2 / frequency**3 * np.exp(-((f / frequency) ** 2)) / dt
    response = ricker * np.sqrt(2j * np.pi * f) / np.sinc(f * dt / _OVERSAMPLING) ** 2
    data = irfft(rfft(spikes, _OVERSAMPLING * length)[:, : len(f)] * response.astype(np.complex64), length)[
        :, :n_samples
    ]
    if q:  # each sample spreads by the zero-phase filter exp(−π f t / Q) of its time
        times = dt * np.arange(n_samples)[:, np.newaxis]
        data = data @ irfft(np.exp(-np.pi * f * times * (1 / q + 2j)), length)[:, :n_samples].astype(
            np.float32
        )
    return np.ascontiguousarray(data)


@allocating_kernel
def _descend(
    start: int, stop: int, above: Array, x: Array, top: Array, base: Array, speed: float, out: Array
) -> None:
    """From the rays at a layer's top to those at its base, each through the point that gives the least time."""
    for station in range(start, stop):
        times = np.ascontiguousarray(above[station, :, 0])
        for point in range(len(x)):
            best, least = 0, np.inf
            for stride, first, end in ((8, 0, len(x)), (1, -1, -1)):  # coarsely, then around the best
                for through in range(
                    first if stride > 1 else max(best - 8, 0),
                    end if stride > 1 else min(best + 9, len(x)),
                    stride,
                ):
                    time = (
                        times[through] + np.hypot(x[point] - x[through], base[point] - top[through]) / speed
                    )
                    if time < least:
                        best, least = through, time
            across, down = x[point] - x[best], base[point] - top[best]
            length = np.hypot(across, down)
            out[station, point, 0], out[station, point, 1] = least, above[station, best, 1] + length * speed
            out[station, point, 2], out[station, point, 3] = across / length, down / length


@kernel
def _scatter(
    start: int,
    stop: int,
    ends: Array,
    rays: Array,
    facing: Array,
    weights: Array,
    per_second: float,
    out: Array,
) -> None:
    for trace in range(start, stop):
        source, receiver = ends[0, trace], ends[1, trace]
        for point in range(len(weights)):
            place = (rays[source, point, 0] + rays[receiver, point, 0]) * per_second
            if place < out.shape[1] - 1:
                there, back, sample = rays[source, point, 1], rays[receiver, point, 1], int(place)
                size = (
                    weights[point]
                    * (facing[source, point] + facing[receiver, point])
                    / np.sqrt(there * back * (there + back))
                )
                out[trace, sample] += size * (1 - place + sample)
                out[trace, sample + 1] += size * (place - sample)
