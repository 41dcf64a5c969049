"""Amplitude and f-k spectra."""

from typing import Annotated

import numpy as np

from ..data.arrays import Array
from ..data.errors import SeisnbError
from ..data.gather import Gather
from ..data.grid import Grid
from ..data.limits import check_grid
from ..data.parameters import Param, checked
from .resampling import End, Start, window_samples


def _edge_taper(length: int, share: float = 0.1) -> Array:
    """Ones with sine-squared ends, against leakage from cutting a window out."""
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.sin(0.5 * np.pi * np.minimum(from_end / max(share * length / 2, 0.5), 1)) ** 2


@checked
def amplitude_spectrum(gather: Gather, start: Start = None, end: End = None) -> tuple[Array, Array]:
    """Frequencies in hertz, and the RMS over the live traces of their amplitude spectra.

    The scale is such that a sine wave through the whole window shows its amplitude.
    """
    from scipy.fft import rfft

    data = gather.data[:, window_samples(gather, start, end)]
    taper = _edge_taper(data.shape[1])
    power = np.zeros(data.shape[1] // 2 + 1)
    for first in range(0, len(data), 256):
        power += (np.abs(rfft(data[first : first + 256] * taper)) ** 2).sum(axis=0)
    live = max(np.count_nonzero(data.any(axis=1)), 1)
    return np.fft.rfftfreq(data.shape[1], gather.dt), 2 * np.sqrt(power / live) / taper.sum()


@checked
def fk_spectrum(
    gather: Gather,
    spacing: Annotated[
        float | None, Param("Trace spacing; by default from the headers", "m", above=0)
    ] = None,
) -> Grid:
    """Amplitude against wavenumber (x, cycles per metre) and frequency (y, hertz).

    Traces are placed on a regular grid by offset, or by midpoint where the offset does not vary, so a
    gap in a split spread stays a gap. With `spacing` they are taken in their order instead. An event
    whose time grows with position at velocity v lies along f = v k.
    """
    from scipy.fft import fftshift, ifft, next_fast_len, rfft

    if spacing:
        cells = np.arange(len(gather))
    else:
        by_midpoint = not np.ptp(gather.headers["offset"]) and gather.headers.has_positions
        positions = gather.headers["midpoint" if by_midpoint else "offset"]
        gaps = np.diff(np.unique(np.round(positions, 6)))
        if not len(gaps):
            raise SeisnbError(
                "fk_spectrum: the headers give no trace spacing. Assign a geometry, or give spacing."
            )
        # Offsets in whole metres alternate between 12 and 13 where the spacing is 12.5.
        spacing = float(gaps[np.abs(gaps / np.quantile(gaps, 0.5, method="lower") - 1) < 0.4].mean())
        cells = np.rint((positions - positions.min()) / spacing).astype(int)
    width = int(cells.max()) + 1
    check_grid("An f-k spectrum", 8 * width, gather.n_samples, "Take fewer traces, or give spacing.")
    regular = np.zeros((width, gather.n_samples))
    np.add.at(regular, cells, gather.data)
    regular /= np.maximum(np.bincount(cells), 1)[:, np.newaxis]
    across, down = _edge_taper(width, 0.3), _edge_taper(gather.n_samples)
    n_k = next_fast_len(max(2 * width, 128))
    spectrum = n_k * ifft(rfft(regular * np.outer(across, down)), n_k, axis=0)
    amplitude = 2 * np.abs(fftshift(spectrum, axes=0)) / (across.sum() * down.sum())
    return Grid(
        amplitude, fftshift(np.fft.fftfreq(n_k, spacing)), np.fft.rfftfreq(gather.n_samples, gather.dt)
    )
