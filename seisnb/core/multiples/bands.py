"""The product of two band matrices of complex numbers, for a tile of frequencies at a time.

Most of SRME's arithmetic is here. Each pass of the innermost loop serves two rows of either matrix and eight
frequencies, with the sums in the processor's registers. numba does not make such a loop, so it is spelled out in
vector instructions. As in core/vectors.py, the arrays are contiguous float32, and nothing is checked.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from ...compute.compiled import in_parallel, intrinsic, kernel
from ...data.arrays import Array

TILE = 8  # frequencies
_ROWS_IN_CACHE = 32


class Band(NamedTuple):
    """A matrix by its diagonals: element [i, j] is `weights[i, j]` times the spectrum `spectra[:, rows[i, j]]`.

    `spectra` are complex64, as [tile, row, frequency in the tile]. There is an even number of rows i.
    """

    spectra: Array
    rows: Array
    weights: Array


def multiply_bands(left: Band, right: Band, n_lags: int) -> None:
    """Row `a · n_lags + lag` of `left.spectra` becomes Σ_j left[a, j] · right[a + lag, j + shift − lag].

    `shift` is 2 · n_lags + 1 less the bands' width. Their first and last columns must have no weight, `right`
    needs n_lags more rows than `left`, and the last row of `left.spectra` is work space.
    """
    parts = [(each.spectra.view(np.float32), each.rows, each.weights) for each in (left, right)]

    def some_tiles(start: int, stop: int) -> None:
        space = [np.empty((each.rows.size, 2 * TILE), np.float32) for each in (left, right)]
        _multiply(start, stop, *parts[0], *parts[1], n_lags, *space)

    in_parallel(some_tiles, len(left.spectra), grain=1)


@kernel
def _multiply(
    start: int,
    stop: int,
    left: Array,
    left_rows: Array,
    left_weights: Array,
    right: Array,
    right_rows: Array,
    right_weights: Array,
    n_lags: int,
    x: Array,
    y: Array,
) -> None:
    """`x` and `y` are work space for one tile of either band."""
    (count, width), spare = left_rows.shape, left.shape[1] - 1
    shift = 2 * n_lags + 1 - width
    for tile in range(start, stop):
        out = left[tile]
        _lay_out(out, left_rows, left_weights, x)
        _lay_out(right[tile], right_rows, right_weights, y)
        for top in range(0, count, _ROWS_IN_CACHE):
            end = min(top + _ROWS_IN_CACHE, count)
            for b in range(top, end + n_lags - 1, 2):
                for a in range(max(top, b - n_lags + n_lags % 2), min(end, b + 1), 2):
                    lag = b - a
                    first, last = max(1, lag - shift + 1), min(width, width + lag - shift)
                    cell = a * n_lags + lag
                    targets = (
                        cell if lag < n_lags else spare,
                        cell + 1 if lag + 1 < n_lags else spare,
                        cell + n_lags - 1 if lag > 0 else spare,
                        cell + n_lags if lag < n_lags else spare,
                    )
                    starts = a * width + first, b * width + first + shift - lag
                    _four_sums(x, y, starts, width - 1, last - first, out, targets)


@kernel
def _lay_out(spectra: Array, rows: Array, weights: Array, out: Array) -> None:
    for i in range(rows.shape[0]):
        for j in range(rows.shape[1]):
            _set_apart(spectra, rows[i, j], weights[i, j], out, i * rows.shape[1] + j)


class _Vectors:
    """Writes instructions on the rows of float32 arrays that are 2 · TILE wide."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        from llvmlite import ir

        self._ir, self._builder = ir, builder
        self._array = lambda i: context.make_array(signature.args[i])(context, builder, arguments[i])
        self.whole = ir.VectorType(ir.FloatType(), 2 * TILE)
        self.half = ir.VectorType(ir.FloatType(), TILE)

    def row(self, argument: int, number: Any) -> Any:
        """The address of a row of that argument."""
        start = self._builder.bitcast(self._array(argument).data, self.whole.as_pointer())
        return self._builder.gep(start, [number])

    def chosen(self, one: Any, other: Any, lanes: Any) -> Any:
        """Some values of two vectors, by their places in both together."""
        places = self._ir.VectorType(self._ir.IntType(32), len(lanes))(list(lanes))
        return self._builder.shuffle_vector(one, other, places)


