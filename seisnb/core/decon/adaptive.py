"""Deconvolution whose filter follows a wavelet that changes with time."""

from typing import Annotated

import numpy as np

from ...compute.compiled import allocating_kernel, copy_into, in_parallel
from ...data.arrays import Array
from ...data.errors import SeisnbError
from ...data.gather import Gather
from ...data.parameters import Param, step
from ..defaults import periods_long, periods_param
from .design import (
    LEAST_PREWHITENING,
    LONGEST_FILTER,
    Channels,
    KeepLevel,
    Prewhitening,
    design_data,
    finished,
    lag_count,
    needs_for_channels,
    neighbourhoods,
)
from .levinson import SLACK, correlate, design_wiener, subtract_convolved, whiten
from .multichannel import solve_block_toeplitz

_WINDOW_PERIODS = 30


@step(needs_for_channels)
def adaptive_decon(
    gather: Gather,
    length: Annotated[
        float | None, periods_param("Length of the filter", 1.8, LONGEST_FILTER / 2, label="Filter length")
    ] = None,
    window: Annotated[
        float | None, periods_param("Length of the sliding window", _WINDOW_PERIODS, label="Sliding window")
    ] = None,
    channels: Channels = 1,
    prewhitening: Prewhitening = 0.01,
    *,
    gap: Annotated[
        float | None,
        Param(
            "Prediction distance; by default one sample",
            "s",
            above=0,
            slider=lambda g: (g.dt, periods_long(g, 4)),
            auto=lambda g: g.dt,
            label="Prediction gap",
            expert=True,
        ),
    ] = None,
    overlap: Annotated[
        float,
        Param(
            "Share of a window that the next one has too; 1 slides by one sample",
            low=0.5,
            high=1,
            label="Window overlap",
            expert=True,
        ),
    ] = 0.85,
    taper: Annotated[
        bool,
        Param(
            "Fade each window's ends, in the design and in the average", label="Taper windows", expert=True
        ),
    ] = True,
    keep_level: KeepLevel = False,
) -> Gather:
    """Spiking or gapped deconvolution in a sliding window, with the outputs of all windows averaged.

    Returns
    -------
    Gather
        The deconvolved traces.

    Notes
    -----
    Each window gets the prediction-error filter of `predictive_decon`, and each sample becomes the mean
    of its deconvolutions by the windows that hold it (Vergne, 2017, 1.4). The source slides by one
    sample and cuts windows off sharply: overlap=1, taper=False. The sharp cut leaks into weak
    frequencies, so the default is a sine taper. The filter always sees the real samples before a window.

    References
    ----------
    Clarke (1968)
    Vergne (2017)

    Examples
    --------
    >>> wavelet = sn.synthetics.phase_wavelet("minimum")
    >>> model = sn.synthetics.convolved_traces(wavelet, traces=2, q=60)
    >>> result = sn.adaptive_decon(model.data)
    >>> for traces in (model.data, result):  # how like the reflectivity they are
    ...     print(np.corrcoef(traces.data[0], model.reflectivity.data[0])[0, 1].round(1))
    0.1
    0.4
    """
    assert window is not None
    n_gap, n_lags = lag_count(gather, "gap", gap), lag_count(gather, "length", length)
    width = round(min(window / gather.dt, gather.n_samples))
    is_default, good_width = window == periods_long(gather, _WINDOW_PERIODS), 8 * (n_gap + n_lags)
    if is_default and width < 2 * (n_gap + n_lags) and good_width <= gather.n_samples:
        width = good_width  # the default makes room for a long filter
    if width < 2 * (n_gap + n_lags):
        raise SeisnbError(
            f"adaptive_decon: a window of {width * gather.dt:g} s is too short for a filter that reaches over "
            f"{(n_gap + n_lags) * gather.dt:g} s. Make it at least twice that; eight times is a good size."
        )
    count = int(np.ceil((gather.n_samples - width) / max((1 - overlap) * width, 1))) + 1
    firsts = np.rint(np.linspace(0, gather.n_samples - width, count)).astype(np.int64)
    shape = np.sin(np.pi * (np.arange(width) + 0.5) / width) if taper else np.ones(width)
    traces, members = neighbourhoods(gather, np.tile([0, gather.n_samples], (len(gather), 1)), channels)
    out = gather.data.copy()
    if len(traces):
        places, errors = np.searchsorted(traces, members), np.zeros((len(traces), gather.n_samples))
        # Zeros before a trace are its past; those after a window are what its correlations run into.
        margin = n_gap + n_lags + SLACK
        past, design = (
            np.pad(gather.data[traces].astype(float), ((0, 0), (margin, 0))),
            design_data(gather)[traces],
        )
        prewhitening = float(max(prewhitening, LEAST_PREWHITENING))

        def some(start: int, stop: int) -> None:
            groups = places[start:stop]
            near = slice(groups.min(), groups.max() + 1)
            segments = np.zeros((near.stop - near.start, width + margin))
            filters, groups = np.empty((*groups.shape, n_lags)), groups - near.start
            design_filters = _design_alone if groups.shape[1] == 1 else _design_together
            for first in firsts:
                np.multiply(design[near, first : first + width], shape, out=segments[:, :width])
                design_filters(segments, groups, width, n_gap, prewhitening, filters)
                _add_errors(past[near], groups, filters, n_gap, first, shape**2, errors[start:stop])

        in_parallel(some, len(traces), grain=2)
        out[traces] = errors / np.bincount(
            np.add.outer(firsts, np.arange(width)).ravel(), np.tile(shape**2, count)
        )
    return finished(gather, out, keep_level)


