"""A line on a regular grid with a source and a receiver at every station, as SRME needs it.

By reciprocity a trace is the same from either end. So a cell is [lower station, offset in stations],
and the other side of the spread, or the other shooting direction, needs no work of its own.
"""

from dataclasses import dataclass

import numpy as np

from ...data.arrays import Array, typical_spacing
from ...data.errors import SeisnbError, counted
from ...data.gather import Gather
from ...data.headers import Headers
from ...data.limits import check_memory
from .water import move_offsets

_NEIGHBOURS = 5  # traces of a CMP that a missing one is made from
_REACH = 4  # stations beyond a CMP's recorded offsets
_CURVATURE = 6e-8  # s/m². The spread of q: 2000 m/s at 1.6 s is this far from water.
_LEAST_SHOTS = 8


@dataclass(frozen=True, eq=False)
class Stations:
    spacing: float
    shape: tuple[int, int]
    station: Array  # of each recorded trace
    lag: Array

    @property
    def cells(self) -> Array:
        return self.station * self.shape[1] + self.lag


def lay_out(headers: Headers, n_samples: int, margin: float) -> Stations:
    """The grid, at the receiver spacing and `margin` metres longer at each end; or why there can be none."""
    offsets = np.abs(headers["offset"])
    lacking = (
        "no offsets"
        if not headers.has_offsets
        else "no usable coordinates"
        if not headers.has_positions
        else "coordinates that contradict their offsets"
        if np.median(np.abs(np.abs(headers["source"] - headers["receiver"]) - offsets)) > 0.1 * offsets.mean()
        else ""
    )
    if lacking:
        raise SeisnbError(
            f"SRME combines traces by where they were shot and recorded, and these have {lacking}. "
            "Assign a geometry first. For a few gathers, use mmo_decon or radon_demultiple."
        )
    sources, shot = np.unique(headers["source"].round(1), return_inverse=True)
    spacing = typical_spacing(headers["offset"][shot == np.bincount(shot).argmax()], default=0.0)
    if len(sources) < _LEAST_SHOTS or not spacing or np.ptp(sources) < offsets.max() / 4:
        raise SeisnbError(
            "SRME predicts a multiple from the shots that lie between its source and receiver. This has "
            f"{counted(len(sources), 'shot')} over {np.ptp(sources):,.0f} m, under a spread of "
            f"{offsets.max():,.0f} m. Give it a whole line: at least {_LEAST_SHOTS} shots of several channels, "
            "over a quarter of the spread. For a few gathers, use mmo_decon or radon_demultiple."
        )
    in_shot = np.diff(np.unique(headers["offset"][shot == np.bincount(shot).argmax()]))
    spacing = float(in_shot[np.abs(in_shot / spacing - 1) < 0.4].mean()) if len(in_shot) > 2 else spacing
    lag = np.floor(offsets / spacing + 0.499).astype(np.int64)
    lower = (headers["midpoint"] - lag * spacing / 2) / spacing
    lower = lower - np.angle(np.exp(2j * np.pi * lower).mean()) / (2 * np.pi)
    pad = int(np.ceil(margin / spacing))
    station = np.rint(lower - np.rint(lower.min())).astype(np.int64) + pad
    shape = int((station + lag).max()) + pad + 1, int(lag.max()) + 1
    check_memory(
        f"SRME on {shape[0]:,} stations",
        40 * shape[0] * shape[1] * n_samples,
        "Run it on part of the line.",
    )
    return Stations(spacing, shape, station, lag)