def _plain_set_apart(spectra: Array, row: int, weight: float, out: Array, place: int) -> None:
    """Weigh a row of complex numbers, and put its real parts before its imaginary ones."""
    out[place, :TILE], out[place, TILE:] = weight * spectra[row, ::2], weight * spectra[row, 1::2]


@intrinsic(_plain_set_apart)
def _set_apart(typing: Any, spectra: Any, row: Any, weight: Any, out: Any, place: Any) -> Any:
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vectors, first = (
            _Vectors(context, builder, signature, arguments),
            context.get_constant(types.int32, 0),
        )
        values = builder.load(vectors.row(0, arguments[1]), align=4)
        values = vectors.chosen(values, values, [*range(0, 2 * TILE, 2), *range(1, 2 * TILE, 2)])
        weights = builder.insert_element(vectors.whole(None), arguments[2], first)
        weights = vectors.chosen(weights, weights, [0] * 2 * TILE)
        builder.store(builder.fmul(values, weights), vectors.row(3, arguments[4]), align=4)

    return types.none(spectra, types.int64, types.float32, out, types.int64), generate


def _plain_four_sums(
    x: Array, y: Array, starts: tuple[int, int], step: int, count: int, out: Array, targets: tuple[int, ...]
) -> None:
    """Σ x · y over `count` rows of each, from its start or from `step` further on, into four rows of `out`."""
    for target, (x_step, y_step) in zip(targets, [(0, 0), (0, step), (step, 0), (step, step)], strict=True):
        one, other = x[starts[0] + x_step :][:count], y[starts[1] + y_step :][:count]
        terms = (one[:, :TILE] + 1j * one[:, TILE:]) * (other[:, :TILE] + 1j * other[:, TILE:])
        out[target, ::2], out[target, 1::2] = terms.real.sum(axis=0), terms.imag.sum(axis=0)


@intrinsic(_plain_four_sums)
def _four_sums(
    typing: Any, x: Any, y: Any, starts: Any, step: Any, count: Any, out: Any, targets: Any
) -> Any:
    from numba import types
    from numba.core import cgutils

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vectors = _Vectors(context, builder, signature, arguments)
        sums = [[cgutils.alloca_once_value(builder, vectors.half(None)) for _ in "ri"] for _ in range(4)]

        def two_rows(argument: int, index: Any) -> list[list[Any]]:
            """Each as its real and its imaginary parts."""
            first = builder.add(builder.extract_value(arguments[2], argument), index)
            places = [vectors.row(argument, row) for row in (first, builder.add(first, arguments[3]))]
            rows = [builder.load(place, align=4) for place in places]
            return [[vectors.chosen(row, row, range(k, k + TILE)) for k in (0, TILE)] for row in rows]

        def gather(total: Any, operation: Any, one: Any, other: Any) -> None:
            term = builder.fmul(one, other, flags=["contract"])
            builder.store(operation(builder.load(total), term, flags=["contract"]), total)

        with cgutils.for_range(builder, arguments[4]) as loop:
            pairs = itertools.product(two_rows(0, loop.index), two_rows(1, loop.index))
            for (real, imaginary), (one, other) in zip(sums, pairs, strict=True):
                gather(real, builder.fadd, one[0], other[0])
                gather(real, builder.fsub, one[1], other[1])
                gather(imaginary, builder.fadd, one[0], other[1])
                gather(imaginary, builder.fadd, one[1], other[0])
        in_turn = [lane + part for lane in range(TILE) for part in (0, TILE)]
        for number, (real, imaginary) in enumerate(sums):
            values = vectors.chosen(builder.load(real), builder.load(imaginary), in_turn)
            builder.store(values, vectors.row(5, builder.extract_value(arguments[6], number)), align=4)

    return types.none(x, y, starts, types.int64, types.int64, out, targets), generate
