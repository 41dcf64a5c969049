"""Spiking and gapped Wiener-Levinson deconvolution, and the autocorrelations that guide them."""

from typing import Annotated, Literal

import numpy as np

from ...compute.compiled import allocating_kernel, clear, copy_into, in_parallel, kernel
from ...data.arrays import Array
from ...data.gather import Gather
from ...data.parameters import Param, step
from ..conditioning import keep_muted
from ..defaults import periods_param
from .design import (
    LEAST_PREWHITENING,
    LONGEST_FILTER,
    Channels,
    DesignEnd,
    DesignStart,
    KeepLevel,
    Length,
    Moveout,
    Prewhitening,
    design_data,
    design_windows,
    finished,
    lag_count,
    needs_for_channels,
    neighbourhoods,
)
from .direct import direct_errors
from .levinson import SLACK, correlate, design_wiener, subtract_convolved, whiten
from .multichannel import solve_block_toeplitz


@step()
def spiking_decon(
    gather: Gather,
    length: Length = None,
    prewhitening: Prewhitening = 0.01,
    *,
    start: DesignStart = None,
    end: DesignEnd = None,
    moveout: Moveout = 0.0,
    keep_level: KeepLevel = False,
) -> Gather:
    """Compress a minimum-phase wavelet to a spike, trace by trace.

    This is `predictive_decon` with a gap of one sample, and equals `supef maxlag=length`. It takes the
    reflectivity to be white and the wavelet to be the same throughout the design window.

    Returns
    -------
    Gather
        The deconvolved traces.

    References
    ----------
    Robinson and Treitel (1980)
    Peacock and Treitel (1969)

    Examples
    --------
    >>> wavelet = sn.Gather(0.5 ** np.arange(100), dt=0.004)  # 1, 0.5, 0.25, ...
    >>> abs(sn.spiking_decon(wavelet, length=0.004).data[0, :4]).round(1)
    array([1., 0., 0., 0.], dtype=float32)
    """
    spikes = predictive_decon(gather, gather.dt, length, prewhitening, start=start, end=end, moveout=moveout)
    return finished(gather, spikes.data, True) if keep_level else spikes


@step(needs_for_channels)
def predictive_decon(
    gather: Gather,
    gap: Annotated[
        float | None, periods_param("Prediction distance", 1, LONGEST_FILTER / 4, label="Prediction gap")
    ] = None,
    length: Annotated[
        float | None, periods_param("Length of the filter", 8, LONGEST_FILTER, label="Filter length")
    ] = None,
    prewhitening: Prewhitening = 0.01,
    channels: Channels = 1,
    *,
    start: DesignStart = None,
    end: DesignEnd = None,
    moveout: Moveout = 0.0,
    solver: Annotated[
        Literal["levinson", "direct"],
        Param(
            "Normal equations, or the recursion on errors; the result is the same",
            label="Solver",
            expert=True,
        ),
    ] = "levinson",
) -> Gather:
    """Remove from each trace what its past predicts: reverberations, and the wavelet's tail after the gap.

    With several channels the past of the neighbouring traces, in the gather's order, is used too. Dead
    traces are passed over, and muted zones stay zero.

    Returns
    -------
    Gather
        The prediction errors: the traces less what could be predicted.

    Notes
    -----
    e[t] = x[t] − Σ_c Σ_k h[c, k] x_c[t − gap − k], for lags from gap to gap + length − dt, where h
    minimises Σ e² over the design window, with zeros outside it (Vergne, 2017, 1.2.2; Lima, 2007,
    appendices A and B). The zero lag of each autocorrelation is multiplied by 1 + prewhitening.

    References
    ----------
    Peacock and Treitel (1969)
    Porsani and Ursin (2007)
    Lima (2007)
    Vergne (2017)

    Examples
    --------
    >>> ringing = np.zeros(500)
    >>> ringing[::25] = (-0.6) ** np.arange(20)  # an echo every 0.1 s
    >>> result = sn.predictive_decon(sn.Gather(ringing, dt=0.004), gap=0.08, length=0.04)
    >>> abs(result.data[0, :100:25]).round(1)
    array([1., 0., 0., 0.], dtype=float32)
    """
    n_gap, n_lags = lag_count(gather, "gap", gap), lag_count(gather, "length", length)
    windows = design_windows(gather, start, end, moveout, n_gap + n_lags - 1)
    prewhitening = max(prewhitening, LEAST_PREWHITENING)
    if channels > 1 or solver == "direct":
        traces, members = neighbourhoods(gather, windows, channels)
        out = gather.data.copy()
    else:  # alone, a dead trace simply gets a filter of zeros
        traces, members = np.arange(len(gather)), np.arange(len(gather))[:, np.newaxis]
        out = np.empty_like(gather.data)
    if solver == "direct":
        for trace, group in zip(traces, members, strict=True):
            out[trace] = direct_errors(
                gather.data[group], slice(*windows[trace]), n_gap, n_lags, prewhitening
            )
    elif len(traces):
        lags = np.full(len(gather), n_gap), np.full(len(gather), n_lags)
        predict_errors(design_data(gather), gather.data, members, windows, *lags, prewhitening, out)
    return gather.with_data(keep_muted(out, gather.data))


