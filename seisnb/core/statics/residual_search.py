"""The search for the station shifts that give the stack its greatest power."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...compute.compiled import allocating_kernel, kernel
from ...compute.progress import advance
from ...data.arrays import Array
from .residual_layout import Layout, NullSpace
from .residual_skips import mending_shifts, step_correlations
from .residual_spectra import delay_filters, matched_weights

_MIXING = 0.3  # the weight in a pilot of the next CMP; that of the one after it is the square, and so on
_MIXED_CMPS = 4  # on each side; beyond them the weight is negligible
_LEAST_ROUGHNESS = 0.05  # periods: how far a station is always free to differ from its neighbours
_PULL = 1.5  # towards the neighbours, in log-odds for each roughness of distance
_SWEEPS_TO_A_CHECK = 3  # for skipped cycles


class Comparison(NamedTuple):
    """A station's traces beside the stack of all others."""

    cmps: slice  # those that the station reaches
    own: Array  # [cmp, frequency]: what the station adds to them, before its own shift
    cross: Array  # by frequency: the cross-spectrum of that with the pilots
    variance: Array  # by frequency: the variance that `cross` would have between unrelated traces


class StackPowerSearch:
    """Shifts each station in turn to where its traces best match the stack of all others.

    While a station's correlation has several likely peaks, its traces enter the stack at all of them, each with its
    probability. A doubtful station so blurs the pilots a little, but does not draw others into a skipped cycle.

    Attributes
    ----------
    shifts : seconds by station.
    significance : the peak of each station's last correlation, in standard deviations of a chance correlation.
    """

    def __init__(
        self, layout: Layout, frequencies: Array, trials: Array, period: float, shifts: Array
    ) -> None:
        self.layout, self.frequencies, self.trials, self.period = layout, frequencies, trials, period
        self.shifts = shifts.copy()
        self.significance = np.zeros(len(shifts))
        self._filters = delay_filters(shifts, frequencies)  # what each station does to its traces
        self._trial_filters = delay_filters(trials, frequencies)
        self._weights = np.zeros(len(frequencies), np.float32)
        self._neighbours = np.concatenate([_neighbours(stations) for stations in layout.kinds])
        self._random = np.random.default_rng(0)

    def run(self, spectra: Array, certainties: Sequence[float]) -> None:
        """One sweep over the stations for each certainty: the most log-odds that a correlation peak may claim."""
        null_space = NullSpace(self.layout, _energies(spectra))
        self._sweep(spectra, self.stack(spectra), None)
        for number, certainty in enumerate(certainties):
            self._sweep(spectra, self.stack(spectra), certainty)
            if number % _SWEEPS_TO_A_CHECK == 1 and number < len(certainties) - 1:
                self._add(self._mending_shifts(spectra))
            self._add(-null_space.part_of(self.shifts))
            advance((number + 1) / len(certainties))

    def stack(self, spectra: Array, traces: Array | None = None) -> Array:
        """[cmp, frequency]: the sum of these traces, or of all, with the present shifts."""
        layout = self.layout
        total = np.zeros((layout.cmp.max() + 1, len(self.frequencies)), np.complex64)
        traces = np.arange(len(spectra)) if traces is None else traces
        _stack(spectra, traces, layout.source, layout.receiver, layout.cmp, self._filters, total)
        return total

    def signal_band(self) -> Array:
        """A filter that favours the frequencies at which the traces agree."""
        return np.sqrt(self._weights)

    def _add(self, shifts: Array) -> None:
        self.shifts += shifts
        self._filters *= delay_filters(shifts, self.frequencies)

    def _mending_shifts(self, spectra: Array) -> Array:
        steps = step_correlations(self.layout, spectra, self._filters, self.stack(spectra))
        return mending_shifts(self.layout, *steps, self._weights, self.frequencies, self.period)

    def _sweep(self, spectra: Array, stack: Array, certainty: float | None) -> None:
        """Without a certainty nothing is moved, and only the frequencies are weighed."""
        departures = np.abs(self.shifts - self.shifts[self._neighbours].mean(axis=1))
        roughness = max(1.5 * np.median(departures), _LEAST_ROUGHNESS * self.period)
        agreement, variance = np.zeros((2, len(self.frequencies)))
        # In the order of the line, errors would be swept along it.
        for station in self._random.permutation(len(self.shifts)):
            compared = self._take_out(station, spectra, stack)
            agreement += (compared.cross * self._filters[station]).real
            variance += compared.variance
            if certainty is not None:
                self._move(station, compared, certainty, roughness)
            _add_filtered(stack[compared.cmps], compared.own, self._filters[station])
        self._weights = matched_weights(agreement, variance)

    def _take_out(self, station: int, spectra: Array, stack: Array) -> Comparison:
        """Remove a station's traces from the stack, or they would match themselves best where they are."""
        layout, traces = self.layout, self.layout.traces_of(station)
        cmp = layout.cmp[traces]
        cmps = slice(max(cmp.min() - _MIXED_CMPS, 0), cmp.max() + _MIXED_CMPS + 1)
        far_end = layout.far_end(station)[traces]
        own = np.zeros_like(stack[cmps])
        _gather_own(spectra, traces, far_end, cmp - cmps.start, self._filters, own)
        _add_filtered(stack[cmps], own, -self._filters[station])
        return Comparison(cmps, own, *_correlate(own, stack[cmps], np.float32(_MIXING)))

    def _move(self, station: int, compared: Comparison, certainty: float, roughness: float) -> None:
        by_chance = np.sqrt(compared.variance @ self._weights**2 / 2)
        score = (self._trial_filters @ (compared.cross * self._weights)).real / (by_chance or 1)
        self.significance[station] = score.max()
        peak = max(score.max(), 1)
        # A matched filter's log-likelihood is its score times the score of the true signal.
        log_odds = score * min(peak, certainty / peak)
        # Where the line's statics are smooth, it takes strong evidence to differ from the neighbours.
        expected = self.shifts[self._neighbours[station]].mean()
        log_odds -= _PULL * np.hypot(1, (self.trials - expected) / roughness)
        probability = np.exp(np.maximum(log_odds - log_odds.max(), -30)).astype(np.float32)
        probability /= probability.sum()
        self.shifts[station] = probability @ self.trials
        self._filters[station] = probability @ self._trial_filters


