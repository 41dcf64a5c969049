"""Predicting surface multiples from the data alone."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from ...compute.engine import Store, bundled, engine, later
from ...compute.progress import sharing
from ...data.arrays import Array
from ...data.gather import Gather
from ...data.horizon import Horizon
from ...data.parameters import Param, step
from ...data.sorting import sort_index
from ...data.traces import Traces, require_traces
from ..conditioning import rounded
from ..decon.design import lag_count
from ..defaults import periods_param
from .gridded import Gridded, gridded
from .matching import Matcher, Prediction
from .product import Factor, Product
from .shallow import FLOOR_LASTS
from .water import SeaFloor, WaterVelocity, fade_in, move_offsets

_FADING_LAGS = 1 / 13  # the share of the offsets over which the far end of the spread is tapered

Iterations = Annotated[
    int,
    Param(
        "Each iteration gets the next order of multiple right",
        low=1,
        high=20,
        slider=(1, 8),
        label="Iterations",
    ),
]
Aperture = Annotated[
    float | None,
    Param(
        "How far beyond source and receiver a bounce may lie; by default from the wavelength and the water's depth",
        "m",
        low=0,
        high=10_000,
        slider=lambda gather: (0, rounded(25 * 1500 * gather.scales.period)),
        label="Bounce aperture",
        expert=True,
        applies=lambda given: given.get("dimensions") != "1d",
    ),
]
SourceLength = Annotated[
    float | None,
    periods_param("Length of the filter that undoes the source", 5, 0.2, label="Source filter", expert=True),
]
Dimensions = Annotated[
    Literal["2d", "1d"],
    Param("Across traces, or each trace with itself as over a flat earth", label="Prediction in"),
]


@step("line")
def predict_multiples(
    gather: Traces,
    iterations: Iterations = 4,
    aperture: Aperture = None,
    source_length: SourceLength = None,
    *,
    dimensions: Dimensions = "2d",
    water_velocity: WaterVelocity = 1500.0,
    horizon: SeaFloor = None,
) -> Gather:
    """The surface multiples of a marine line, matched to it by one filter: the first half of `srme`.

    Returns
    -------
    Gather
        The multiples, trace for trace.

    Notes
    -----
    M = A · P₀ P and P₀ ← P − M, starting from P₀ = P (Vergne, 2017, equations 1.70 and 1.76). At each
    frequency P is the matrix of all sources against all receivers, and A undoes the source and the
    ghosts. With dimensions="1d" the product is of each trace with itself after NMO, which sums the
    series 1.71. A is the filter that leaves the least of P in the L1 norm; it changes slowly with
    offset, as the ghosts do. Nothing above the sea floor is used, and nothing above its first multiple
    is predicted.

    The equation holds for a line source. Whether the line needs the gain of √t that makes a point source
    look like one is tried out on a few gathers. The multiples of shallow water are predicted from a
    model of the sea floor, which is fitted to the data.

    References
    ----------
    Verschuur, Berkhout and Wapenaar (1992)
    Berkhout and Verschuur (1997)
    Vergne (2017)

    Examples
    --------
    >>> sea = sn.synthetics.marine_line(shots=12, channels=12, spacing=12.5, n_samples=400, noise=0)
    >>> multiples = sn.predict_multiples(sea.data)
    >>> first = multiples.times[abs(multiples.data[0]).argmax()]
    >>> print((first / sea.horizons[0].times[0]).round())  # times that of the sea floor
    2.0
    """
    require_traces(gather, "predict_multiples")
    arguments = iterations, aperture, source_length, dimensions, water_velocity, horizon
    return with_multiples(gather, _prediction_alone, *arguments)


def _prediction_alone(gather: Gather, multiples: Gather) -> Gather:
    return multiples


def with_multiples(
    traces: Traces,
    finish: Callable[[Gather, Gather], Gather],
    iterations: int,
    aperture: float | None,
    source_length: float | None,
    dimensions: str,
    velocity: float,
    horizon: Horizon | None,
) -> Gather:
    """Predict, and give `finish` some whole shots at a time with their multiples.

    Each product is one pass over the line in pieces, from one store to the next. So memory does not grow with
    the line, and the pieces need overlap only in what they read.
    """
    reach = lag_count(traces, "source_length", source_length) // 2
    with sharing(0, 0.2):
        grid = gridded(traces, dimensions == "2d", aperture, reach, velocity, horizon)
    left: Factor = grid.data.read
    right, in_water = left, list[Store]()
    share = 0.55 / (iterations + (2 if grid.floor_reflections else 0))
    if grid.floor_reflections:
        with sharing(0.2, 2 * share):
            left, right, in_water = _without_water_multiples(grid, grid.floor_reflections)
    with sharing(0.75 - iterations * share, iterations * share):
        prediction = _iterate(grid, left, right, iterations, reach)
    grid.data.close()
    with sharing(0.75, 0.25):
        result = _on_recorded_traces(
            traces, grid, _Less(prediction, [each.read for each in in_water]), finish
        )
    for store in (prediction.raw, *in_water):
        store.close()
    return result


@dataclass(frozen=True, eq=False)
class _Less:
    """One factor less some others."""

    whole: Factor
    parts: Sequence[Factor]

    def __call__(self, cells: Array) -> Array:
        data = self.whole(cells)
        for part in self.parts:
            data -= part(cells)
        return data


@dataclass(frozen=True, eq=False)
class _BelowFloor:
    """The sum of some stores, from a time in each cell onwards."""

    stores: Sequence[Store]
    axis: Gather
    starts: Array
    ramp: float

    def __call__(self, cells: Array) -> Array:
        data = functools.reduce(np.add, (store.read(cells) for store in self.stores))
        fade_in(data, self.axis, self.starts[cells], self.ramp)
        return data


def _iterate(grid: Gridded, data: Factor, right: Factor, iterations: int, reach: int) -> Prediction:
    """M = A · P₀ P and P₀ ← P − M. The two P differ only where the water's multiples were taken out before."""
    fading = _FADING_LAGS * grid.rows.shape[1]
    product = Product.damped(grid.axis, grid.high, reach, grid.margin, fading)
    matcher = Matcher(
        grid.axis,
        grid.cell_offsets[grid.cells],
        grid.live,
        lambda chosen: data(grid.rows.flat[grid.cells[chosen]]),
        grid.first_multiple(grid.moved_to),
        reach,
        grid.period,
        grid.gain,
    )
    primaries, multiples = data, None
    for iteration in range(iterations):
        with sharing(iteration / iterations, 1 / iterations):
            raw = product.of_line(grid.rows, primaries, right)
        if multiples:
            multiples.raw.close()
        multiples = matcher.matched(raw, grid.cells, grid.cell_offsets)
        primaries = _Less(data, [multiples])
    assert multiples
    return multiples