def predict_errors(
    design: Array,
    data: Array,
    members: Array,
    windows: Array,
    gaps: Array,
    lengths: Array,
    prewhitening: float,
    out: Array,
) -> None:
    """For each row of `members`, its first trace less what they predict of it; the lags are that trace's own."""
    n, channels, margin = data.shape[1], members.shape[1], int(gaps.max() + lengths.max()) + SLACK

    def some(start: int, stop: int) -> None:
        # Only the design needs float64: rounding in the convolution is no larger than that of the samples.
        groups, segments = members[start:stop], np.zeros((channels, n + margin))
        filters, r = np.zeros((len(groups), channels, lengths.max())), np.zeros((channels, channels, margin))
        solve = _design_alone if channels == 1 else _design_together
        solve(design, groups, windows, gaps, lengths, float(prewhitening), segments, r, filters)
        past = np.zeros(margin + n, np.float32)
        _subtract_predicted(data, groups, gaps, lengths, filters.astype(np.float32), past, out)

    in_parallel(some, len(members))


@kernel
def _cut_out(trace: Array, first: int, last: int, segment: Array) -> None:
    copy_into(segment, trace[first:last])
    clear(segment[last - first :])


@kernel
def _design_alone(
    design: Array,
    groups: Array,
    windows: Array,
    gaps: Array,
    lengths: Array,
    prewhitening: float,
    segments: Array,
    r: Array,
    filters: Array,
) -> None:
    for row in range(len(groups)):
        own = groups[row, 0]
        first, last = windows[own, 0], windows[own, 1]
        _cut_out(design[own], first, last, segments[0])
        design_wiener(
            segments[0], last - first, gaps[own], prewhitening, r[0, 0], filters[row, 0, : lengths[own]]
        )


@kernel
def _design_together(
    design: Array,
    groups: Array,
    windows: Array,
    gaps: Array,
    lengths: Array,
    prewhitening: float,
    segments: Array,
    r: Array,
    filters: Array,
) -> None:
    channels = groups.shape[1]
    for row in range(len(groups)):
        own = groups[row, 0]
        first, last, gap, length = windows[own, 0], windows[own, 1], gaps[own], lengths[own]
        for c in range(channels):
            _cut_out(design[groups[row, c]], first, last, segments[c])
        for a in range(channels):
            for b in range(channels):
                correlate(segments[a], segments[b], last - first, r[a, b, : length + 1])
            # Only the predicted channel needs later lags, and only those from the gap on.
            later = max(gap, length + 1)
            correlate(segments[a], segments[0, later:], last - first, r[a, 0, later : gap + length])
            whiten(r[a, a], prewhitening)
        solve_block_toeplitz(r, gap, length, filters[row])


@kernel
def _subtract_predicted(
    data: Array, groups: Array, gaps: Array, lengths: Array, filters: Array, past: Array, out: Array
) -> None:
    margin = len(past) - data.shape[1]
    for row in range(len(groups)):
        own = groups[row, 0]
        copy_into(out[own], data[own])
        for c in range(groups.shape[1]):
            copy_into(past[margin:], data[groups[row, c]])
            subtract_convolved(past, margin - gaps[own], filters[row, c, : lengths[own]], out[own])


@step()
def autocorrelation(
    gather: Gather,
    length: Annotated[float | None, periods_param("The longest lag", 18, 0.5, label="Longest lag")] = None,
    *,
    start: DesignStart = None,
    end: DesignEnd = None,
    moveout: Moveout = 0.0,
) -> Gather:
    """Each trace's autocorrelation over a design window, from lag zero, where it is scaled to 1.

    Returns
    -------
    Gather
        One autocorrelation for each trace, with the lag in the place of time.

    Examples
    --------
    >>> echo = sn.Gather([1, 0, -0.5, 0, 0, 0, 0, 0], dt=0.004)
    >>> print(sn.autocorrelation(echo, length=0.008).data[0, [0, 2]].round(2))
    [ 1.  -0.4]
    """
    out = np.empty((len(gather), lag_count(gather, "length", length) + 1), np.float32)
    in_parallel(_autocorrelate, len(out), gather.data, design_windows(gather, start, end, moveout, 1), out)
    return gather.with_data(out, t0=0.0)


@allocating_kernel
def _autocorrelate(start: int, stop: int, data: Array, windows: Array, out: Array) -> None:
    segment, lags = np.empty(data.shape[1] + out.shape[1] + SLACK), np.empty(out.shape[1])
    for trace in range(start, stop):
        first, last = windows[trace]
        _cut_out(data[trace], first, last, segment)
        correlate(segment, segment, last - first, lags)
        for lag in range(len(lags)):
            out[trace, lag] = lags[lag] / (lags[0] + 1e-300)