def to_grid(data: Array, gather: Gather, stations: Stations, velocity: float) -> Array:
    """The traces in their cells, as [station, offset, sample], with every empty cell filled."""
    n_stations, n_lags = stations.shape
    moved = move_offsets(data, gather, gather.headers["offset"], stations.lag * stations.spacing, velocity)
    live = np.flatnonzero(data.any(axis=1))
    cells, counts = stations.cells[live], np.bincount(stations.cells[live], minlength=n_stations * n_lags)
    grid: Array = np.zeros((len(counts), gather.n_samples), np.float32)
    if counts.max() > 1:
        np.add.at(grid, cells, moved[live] / counts[cells, np.newaxis].astype(np.float32))
    else:
        grid[cells] = moved[live]
    grid, known = grid.reshape(n_stations, n_lags, -1), counts.reshape(stations.shape) > 0
    known = _fill_within_cmps(grid, known, gather, stations.spacing, velocity)
    # What is left lies off the ends of the line. There the earth is taken to go on as it ends.
    for lag in np.flatnonzero(known.any(axis=0)):
        have, missing = np.flatnonzero(known[:, lag]), np.flatnonzero(~known[:, lag])
        grid[missing, lag] = grid[
            have[np.rint(np.interp(missing, have, np.arange(len(have)))).astype(int)], lag
        ]
    return grid


def from_grid(grid: Array, gather: Gather, stations: Stations, velocity: float) -> Array:
    offsets = gather.headers["offset"]
    return move_offsets(
        grid[stations.station, stations.lag], gather, stations.lag * stations.spacing, offsets, velocity
    )


def _fill_within_cmps(grid: Array, known: Array, gather: Gather, spacing: float, velocity: float) -> Array:
    """Make near offsets, missing shots and dead channels from the nearest offsets of their CMP.

    After NMO at the water's velocity, what is left of an event's moveout is q·x². At each frequency the
    missing trace is the least-squares prediction from its neighbours for a Gaussian spread of q. Only
    which offsets are there enters the weights, so they are shared along the line.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    n_stations, n_lags = known.shape
    nearest_lag = int(known.any(axis=0).argmax())
    patterns: dict[tuple[int, tuple[int, ...]], list[int]] = {}
    for midpoint in range(2 * n_stations):  # in half stations
        lags = np.arange(midpoint % 2, min(n_lags, midpoint + 1), 2)
        lags = lags[(midpoint - lags) // 2 < n_stations]
        have = lags[known[(midpoint - lags) // 2, lags]]
        if not len(have):
            continue
        # Beyond its recorded offsets a CMP says little, except across the near gap.
        first = 0 if have[0] <= 1.5 * nearest_lag + 8 else have[0] - _REACH
        for lag in np.setdiff1d(lags[(lags >= first) & (lags <= have[-1] + _REACH)], have):
            closest = np.sort(have[np.argsort(np.abs(have - lag), kind="stable")[:_NEIGHBOURS]])
            patterns.setdefault((int(lag), tuple(closest.tolist())), []).append(midpoint)

    known, size = known.copy(), next_fast_len(gather.n_samples + 64, real=True)
    omega = 2 * np.pi * np.fft.rfftfreq(size, gather.dt)[:, np.newaxis, np.newaxis]
    for (lag, sources), midpoints in patterns.items():
        squares = (np.array([*sources, lag]) * spacing) ** 2.0
        apart = omega * (squares[:, np.newaxis] - squares)
        covariance = np.exp(-0.5 * (apart * _CURVATURE) ** 2)
        weights = np.linalg.solve(
            covariance[:, :-1, :-1] + 1e-4 * np.eye(len(sources)), covariance[:, :-1, -1:]
        )
        middle, total = np.array(midpoints), 0.0
        for source, weight in zip(sources, weights[..., 0].T.astype(np.float32), strict=True):
            flat = move_offsets(grid[(middle - source) // 2, source], gather, source * spacing, 0.0, velocity)
            total = total + weight * rfft(flat, size)
        flat = np.ascontiguousarray(irfft(total, size)[:, : gather.n_samples])
        grid[(middle - lag) // 2, lag] = move_offsets(flat, gather, 0.0, lag * spacing, velocity)
        known[(middle - lag) // 2, lag] = True
    return known
