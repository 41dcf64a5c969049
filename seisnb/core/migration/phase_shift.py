"""Gazdag's migration: the section is continued downwards, one plane wave at a time."""

import numpy as np

from ...compute.compiled import allocating_kernel, in_parallel, kernel, thread_count
from ...compute.progress import advance
from ...data.arrays import Array
from ...data.gather import Gather
from ...data.parameters import step
from ..midpoints import Spacing
from ..moveout import VelocityArgument
from ..velocities import depths_of_times
from .aperture import Dip, fading_sines
from .regular import RegularSection
from .velocity import Scale, scaled_field

_LAYER = 8  # samples that share one interval velocity
_LAYERS_ABOVE = 12
_PADDING = 1.3  # in time. A wave fades out while it crosses the padding, so that it never comes round again.
_ROUNDS = 8  # so that progress moves, and Cancel answers


@step("line", reduces=True)
def phase_shift_migration(
    gather: Gather,
    velocity: VelocityArgument,
    dip: Dip = 80.0,
    spacing: Spacing = None,
    scale: Scale = 1.0,
) -> Gather:
    """Time migration of a stack that bends the rays: exact at all dips where the velocity changes only with depth.

    It takes RMS velocities, averages them along the line, and gets interval velocities by Dix's equation.

    Returns
    -------
    Gather
        The migrated section.

    Notes
    -----
    Each step Δτ downwards multiplies the spectrum by exp(i ω Δτ √(1 − u² k² / (4 ω²))), with the interval velocity u.
    The image at τ is the sum over ω, which is the wavefield at time zero (Gazdag, 1978).

    References
    ----------
    Gazdag (1978)
    Dix (1955)

    Examples
    --------
    >>> section = sn.synthetics.diffractor_gather([(2000, 300)], survey="zero offset", aperture=800, receivers=41)
    >>> image = sn.phase_shift_migration(section, 2000)
    >>> trace, sample = np.unravel_index(abs(image.data).argmax(), image.data.shape)
    >>> print(image.headers["midpoint"][trace], image.times[sample].round(1))
    2000.0 0.3
    """
    from scipy.fft import fft, ifft, next_fast_len, rfft

    section = RegularSection.of(gather, spacing, "phase_shift_migration")
    dt, n = section.dt, section.data.shape[1]
    length = 2 * next_fast_len(int(_PADDING * n / 2) + _LAYER, real=True)
    # The time before a late first sample is crossed in a few thick layers.
    thick = np.linspace(0, section.t0, _LAYERS_ABOVE, endpoint=False) if section.t0 > dt / 2 else np.empty(0)
    edges = np.r_[thick, section.t0 + dt * np.arange(0, n + _LAYER, _LAYER)]
    below = np.r_[0, edges[edges > 0]]
    depths = depths_of_times(
        section.mean_velocities(scaled_field(velocity, scale), below, "phase_shift_migration"), below
    )
    # Root mean squares over each layer, in which nothing moves before time zero.
    underground = np.maximum(np.diff(edges.clip(0)), 1e-6 * dt)
    half_speeds = np.diff(np.interp(edges, below, depths)) / np.sqrt(underground * np.diff(edges))

    longest = np.sqrt((section.t0 + length * dt) ** 2 - max(section.t0, 0) ** 2)
    farthest = np.sqrt(np.average(half_speeds**2, weights=underground)) * longest * fading_sines(dip)[1]
    width, workers = section.padded_width(farthest, "phase_shift_migration"), thread_count()
    spectrum = fft(rfft(section.data, length, workers=workers), width, axis=0, workers=workers)
    spectrum[:, 1:-1] *= 2  # for the negative frequencies, which are the mirror image of the others
    spectrum /= length
    cutoffs = 2 * np.pi * np.abs(np.fft.fftfreq(width))[:, np.newaxis] * half_speeds * dt / section.spacing
    delays = _cross_at_once(spectrum, cutoffs[:, : len(thick)], section.t0 / dt / _LAYERS_ABOVE)
    cutoffs = np.ascontiguousarray(cutoffs[:, len(thick) :])
    image = np.zeros((width, n), np.complex64)
    for turn in range(_ROUNDS):
        advance(turn / _ROUNDS)
        rows = np.random.default_rng(0).permutation(width)[
            turn::_ROUNDS
        ]  # shuffled, as the steep ones end early
        in_parallel(_continue_down, len(rows), rows, spectrum, cutoffs, fading_sines(dip), delays, image)
    return section.restored(ifft(image, axis=0, workers=workers)[: len(section.data)].real)


