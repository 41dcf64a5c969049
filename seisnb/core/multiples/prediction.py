"""Predicting surface multiples from the data alone."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from ...data.arrays import Array
from ...data.compiled import in_parallel, kernel
from ...data.errors import SeisnbError
from ...data.gather import Gather
from ...data.parameters import Param, step
from ...data.progress import advance
from ..decon.design import lag_count, length_param
from ..spectra import amplitude_spectrum
from .regular import from_grid, lay_out, to_grid
from .water import SeaFloor, WaterVelocity, dominant_period, fade_in, move_offsets, sea_floor_times

Iterations = Annotated[
    int, Param("Each one gets the next order of multiple right", low=1, high=20, slider=(1, 8))
]
Aperture = Annotated[
    float,
    Param(
        "How far beyond source and receiver a bounce may lie; more for steep dips",
        "m",
        low=0,
        high=10_000,
        slider=(0, 1500),
    ),
]
SourceLength = Annotated[float | None, length_param("Length of the filter that undoes the source", 0.2, 0.1)]
Dimensions = Annotated[
    Literal["2d", "1d"], Param("Across traces, or each trace with itself as over a flat earth")
]

_OFFSET_GROUPS = 3
_DESIGN_SAMPLES = 200_000  # in each group
_REWEIGHTINGS = 2


@dataclass
class _Domain:
    """Where the prediction is made: `data[..., sample]` and how it relates to the recorded traces."""

    data: Array
    offsets: Array  # broadcasts against data[..., 0]
    cells: Array  # of each recorded trace, counted through the flattened data
    first_multiple: Array  # for each recorded trace, its time there
    product: Callable[[Array, Array], Array]
    back: Callable[[Array], Array]


@step("line")
def predict_multiples(
    gather: Gather,
    iterations: Iterations = 4,
    aperture: Aperture = 500.0,
    source_length: SourceLength = None,
    *,
    dimensions: Dimensions = "2d",
    water_velocity: WaterVelocity = 1500.0,
    horizon: SeaFloor = None,
) -> Gather:
    """The surface multiples of a marine line, matched to it by one filter: the first half of `srme`.

    Notes
    -----
    M = A · P₀ P and P₀ ← P − M, starting from P₀ = P (Vergne, 2017, equations 1.70 and 1.76). At each
    frequency P is the matrix of all sources against all receivers, and A undoes the source and the
    ghosts. With dimensions="1d" the product is of each trace with itself after NMO, which sums the
    series 1.71. A is the filter that leaves the least of P in the L1 norm; it changes slowly with
    offset, as the ghosts do. Nothing above the sea floor is used, and nothing above its first multiple
    is predicted.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    stations = lay_out(gather.headers, gather.n_samples, aperture) if dimensions == "2d" else None
    reach, n = lag_count(gather, "source_length", source_length) // 2, gather.n_samples
    floor, period = sea_floor_times(gather, horizon, water_velocity), dominant_period(gather)
    offsets, peak = np.abs(gather.headers["offset"]), np.abs(gather.data).max() or np.float32(1)
    data = gather.data / peak
    fade_in(data, gather, np.hypot(floor, offsets / water_velocity) - 2.5 * period, period)

    def first_multiple(offsets: Array | float) -> Array:
        return 0.9 * np.hypot(2 * floor, offsets / water_velocity) - 2 * period  # early, to allow for dip

    if stations:
        domain = _Domain(
            to_grid(data, gather, stations, water_velocity),
            stations.spacing * np.arange(stations.shape[1]),
            stations.cells,
            first_multiple(offsets),
            _banded_product(stations.shape[1], round(aperture / stations.spacing)),
            lambda grid: from_grid(grid, gather, stations, water_velocity),
        )
    else:
        domain = _Domain(
            move_offsets(data, gather, offsets, 0.0, water_velocity),
            offsets,
            np.arange(len(gather)),
            first_multiple(0.0),
            np.multiply,
            lambda flat: move_offsets(flat, gather, 0.0, offsets, water_velocity),
        )
    size = next_fast_len(2 * n + reach + int(abs(gather.t0) / gather.dt), real=True)
    frequencies = np.fft.rfftfreq(size, gather.dt)
    frequencies = frequencies[frequencies <= _highest_frequency(gather)]

    def spectra(traces: Array) -> Array:
        return _by_rows(
            traces, len(frequencies), np.complex64, lambda rows: rfft(rows, size)[..., : len(frequencies)]
        )

    # A product of two records that start at t0 starts at twice that.
    total = spectra(domain.data)
    left, total = total, total * np.exp(-2j * np.pi * frequencies * gather.t0).astype(np.complex64)
    matcher = _Matcher(gather, domain, reach, size, period)
    for iteration in range(iterations):
        advance(iteration / iterations)
        predicted = domain.product(left, total)
        predicted *= matcher.responses(predicted)
        multiples = _by_rows(predicted, n, np.float32, lambda rows: irfft(rows, size)[..., :n])
        if iteration + 1 < iterations:
            left = spectra(domain.data - multiples)
    out = domain.back(multiples) * peak
    fade_in(out, gather, first_multiple(offsets), period)
    out[~gather.data.any(axis=1)] = 0
    return gather.with_data(out)


