"""Spiking deconvolution with one operator for each shot and each receiver, not for each trace."""

import functools
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np

from ...compute.compiled import allocating_kernel, copy_into, in_parallel, kernel
from ...compute.engine import chunks, engine, later
from ...compute.progress import sharing
from ...data.arrays import Array
from ...data.errors import SeisnbError
from ...data.gather import Gather
from ...data.parameters import Param, step
from ...data.sorting import sort_index
from ...data.traces import Traces, require_traces
from ..conditioning import keep_muted
from .design import (
    LEAST_PREWHITENING,
    DesignEnd,
    DesignStart,
    KeepLevel,
    Length,
    Moveout,
    Prewhitening,
    design_windows,
    lag_count,
)
from .levinson import SLACK, solve_toeplitz, subtract_convolved
from .predictive import autocorrelation

_SWEEPS = 12


@step("line")
def surface_consistent_decon(
    gather: Traces,
    length: Length = None,
    prewhitening: Prewhitening = 0.01,
    *,
    receivers: Annotated[
        Literal["position", "channel"],
        Param("What a receiver is: a place on the ground, or a streamer's channel", label="Receivers by"),
    ] = "position",
    offset_term: Annotated[
        bool, Param("Also remove how the spectrum changes with offset", label="Offset term", expert=True)
    ] = False,
    start: DesignStart = None,
    end: DesignEnd = None,
    moveout: Moveout = 0.0,
    keep_level: KeepLevel = False,
) -> Gather:
    """Spiking deconvolution of a line, with operators that depend only on shot and receiver.

    Noise or geology on one trace hardly changes its operator, as it does in `spiking_decon`.

    Returns
    -------
    Gather
        The deconvolved traces.

    Notes
    -----
    The logarithm of each trace's power spectrum, as its prediction-error filter gives it, is fitted as
    average + shot + receiver + offset by Gauss-Seidel sweeps. The operator is the minimum-phase inverse
    of the first three terms. The offset term is always fitted, so that it does not leak into the
    others. Vergne (2017, 2.3.4) uses a commercial program of this kind as the baseline.

    References
    ----------
    Taner and Koehler (1981)
    Levin (1984)
    Vergne (2017)

    Examples
    --------
    >>> line = sn.synthetics.marine_line(shots=4, channels=8, n_samples=400).data
    >>> sn.surface_consistent_decon(line, length=0.08, receivers="channel").data.shape
    (32, 400)
    """
    require_traces(gather, "surface_consistent_decon")
    n_lags, headers = lag_count(gather, "length", length), gather.headers
    design_windows(gather, start, end, moveout, n_lags)  # refuses a window that is too short
    if receivers == "position" and not headers.has_positions:
        raise SeisnbError(
            "surface_consistent_decon needs coordinates to tell the receivers apart. Assign a geometry, "
            "or give receivers='channel'."
        )
    # Offset goes first: what could be either a receiver's or an offset's doing is then not removed.
    keys = ["offset", "shot", "receiver"]
    if receivers == "channel":  # on a streamer the channel fixes the offset, so there is only one such term
        keys, offset_term = ["shot", "channel"], True
    groups = np.array([sort_index(headers, key).gather_of_trace() for key in keys])
    parts = chunks(len(gather), gather.n_samples)
    reads = [later(gather, some) for some in parts]

    analyse = functools.partial(_log_spectra, length, prewhitening, start, end, moveout)
    sums, live = [np.zeros((group.max() + 1, _spectrum_size(n_lags) // 2 + 1)) for group in groups], []
    with sharing(0, 0.5):
        for some, (is_live, spectra) in zip(parts, engine().map(analyse, reads), strict=True):
            live.append(some[is_live])
            for total, group in zip(sums, groups, strict=True):
                total += _membership(group[live[-1]], len(total)) @ spectra
    average, terms = _fitted_terms(sums, groups[:, np.concatenate(live)])

    removed = slice(not offset_term, None)
    pieces = [
        (read, [_used_rows(*pair) for pair in zip(terms[removed], groups[removed, some], strict=True)])
        for read, some in zip(reads, parts, strict=True)
    ]
    store, energies = engine().store(len(gather), gather.n_samples), np.zeros(2)
    with sharing(0.5, 0.5):
        results = engine().map(functools.partial(_deconvolved, average, n_lags), pieces)
        for some, (data, before_and_after) in zip(parts, results, strict=True):
            store.write(some, data)
            energies += before_and_after
    if keep_level and energies[1] > 0:
        for some in parts:
            store.write(some, store.read(some) * np.float32(np.sqrt(energies[0] / energies[1])))
    return engine().result(gather, store)


def _spectrum_size(n_lags: int) -> int:
    return 8 * (n_lags + 1)


def _log_spectra(
    length: float | None,
    prewhitening: float,
    start: float | None,
    end: float | None,
    moveout: float,
    read: Callable[[], Gather],
) -> tuple[Array, Array]:
    """Which of these traces are live in the design window, and the logarithms of their power spectra."""
    from scipy.fft import rfft

    lags = autocorrelation(read(), length, start=start, end=end, moveout=moveout).data.astype(float)
    live = lags[:, 0] != 0
    lags[:, 0] *= 1 + max(prewhitening, LEAST_PREWHITENING, 1e-6)  # float32 lags need that much
    filters = _error_filters(lags[live]).astype(np.float32)
    return live, -2 * np.log(np.abs(rfft(filters, _spectrum_size(lags.shape[1] - 1))))


def _membership(group: Array, count: int) -> Any:
    """A sparse matrix of ones, on [group, trace]."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(group)), (group, np.arange(len(group)))), (count, len(group)))


def _fitted_terms(sums: list[Array], groups: Array) -> tuple[Array, list[Array]]:
    """The average spectrum, and each key's terms, from the sums of the spectra in each of its groups.

    A term is its group's mean less the means of the other terms there. Those need only the number of traces that
    any two groups share, so the traces' own spectra are not kept.
    """
    members = [_membership(group, len(total)) for group, total in zip(groups, sums, strict=True)]
    shared = [[one @ other.T for other in members] for one in members]
    average, terms = sums[0].sum(axis=0) / max(groups.shape[1], 1), [np.zeros_like(total) for total in sums]
    for _ in range(_SWEEPS):
        for key, total in enumerate(sums):
            counts = shared[key][key].diagonal()[:, np.newaxis]
            modelled = counts * average + sum(
                pair @ term for pair, term in zip(shared[key], terms, strict=True)
            )
            terms[key] += (total - modelled) / np.maximum(counts, 1)
    return average, terms


def _used_rows(term: Array, group: Array) -> tuple[Array, Array]:
    """The rows of a term that some traces need, and each one's place among them."""
    used, places = np.unique(group, return_inverse=True)
    return term[used].astype(np.float32), places


def _deconvolved(
    average: Array, n_lags: int, piece: tuple[Callable[[], Gather], list[tuple[Array, Array]]]
) -> tuple[Array, list[float]]:
    """The samples, and their energy before and after."""
    from scipy.fft import irfft

    gather, modelled = piece[0](), average + sum(rows[places] for rows, places in piece[1])
    filters = _error_filters(irfft(np.exp(modelled), _spectrum_size(n_lags))[:, : n_lags + 1])
    out = np.empty_like(gather.data)
    in_parallel(_apply, len(out), gather.data, filters, out)
    keep_muted(out, gather.data)
    return out, [np.einsum("ij,ij->", each, each, dtype=np.float64) for each in (gather.data, out)]


def _error_filters(lags: Array) -> Array:
    """The prediction-error filter (1, −h₁, …) of each row of autocorrelation."""
    filters = np.ones(lags.shape)
    in_parallel(_solve_rows, len(lags), np.ascontiguousarray(lags), filters, grain=256)
    filters[:, 1:] *= -1
    return filters


@kernel
def _solve_rows(start: int, stop: int, lags: Array, filters: Array) -> None:
    for row in range(start, stop):
        solve_toeplitz(lags[row], lags[row, 1:], filters[row, 1:])


@allocating_kernel
def _apply(start: int, stop: int, data: Array, filters: Array, out: Array) -> None:
    margin = filters.shape[1] + SLACK
    past, result = np.zeros(margin + data.shape[1]), np.empty(data.shape[1])
    for trace in range(start, stop):
        copy_into(past[margin:], data[trace])
        result[:] = 0
        subtract_convolved(past, margin, -filters[trace], result)
        copy_into(out[trace], result)