def _cross_at_once(spectrum: Array, cutoffs: Array, thickness: float) -> Array:
    """Continue through layers of so many samples, and give the samples by which each wave lags a vertical one."""
    omega = np.linspace(1e-9, np.pi, spectrum.shape[1])  # radians per sample
    lags, phases = np.zeros((2, *spectrum.shape))
    for cutoff in cutoffs.T:
        cosine = np.sqrt(np.maximum(1 - (cutoff[:, np.newaxis] / omega) ** 2, 1e-12))
        lags += thickness * (1 / cosine - 1)
        phases += thickness * omega * (cosine - 1)
    if cutoffs.size:
        spectrum *= np.exp(1j * phases)
    return lags.astype(np.float32)


@allocating_kernel
def _continue_down(
    start: int,
    stop: int,
    rows: Array,
    spectrum: Array,
    cutoffs: Array,
    sines: tuple[float, float],
    delays: Array,
    image: Array,
) -> None:
    """One wavenumber at a time. `cutoffs` are u k / 2 in radians per sample, as [wavenumber, layer].

    Real and imaginary parts are kept apart, which lets the compiler work on eight frequencies at once.
    """
    count, n_steps = spectrum.shape[1], image.shape[1]
    one, zero = np.float32(1), np.float32(0)
    omega = (np.pi / (count - 1) * np.arange(count) + 1e-9).astype(np.float32)
    real, imaginary, gain = (
        np.empty(count, np.float32),
        np.empty(count, np.float32),
        np.empty(count, np.float32),
    )
    cos, sin, travelled = (
        np.empty(count, np.float32),
        np.empty(count, np.float32),
        np.empty(count, np.float32),
    )
    lost, dip_fade = np.float32(sines[1]), np.float32(1 / (sines[1] - sines[0]))
    period, time_fade = np.float32(2 * (count - 1)), np.float32(1 / (2 * (count - 1) - n_steps))
    for row in rows[start:stop]:
        for i in range(count):
            real[i], imaginary[i] = spectrum[row, i].real, spectrum[row, i].imag
            gain[i], travelled[i] = one, delays[row, i]
        lowest = 0
        for layer in range(cutoffs.shape[1]):
            cutoff = np.float32(cutoffs[row, layer])
            for i in range(np.uint32(lowest), np.uint32(count)):
                sine = cutoff / omega[i]
                cosine = np.sqrt(max(one - sine * sine, np.float32(1e-8)))
                travelled[i] += np.float32(_LAYER) / cosine
                gain[i] = max(
                    min(gain[i], (lost - sine) * dip_fade, (period - travelled[i]) * time_fade), zero
                )
                cos[i], sin[i] = _turn(omega[i] * cosine)
            while lowest < count and gain[lowest] == 0:
                lowest += 1
            for sample in range(layer * _LAYER, min((layer + 1) * _LAYER, n_steps)):
                total_real, total_imaginary = zero, zero
                for i in range(np.uint32(lowest), np.uint32(count)):
                    a, b = real[i], imaginary[i]
                    total_real += gain[i] * a
                    total_imaginary += gain[i] * b
                    real[i], imaginary[i] = a * cos[i] - b * sin[i], a * sin[i] + b * cos[i]
                image[row, sample] = complex(total_real, total_imaginary)


@kernel
def _turn(angle: np.float32) -> tuple[np.float32, np.float32]:
    """Cosine and sine from 0 to π, by Taylor's series around π/2. The library's own would take most of the time."""
    x = angle - np.float32(np.pi / 2)
    even, odd = np.float32(1), np.float32(1)
    for order in (12, 10, 8, 6, 4, 2):
        even = np.float32(1) - even * x * x * np.float32(1 / (order * (order - 1)))
        odd = np.float32(1) - odd * x * x * np.float32(1 / (order * (order + 1)))
    return -x * odd, even
