"""Amplitude and f-k spectra."""

from typing import Annotated

import numpy as np

from ..data.arrays import Array
from ..data.gather import Gather
from ..data.grid import Grid
from ..data.limits import check_grid
from ..data.parameters import Param, checked
from .panels import Nodes
from .resampling import End, Start, window_samples


def _edge_taper(length: int, share: float = 0.1) -> Array:
    """Ones with sine-squared ends, against leakage from cutting a window out."""
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.sin(0.5 * np.pi * np.minimum(from_end / max(share * length / 2, 0.5), 1)) ** 2


@checked
def amplitude_spectrum(gather: Gather, start: Start = None, end: End = None) -> tuple[Array, Array]:
    """Frequencies in hertz, and the RMS over the live traces of their amplitude spectra.

    The scale is such that a sine wave through the whole window shows its amplitude.

    Returns
    -------
    frequencies : array
        In hertz, from 0 to Nyquist.
    amplitudes : array
        One for each frequency.

    Examples
    --------
    >>> tone = sn.Gather(3 * np.sin(2 * np.pi * 25 * 0.004 * np.arange(500)), dt=0.004)
    >>> frequencies, amplitudes = sn.amplitude_spectrum(tone)
    >>> print(frequencies[amplitudes.argmax()].round(), amplitudes.max().round())
    25.0 3.0
    """
    data = gather.data[:, window_samples(gather, start, end)]
    return _mean_amplitudes(data, gather.dt, data.shape[1])


@checked
def quick_spectrum(gather: Gather, start: Start = None, end: End = None) -> tuple[Array, Array]:
    """`amplitude_spectrum` for a curve on the screen, at frequencies that are quick to transform to."""
    from scipy.fft import next_fast_len

    data = gather.data[:, window_samples(gather, start, end)]
    return _mean_amplitudes(data, gather.dt, next_fast_len(data.shape[1], real=True))


def _mean_amplitudes(data: Array, dt: float, size: int) -> tuple[Array, Array]:
    from scipy.fft import rfft

    taper, power = _edge_taper(data.shape[1]), np.zeros(size // 2 + 1)
    for first in range(0, len(data), 256):
        power += (np.abs(rfft(data[first : first + 256] * taper, size)) ** 2).sum(axis=0)
    live = max(int(np.count_nonzero(data.any(axis=1))), 1)
    return np.fft.rfftfreq(size, dt), 2 * np.sqrt(power / live) / taper.sum()


@checked
def fk_spectrum(
    gather: Gather,
    spacing: Annotated[
        float | None, Param("Trace spacing; by default from the headers", "m", above=0, label="Trace spacing")
    ] = None,
) -> Grid:
    """Amplitude against wavenumber (x, cycles per metre) and frequency (y, hertz).

    Traces are placed on a regular grid by offset, or by midpoint where that varies more, so a
    gap in a split spread stays a gap. With `spacing` they are taken in their order instead. An event
    whose time grows with position at velocity v lies along f = v k.

    Returns
    -------
    Grid
        The amplitudes.

    Examples
    --------
    >>> x, times = 5.0 * np.arange(64)[:, None], 0.004 * np.arange(250)
    >>> spectrum = sn.fk_spectrum(sn.Gather(np.cos(2 * np.pi * 20 * (times - x / 400)), dt=0.004), spacing=5)
    >>> i, j = np.unravel_index(spectrum.data.argmax(), spectrum.data.shape)
    >>> print(spectrum.x[i].round(2), spectrum.y[j].round())
    0.05 20.0
    """
    from scipy.fft import fftshift, ifft, next_fast_len, rfft

    nodes = Nodes.under(gather, spacing, "fk_spectrum")
    width = nodes.width
    check_grid("An f-k spectrum", 8 * width, gather.n_samples, "Take fewer traces, or give spacing.")
    regular = nodes.gridded(gather.data.astype(float))
    across, down = _edge_taper(width, 0.3), _edge_taper(gather.n_samples)
    n_k = next_fast_len(max(2 * width, 128))
    spectrum = n_k * ifft(rfft(regular * np.outer(across, down)), n_k, axis=0)
    amplitude = 2 * np.abs(fftshift(spectrum, axes=0)) / (across.sum() * down.sum())
    return Grid(
        amplitude,
        fftshift(np.fft.fftfreq(n_k, nodes.spacing)),
        np.fft.rfftfreq(gather.n_samples, gather.dt),
        ("Wavenumber (1/m)", "Frequency (Hz)", "Amplitude"),
    )
