"""Velocity spectra by any of the coherence measures."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from ..compute.compiled import allocating_kernel, copy_into, in_parallel
from ..data.arrays import Array
from ..data.gather import Gather
from ..data.grid import SPECTRUM_AXES, Grid
from ..data.parameters import Param, checked
from .coherence import Window, semblance
from .measures import MEASURES, Measure, coherence
from .moveout import INTERPOLATION_MARGIN, Stretch, interpolate, sinc_table

_FEWEST_TRACES = 5
_LONGEST_HALF = 15  # samples; a longer window is read at every second or third sample


@checked
def velocity_spectrum(
    gather: Gather,
    velocities: Annotated[ArrayLike, Param("The velocities to try", "m/s")],
    measure: Annotated[
        Measure, Param("Semblance, or one of the sharper MUSIC measures", label="Coherence measure")
    ] = "semblance",
    window: Window = None,
    stretch: Stretch = 1.5,
    weighted: Annotated[
        bool,
        Param(
            "Multiply a MUSIC measure by semblance, against its false peaks",
            label="Semblance weight",
            expert=True,
            applies=lambda given: given.get("measure") != "semblance",
        ),
    ] = True,
) -> Grid:
    """Coherence along each hyperbola, on (velocity, zero-offset time).

    "semblance" is `semblance`. "s-music" and "t-music" are the measures of `diffraction_image`, on the
    moved-out window; unweighted they run from 1 up, and are best seen in decibels.

    Returns
    -------
    Grid
        The measure, with the velocities as `x` and the gather's times as `y`.

    References
    ----------
    Taner and Koehler (1969)
    Schmidt (1986)
    Biondi and Kostov (1989)

    Examples
    --------
    >>> offsets, times = np.arange(0, 1200, 50.0), 0.004 * np.arange(300)
    >>> traces = sn.synthetics.ricker(times - np.hypot(0.8, offsets / 2000)[:, None], 25)
    >>> cmp = sn.Gather(traces, dt=0.004, headers={"offset": offsets, "cdp": 1})
    >>> spectrum = sn.velocity_spectrum(cmp, [1900, 2000, 2100], "t-music")
    >>> print(spectrum.x[spectrum.data[:, 200].argmax()])  # at 0.8 s
    2000.0
    """
    assert window is not None
    plain = semblance(gather, velocities, window, stretch)
    if measure == "semblance":
        return plain
    live = gather.data.any(axis=1)
    padded = np.zeros((np.count_nonzero(live), gather.n_samples + INTERPOLATION_MARGIN), np.float32)
    padded[:, 3 : 3 + gather.n_samples] = gather.data[live] / max(float(np.abs(gather.data).max()), 1e-37)
    half = int(np.clip(round(window / gather.dt / 2), 1, gather.n_samples))
    stride = -(-half // _LONGEST_HALF)
    out = np.ones_like(plain.data)
    geometry = np.abs(gather.headers["offset"][live]) / gather.dt, plain.x, gather.times / gather.dt
    # Where semblance is this low, so is the product; skipping those saves most of the time.
    wanted = plain.data > (1.5 / max(len(padded), 1) if weighted else -1)
    settings = stretch or np.inf, half // stride, stride, MEASURES.index(measure)
    in_parallel(_spectrum, len(out), padded, *geometry, *settings, wanted, sinc_table(), out)
    return Grid(out * plain.data if weighted else out, plain.x, plain.y, (*SPECTRUM_AXES, measure.upper()))


@allocating_kernel
def _spectrum(
    start: int,
    stop: int,
    padded: Array,
    offsets: Array,
    velocities: Array,
    times: Array,
    stretch: float,
    half: int,
    stride: int,
    measure: int,
    wanted: Array,
    table: Array,
    out: Array,
) -> None:
    n, size, margin = len(times), 2 * half + 1, half * stride
    moved, steps, places = np.zeros(n + 4 * margin, np.float32), np.empty(n, np.uint64), np.empty(n)
    # Every window's matrix is made of the same products of a sample with the next few, so those are summed once.
    products, sums, counts = (
        np.empty((size, n + 2 * margin), np.float32),
        np.empty(n + 2 * margin),
        np.empty(n),
    )
    gram, total, work = np.empty((size, size)), np.empty(size), np.empty((2, size))
    for k in range(start, stop):
        products[:], sums[:], counts[:] = 0, 0, 0
        for trace in range(len(padded)):
            delay = (offsets[trace] / velocities[k]) ** 2
            for i in range(n):
                time = np.sqrt(times[i] ** 2 + delay)
                places[i] = time - times[0] if times[i] > 0 and time <= stretch * times[i] else -1
            interpolate(padded[trace], places, table, steps, moved[margin:])
            for lag in range(size):
                row, later = products[lag], moved[lag * stride :]
                for i in range(n + 2 * margin):
                    row[i] += moved[i] * later[i]
            for i in range(n):
                sums[margin + i] += moved[margin + i]
                counts[i] += moved[margin + i] != 0
        for i in range(n):
            # A window that a mute or the record's end has all but emptied would agree with anything.
            if (
                wanted[k, i]
                and margin <= i < n - margin
                and min(counts[i - margin], counts[i + margin]) >= _FEWEST_TRACES
            ):
                count = counts[i - margin : i + margin + 1].max()
                copy_into(total, sums[i : i + 2 * margin + 1 : stride])
                for a in range(size):
                    for b in range(a, size):
                        gram[a, b] = gram[b, a] = products[b - a, i + a * stride]
                out[k, i] = coherence(measure, gram, total, count, 1e-3, work)