def _highest_frequency(gather: Gather) -> float:
    frequencies, amplitudes = amplitude_spectrum(gather[:: max(len(gather) // 200, 1)])
    return float(frequencies[amplitudes >= 2e-3 * amplitudes.max()][-1])


def _by_rows(source: Array, width: int, dtype: type, transform: Callable[[Array], Array]) -> Array:
    """A transform of the last axis, on a few traces at a time so that its padding stays small."""
    rows = source.reshape(-1, source.shape[-1])
    out: Array = np.empty((len(rows), width), dtype)

    def work(start: int, stop: int) -> None:
        for first in range(start, stop, 128):
            out[first : min(first + 128, stop)] = transform(rows[first : min(first + 128, stop)])

    in_parallel(work, len(rows), grain=128)
    return out.reshape(*source.shape[:-1], width)


def _banded_product(n_lags: int, margin: int) -> Callable[[Array, Array], Array]:
    """Bounces beyond the ends of a trace fade out: they add little but aliasing. So do the far channels."""
    lags = np.arange(-margin, n_lags)
    taper = np.sin(np.pi / 2 * np.minimum((lags + margin + 1) / (0.8 * margin + 1), 1)) ** 2
    taper *= np.sin(np.pi / 2 * np.minimum((n_lags - lags) / max(n_lags / 13, 1), 1)) ** 2

    def product(left: Array, right: Array) -> Array:
        out = np.zeros_like(left)
        in_parallel(_product, len(out), left, right, taper.astype(np.float32), margin, out, grain=4)
        return out

    return product


@kernel
def _product(start: int, stop: int, left: Array, right: Array, taper: Array, margin: int, out: Array) -> None:
    """The band of the matrix product, for all frequencies at once; its cost is linear in the line's length."""
    n_stations, n_lags, n_frequencies = out.shape
    for a in range(start, stop):
        for b in range(a, min(a + n_lags, n_stations)):
            total = out[a, b - a]
            for k in range(
                max(a - margin, b - n_lags + 1, 0), min(b + margin, a + n_lags - 1, n_stations - 1) + 1
            ):
                weight = taper[k - a + margin] * taper[b - k + margin]
                x, y = left[min(a, k), abs(k - a)], right[min(b, k), abs(b - k)]
                for f in range(n_frequencies):
                    total[f] += weight * x[f] * y[f]


class _Matcher:
    """Designs A on a fixed sample of the recorded traces, with one filter for each range of offsets."""

    def __init__(self, gather: Gather, domain: _Domain, reach: int, size: int, period: float) -> None:
        self._domain, self._reach, self._size = domain, reach, size
        live = np.flatnonzero(gather.data.any(axis=1))
        chosen = np.random.default_rng(0).permutation(live)[
            : _OFFSET_GROUPS * _DESIGN_SAMPLES // gather.n_samples + 1
        ]
        offsets = np.abs(gather.headers["offset"])
        chosen = chosen[np.argsort(offsets[chosen], kind="stable")]
        self._cells = domain.cells[chosen]
        self._data = domain.data.reshape(-1, gather.n_samples)[self._cells]
        # Late multiples count as much as early ones, as they do on a gained display.
        self._weights = (gather.times.clip(0) * (self._data != 0)).astype(np.float32)
        fade_in(self._weights, gather, domain.first_multiple[chosen], period)
        if np.count_nonzero(self._weights) < 20 * (2 * reach + 1):
            raise SeisnbError(
                "The record ends before the first sea-floor multiple, or is muted there, so there is nothing to "
                "match a prediction to. Check the sea floor's horizon."
            )
        self._groups = np.array_split(
            np.arange(len(chosen)), min(_OFFSET_GROUPS, len(np.unique(offsets[chosen])))
        )
        centres = [offsets[chosen[group]].mean() for group in self._groups]
        self._blend = np.array(
            [np.interp(domain.offsets, centres, row) for row in np.eye(len(centres))], np.float32
        ).T

    def responses(self, predicted: Array) -> Array:
        """A's spectrum at each of the domain's offsets."""
        from scipy.fft import irfft, rfft

        reach, n = self._reach, self._data.shape[1]
        traces = irfft(predicted.reshape(-1, predicted.shape[-1])[self._cells], self._size)
        shifted = np.lib.stride_tricks.sliding_window_view(
            traces.take(np.arange(-reach, n + reach), axis=1), 2 * reach + 1, axis=1
        )
        filters = np.zeros((len(self._groups), self._size))
        for group, coefficients in zip(self._groups, filters, strict=True):
            used = self._weights[group] > 0
            weights = self._weights[group][used]
            coefficients[np.arange(reach, -reach - 1, -1)] = _least_absolute(
                shifted[group[0] : group[-1] + 1][used] * weights[:, np.newaxis],
                self._data[group][used] * weights,
            )
        return self._blend @ rfft(filters)[:, : predicted.shape[-1]].astype(np.complex64)


def _least_absolute(columns: Array, wanted: Array) -> Array:
    weights, coefficients = np.ones_like(wanted), np.zeros(columns.shape[1])
    for _ in range(1 + _REWEIGHTINGS):
        weighted = columns * weights[:, np.newaxis]
        normal = (weighted.T @ weighted).astype(float)
        if not normal.any():
            break
        damping = 1e-4 * normal.diagonal().mean() * np.eye(len(normal))
        coefficients = np.linalg.solve(normal + damping, weighted.T @ (wanted * weights))
        residual = np.abs(wanted - columns @ coefficients.astype(np.float32))
        weights = ((residual / (residual.mean() or 1)) ** 2 + 0.1) ** -0.25
    return coefficients