def _without_water_multiples(grid: Gridded, floor: Factor) -> tuple[Factor, Factor, list[Store]]:
    """Below the sea floor: (1 + G) P (1 + G) and (1 + G) P, which take the places of P₀ and P. And what G added."""
    assert grid.stations
    product = Product.of(grid.axis, grid.high, grid.margin)
    bounces = grid.stations.by_cell(grid.recording.bounces)
    starts = np.hypot(bounces, grid.cell_offsets / grid.velocity) + FLOOR_LASTS * grid.period
    with sharing(0, 0.5):
        first = product.of_line(grid.rows, floor, grid.data.read)
    one_side = _BelowFloor([grid.data, first], grid.axis, starts, grid.period)
    with sharing(0.5, 0.5):
        second = product.of_line(grid.rows, one_side, floor)
    return _BelowFloor([grid.data, first, second], grid.axis, starts, grid.period), one_side, [first, second]


def _on_recorded_traces(
    traces: Traces, grid: Gridded, multiples: Factor, finish: Callable[[Gather, Gather], Gather]
) -> Gather:
    shots, firsts = sort_index(traces.headers, "shot"), grid.first_multiple(traces.headers["offset"])
    groups = bundled(np.split(shots.order, shots.starts[1:-1]), traces.n_samples)
    parts = [np.concatenate(group) for group in groups]
    pieces = [(later(traces, n), grid.cells[n], grid.moved_to[n], firsts[n]) for n in parts]
    work = functools.partial(_finished, multiples, finish, grid.axis, grid.gain, grid.period, grid.velocity)
    results = zip(parts, engine().map_abreast(work, pieces), strict=True)
    return engine().result(traces, engine().filled(len(traces), traces.n_samples, results))


def _finished(
    predicted: Factor,
    finish: Callable[[Gather, Gather], Gather],
    axis: Gather,
    gain: Array,
    period: float,
    velocity: float,
    piece: tuple[Callable[[], Gather], Array, Array, Array],
) -> Array:
    read, cells, moved_to, firsts = piece
    gather = read()
    multiples = move_offsets(predicted(cells), axis, moved_to, gather.headers["offset"], velocity)
    multiples /= gain
    fade_in(multiples, axis, firsts, period)
    multiples[~gather.data.any(axis=1)] = 0
    return finish(gather, gather.with_data(multiples)).data