@allocating_kernel
def _design_alone(
    segments: Array, groups: Array, width: int, gap: int, prewhitening: float, filters: Array
) -> None:
    r = np.empty(gap + filters.shape[2])
    for row in range(len(groups)):
        design_wiener(segments[groups[row, 0]], width, gap, prewhitening, r, filters[row, 0])


@allocating_kernel
def _design_together(
    segments: Array, groups: Array, width: int, gap: int, prewhitening: float, filters: Array
) -> None:
    """The filters of one window. Neighbouring groups share most pairs of traces, which are correlated once."""
    channels, length = filters.shape[1], filters.shape[2]
    pairs, r = (
        np.empty((len(segments), 2 * channels - 1, length + 1)),
        np.zeros((channels, channels, gap + length)),
    )
    for a in range(len(segments)):
        for b in range(max(a - channels + 1, 0), min(a + channels, len(segments))):
            correlate(segments[a], segments[b], width, pairs[a, b - a + channels - 1])
        whiten(pairs[a, channels - 1], prewhitening)
    # Only the predicted channel needs later lags, and only those from the gap on.
    later = max(gap, length + 1)
    for row in range(len(groups)):
        group = groups[row]
        for a in range(channels):
            for b in range(channels):
                copy_into(r[a, b], pairs[group[a], group[b] - group[a] + channels - 1])
            correlate(segments[group[a]], segments[group[0], later:], width, r[a, 0, later:])
        solve_block_toeplitz(r, gap, length, filters[row])


@allocating_kernel
def _add_errors(
    past: Array, groups: Array, filters: Array, gap: int, first: int, weights: Array, totals: Array
) -> None:
    """Add each group's weighted prediction error in the window that starts at the sample `first`."""
    origin, error = past.shape[1] - totals.shape[1] + first, np.empty(len(weights))
    for row in range(len(groups)):
        copy_into(error, past[groups[row, 0], origin : origin + len(error)])
        for c in range(groups.shape[1]):
            subtract_convolved(past[groups[row, c]], origin - gap, filters[row, c], error)
        part = totals[row, first:]
        for i in range(len(error)):
            part[i] += error[i] * weights[i]
