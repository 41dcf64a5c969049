"""SRME's product P₀ P of the line with itself, a band of stations at a time."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...compute import engine as engines
from ...compute.compiled import in_parallel
from ...compute.engine import Store
from ...data.arrays import Array
from ...data.gather import Gather
from ...data.limits import check_memory
from .bands import TILE, Band, multiply_bands

_TRANSFORM_ROWS = 160
_WRAPPED = 0.01  # what is left of the part of the product that wraps around
_ROOM = 1.15  # the length of the transforms, in traces
_BAND_EDGE = 0.2  # the share of the frequencies over which the product fades out
_A_TILE = np.dtype((np.void, 8 * TILE))  # as one item, which numpy copies much sooner than its parts

Factor = Callable[[Array], Array]  # from cells to their traces; it must be fit for pickle


@dataclass(frozen=True)
class Product:
    """Works on cells as [station, offset in stations]. `margin` stations beyond a trace's ends hold bounces too."""

    n_samples: int
    reach: int
    margin: int
    fading_lags: float
    size: int
    damping: float  # σ, per sample
    delay: Array  # by frequency

    @classmethod
    def of(cls, axis: Gather, high: float, margin: int) -> "Product":
        """Exact up to the frequency `high`. One factor and the result lie on `axis`; the other starts at time zero."""
        from scipy.fft import next_fast_len

        size = next_fast_len(2 * axis.n_samples, real=True)
        no_delay = np.ones(np.count_nonzero(np.fft.rfftfreq(size, axis.dt) <= high), np.complex64)
        return cls(axis.n_samples, 0, margin, 0, size, 0.0, no_delay)

    @classmethod
    def damped(cls, axis: Gather, high: float, reach: int, margin: int, fading_lags: float) -> "Product":
        """For two factors on `axis`, whose last `fading_lags` offsets are tapered, with shorter transforms.

        The result lies on that axis too, longer by `reach` samples at each end, and ends at the frequency `high`.
        A product is twice as long as the traces, and its later half is not wanted. So the traces are damped by
        exp(−σ t), as their product then is: that half wraps around, and is too faint to matter.
        """
        from scipy.fft import next_fast_len

        shift, high = axis.t0 / axis.dt, min(high, 0.5 / axis.dt)
        size = next_fast_len(int(_ROOM * axis.n_samples + abs(shift)) + 2 * reach, real=True)
        damping, frequencies = -np.log(_WRAPPED) / size, np.fft.rfftfreq(size, axis.dt)
        frequencies = frequencies[frequencies <= high]
        # A sharp edge would ring, and undoing the damping would raise that.
        edge = np.sin(np.pi / 2 * np.minimum((1 - frequencies / high) / _BAND_EDGE, 1)) ** 2
        delay = edge * np.exp(-2j * np.pi * frequencies * axis.t0 - damping * shift)
        return cls(axis.n_samples, reach, margin, fading_lags, size, damping, delay.astype(np.complex64))

    def of_line(self, rows: Array, left: Factor, right: Factor) -> Store:
        """The product in every cell. `rows` gives for each cell the one that is read in its place."""
        n_stations, n_lags = rows.shape
        count = max(3 * engines.PIECE_SAMPLES // (n_lags * self.n_samples), n_lags // 2, 1)
        held = min(3 * count + 2 * self.margin + n_lags // 2, 3 * n_stations)
        check_memory(
            "SRME with so many channels",
            8 * held * n_lags * len(self.delay),
            "Drop the far offsets, or shorten the record.",
        )
        pieces = []
        for first in range(0, n_stations, count):
            wide = slice(max(first - self.margin, 0), first + count + n_lags - 1)
            pieces.append((wide.start, first - wide.start, min(count, n_stations - first), rows[wide]))
        parts = engines.engine().map(functools.partial(self._of_piece, left, right), pieces)
        return engines.engine().filled(rows.size, self.n_samples + 2 * self.reach, parts)

    def _of_piece(
        self, first: Factor, second: Factor, piece: tuple[int, int, int, Array]
    ) -> tuple[Array, Array]:
        """`count` stations of the product, from `lead` stations into `rows`, which begin at the station `origin`."""
        origin, lead, count, rows = piece
        n_lags, even = rows.shape[1], count + count % 2
        # Bounces beyond the ends of a trace fade out: they add little but aliasing. So do the far channels.
        lags = np.arange(-self.margin - 1, n_lags + 1)
        taper = np.sin(np.pi / 2 * np.minimum((lags + self.margin + 1) / (0.8 * self.margin + 1), 1)) ** 2
        taper *= np.sin(np.pi / 2 * np.minimum((n_lags - lags) / max(self.fading_lags, 1), 1)) ** 2

        def band(factor: Factor, n_ends: int, lags: Array, taper: Array, least: int) -> Band:
            """From each end of a trace to the bounces at these lags from it."""
            ends = lead + np.arange(n_ends)[:, np.newaxis]
            lower, upper = ends + np.minimum(lags, 0), ends + np.maximum(lags, 0)
            used = (lower >= 0) & (upper < len(rows)) & (upper - lower < n_lags) & (taper > 0)
            cells, places = np.unique(rows[lower[used], (upper - lower)[used]], return_inverse=True)
            numbers = np.zeros(used.shape, np.int64)
            numbers[used] = places
            return Band(self._spectra(factor, cells, least), numbers, (taper * used).astype(np.float32))

        right = band(second, even + n_lags, -lags[::-1], taper[::-1], 0)
        left = band(first, even, lags, taper, even * n_lags + 1)
        multiply_bands(left, right, n_lags)
        del right
        raw = self._traces(left.spectra[:, : count * n_lags])
        return (origin + lead) * n_lags + np.arange(len(raw)), raw

    def _spectra(self, factor: Factor, cells: Array, least: int) -> Array:
        """As [tile, cell, frequency in the tile], with room for at least so many cells."""
        from scipy.fft import rfft

        n_tiles = -(-len(self.delay) // TILE)
        out = np.empty((n_tiles, max(len(cells), least), TILE), np.complex64)
        damped = np.exp(-self.damping * np.arange(self.n_samples)).astype(np.float32)

        def transform(some: slice) -> None:
            given = factor(cells[some])[:, : self.n_samples]
            traces, n = np.zeros((len(given), self.size), np.float32), given.shape[1]
            np.multiply(given, damped[:n], out=traces[:, :n])
            spectra = rfft(traces)
            if spectra.shape[1] < n_tiles * TILE:
                spectra = np.pad(spectra, ((0, 0), (0, TILE)))
            out.view(_A_TILE)[:, some, 0] = spectra[:, : n_tiles * TILE].view(_A_TILE).T

        _by_rows(len(cells), transform)
        return out

    def _traces(self, tiles: Array) -> Array:
        from scipy.fft import irfft

        out = np.empty((tiles.shape[1], self.n_samples + 2 * self.reach), np.float32)
        restored = np.exp(self.damping * (np.arange(out.shape[1]) - self.reach)).astype(np.float32)

        def transform(some: slice) -> None:
            stored = tiles.view(_A_TILE)[:, some, 0].T.copy().view(np.complex64)
            spectra = np.zeros((len(stored), self.size // 2 + 1), np.complex64)
            np.multiply(stored[:, : len(self.delay)], self.delay, out=spectra[:, : len(self.delay)])
            traces = irfft(spectra, self.size)
            out[some, : self.reach] = traces[:, self.size - self.reach :]
            out[some, self.reach :] = traces[:, : self.n_samples + self.reach]
            out[some] *= restored

        _by_rows(len(out), transform)
        return out


def _by_rows(count: int, action: Callable[[slice], None]) -> None:
    """A few rows at a time, so that they stay in the processor's cache."""

    def work(start: int, stop: int) -> None:
        for first in range(start, stop, _TRANSFORM_ROWS):
            action(slice(first, min(first + _TRANSFORM_ROWS, stop)))

    in_parallel(work, count, grain=_TRANSFORM_ROWS)
