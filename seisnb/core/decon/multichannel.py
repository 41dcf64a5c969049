"""Levinson's recursion for several channels, as products of narrow matrices."""

from typing import Any

import numpy as np

from ...compute.compiled import allocating_kernel, copy_into, intrinsic, kernel
from ...data.arrays import Array

_LANES = 8  # the matrices' widths are multiples of this


@allocating_kernel
def solve_block_toeplitz(r: Array, gap: int, n: int, out: Array) -> None:
    """The filters `out[channel, :n]` that predict channel 0 from every channel's samples gap + k earlier.

    r[a, b, lag] = Σ x_a[t] x_b[t + lag]. Each channel's forward and backward error filters are columns, in which
    channel c, k samples back, has the row k · channels + c. The predictor is one more forward column. If rounding
    makes the system singular, the rest of `out` is zero.
    """
    channels = len(out)
    size, width = (n + 1) * channels, (channels // _LANES + 1) * _LANES
    flat, small = np.zeros((3, size * width)), np.zeros((8, channels, width))
    filters = flat.reshape(3, size, width)
    forward, backward, earlier, flipped = filters[0], filters[1], filters[2], np.zeros((channels, size))
    forward_energy, backward_energy, leak, transposed = small[0], small[1], small[2], small[3]
    to_forward, to_backward, space = small[4], small[5], small[6:]
    for a in range(channels):
        forward[a, a] = backward[n * channels + a, a] = 1
        for c in range(channels):
            forward_energy[a, c] = backward_energy[a, c] = r[a, c, 0]
            for k in range(n + 1):
                flipped[a, k * channels + c] = -r[a, c, n - k]
    for order in range(n):
        count, first = (order + 1) * channels, (n - order - 1) * channels
        delayed = backward[first:]  # by one more sample at each order
        # leak[a, i]: backward error a, one sample earlier, against forward error i.
        for a in range(channels):
            for i in range(width):
                leak[a, i] = -r[a, 0, gap + order] if i == channels else 0
        _subtract_product(leak, flipped, first, forward[:count])
        for a in range(channels):
            for i in range(channels):
                transposed[i, a] = leak[a, i]
        if not _solve(backward_energy, leak, space, to_forward):
            break
        copy_into(flat[2], flat[0, : count * width])
        _subtract_product(forward[channels : count + channels], delayed[channels:], 0, to_forward)
        if order + 1 == n or not _solve(forward_energy, transposed, space, to_backward):
            break
        _subtract_product(delayed[:count], earlier, 0, to_backward)
        _subtract_product(forward_energy, transposed, 0, to_forward)
        _subtract_product(backward_energy, leak, 0, to_backward)
    for c in range(channels):
        for k in range(n):
            out[c, k] = forward[(k + 1) * channels + c, channels]


@kernel
def _subtract_product(out: Array, left: Array, first: int, right: Array) -> None:
    """out[i] -= Σ left[i, first + k] right[k]."""
    for lane in range(0, out.shape[1], _LANES):
        for i in range(len(out)):
            _subtract_rows(out, left, right, i, first, lane)


@kernel
def _solve(matrix: Array, right: Array, work: Array, out: Array) -> bool:
    """out = matrix⁻¹ right, by Gauss and Jordan's elimination; false if the matrix is not positive definite."""
    space, factors = work[0], work[1]
    for k in range(len(matrix)):
        for i in range(len(matrix) + 1):  # with the predictor's column
            space[k, i], out[k, i] = matrix[k, i], right[k, i]
    for k in range(len(matrix)):
        if not space[k, k] > 0:
            return False
        over = 1 / space[k, k]
        for i in range(len(matrix)):
            factors[i, 0] = 0 if i == k else space[i, k] * over
        _subtract_product(space, factors, 0, space[k : k + 1])
        _subtract_product(out, factors, 0, out[k : k + 1])
    for k in range(len(matrix)):
        over = 1 / space[k, k]
        for i in range(len(matrix) + 1):
            out[k, i] *= over
    return True


def _plain_subtract_rows(out: Array, left: Array, right: Array, row: int, first: int, lane: int) -> None:
    """One row of that product, in _LANES columns. The arrays are contiguous float64, and nothing is checked."""
    out[row, lane : lane + _LANES] -= left[row, first : first + len(right)] @ right[:, lane : lane + _LANES]


@intrinsic(_plain_subtract_rows)
def _subtract_rows(typing: Any, out: Any, left: Any, right: Any, row: Any, first: Any, lane: Any) -> Any:
    """numba's own loop would spend longer on getting ready than on so few values."""
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector, place = ir.VectorType(ir.DoubleType(), _LANES), ir.IntType(32)
        arrays = [context.make_array(signature.args[i])(context, builder, arguments[i]) for i in range(3)]
        row, first, lane = arguments[3:]

        def at(array: Any, row: Any, column: Any) -> Any:
            start = builder.mul(row, builder.extract_value(array.shape, 1))
            return builder.gep(array.data, [builder.add(start, column)])

        target = builder.bitcast(at(arrays[0], row, lane), vector.as_pointer())
        total = cgutils.alloca_once_value(builder, builder.load(target, align=8))
        with cgutils.for_range(builder, builder.extract_value(arrays[2].shape, 0)) as loop:
            factor = builder.load(at(arrays[1], row, builder.add(first, loop.index)))
            factors = builder.insert_element(vector(None), factor, place(0))
            factors = builder.shuffle_vector(factors, factors, ir.VectorType(place, _LANES)(None))
            values = builder.load(
                builder.bitcast(at(arrays[2], loop.index, lane), vector.as_pointer()), align=8
            )
            term = builder.fmul(factors, values, flags=["contract"])
            builder.store(builder.fsub(builder.load(total), term, flags=["contract"]), total)
        builder.store(builder.load(total), target, align=8)

    return types.none(out, left, right, types.int64, types.int64, types.int64), generate