def _neighbours(stations: Array) -> Array:
    """[station, 4]: the two on each side, mirrored at the ends of the line."""
    return np.lib.stride_tricks.sliding_window_view(np.pad(stations, 2, "reflect"), 5)[:, [0, 1, 3, 4]]


def _energies(spectra: Array) -> Array:
    parts = spectra.view(np.float32)
    return np.einsum("ij,ij->i", parts, parts).astype(float) + 1e-30


@kernel
def _stack(
    spectra: Array, traces: Array, source: Array, receiver: Array, cmp: Array, filters: Array, total: Array
) -> None:
    for trace in traces:
        row, spectrum = total[cmp[trace]], spectra[trace]
        at_source, at_receiver = filters[source[trace]], filters[receiver[trace]]
        for f in range(len(row)):
            row[f] += spectrum[f] * at_source[f] * at_receiver[f]


@kernel
def _gather_own(
    spectra: Array, traces: Array, far_end: Array, rows: Array, filters: Array, own: Array
) -> None:
    """Sum one station's traces by CMP, each with the shift of its other end."""
    for i in range(len(traces)):
        row, spectrum, shift = own[rows[i]], spectra[traces[i]], filters[far_end[i]]
        for f in range(len(row)):
            row[f] += spectrum[f] * shift[f]


@kernel
def _add_filtered(stack: Array, own: Array, shift: Array) -> None:
    for cmp in range(len(stack)):
        row, part = stack[cmp], own[cmp]
        for f in range(len(shift)):
            row[f] += part[f] * shift[f]


@allocating_kernel
def _correlate(own: Array, stack: Array, mixing: np.float32) -> tuple[Array, Array]:
    """The cross-spectrum of `own` with the pilots, summed over the CMPs, and its variance by chance.

    A pilot is its CMP's stack with a little of the neighbours'. That ties together the odd and the even CMPs, which
    in many layouts share no station.
    """
    n_cmps, n = stack.shape
    parts = stack.view(np.float32)  # real and imaginary, which are mixed alike
    pilots, from_right = np.zeros((n_cmps + 1, 2 * n), np.float32), np.zeros(2 * n, np.float32)
    for cmp in range(n_cmps):
        for i in range(2 * n):
            pilots[cmp + 1, i] = parts[cmp, i] + mixing * pilots[cmp, i]
    cross, variance = np.zeros(n, np.complex64), np.zeros(n, np.float32)
    for cmp in range(n_cmps - 1, -1, -1):
        for i in range(2 * n):
            pilots[cmp + 1, i] += from_right[i]
            from_right[i] = mixing * (from_right[i] + parts[cmp, i])
        pilot = pilots[cmp + 1].view(np.complex64)
        for f in range(n):
            product = own[cmp, f] * np.conj(pilot[f])
            cross[f] += product
            variance[f] += product.real * product.real + product.imag * product.imag
    return cross, variance
