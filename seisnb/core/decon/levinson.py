"""Correlation, Levinson's recursion for one channel and for several, and convolution, as compiled loops.

scipy's solve_toeplitz does one system per Python call, which takes longer than all the rest of a trace.
The recursions are in float64: the squares of field amplitudes overflow float32, and its rounding would act
as prewhitening that nobody asked for.
"""

import numpy as np

from ...compute.compiled import allocating_kernel, copy_into, kernel
from ...data.arrays import Array

SLACK = 4  # `correlate` and `subtract_convolved` work on several lags at a time, and read this far beyond
_VECTORS = 16  # values that a compiled loop takes at a time; a few more would take as long as all of these


@kernel
def dot(a: Array, b: Array, n: int) -> float:
    """Of the first n values of two float32 arrays, for sums that need speed more than digits."""
    total = np.float32(0)
    for t in range(n):
        total += a[t] * b[t]
    return float(total)


@kernel
def correlate(x: Array, y: Array, n: int, out: Array) -> None:
    """out[lag] = Σ x[t] y[t + lag] over t < n. `y` must go on for len(out) + SLACK samples after n."""
    # Loads set the pace, so three shifts of x meet four of y: twelve lags from seven loads.
    shared, x4, x8 = max(n - 8, 0), x[4:], x[8:]
    for lag in range(0, len(out), 12):
        y0, y1, y2, y3 = y[lag + 8 :], y[lag + 9 :], y[lag + 10 :], y[lag + 11 :]
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = c0 = c1 = c2 = c3 = 0.0
        for t in range(shared):
            a0, a1, a2, a3 = a0 + x8[t] * y0[t], a1 + x8[t] * y1[t], a2 + x8[t] * y2[t], a3 + x8[t] * y3[t]
            b0, b1, b2, b3 = b0 + x4[t] * y0[t], b1 + x4[t] * y1[t], b2 + x4[t] * y2[t], b3 + x4[t] * y3[t]
            c0, c1, c2, c3 = c0 + x[t] * y0[t], c1 + x[t] * y1[t], c2 + x[t] * y2[t], c3 + x[t] * y3[t]
        for k, total in enumerate((a0, a1, a2, a3, b0, b1, b2, b3, c0, c1, c2, c3)):
            if lag + k < len(out):
                first, later = 8 - k // 4 * 4, y[lag + k :]
                for t in range(min(first, n)):  # the ends, which the shifts do not share
                    total += x[t] * later[t]
                for t in range(first + shared, n):
                    total += x[t] * later[t]
                out[lag + k] = total


@kernel
def subtract_convolved(past: Array, origin: int, coefficients: Array, out: Array) -> None:
    """out[t] -= Σ coefficients[k] past[origin + t − k]; `origin` must be at least their number + SLACK."""
    m, zero = len(coefficients), np.float32(0)  # which leaves the precision to the arrays
    for k in range(0, m, 4):
        c0 = coefficients[k]
        c1 = coefficients[k + 1] if k + 1 < m else zero
        c2 = coefficients[k + 2] if k + 2 < m else zero
        c3 = coefficients[k + 3] if k + 3 < m else zero
        x0, x1, x2, x3 = (
            past[origin - k :],
            past[origin - k - 1 :],
            past[origin - k - 2 :],
            past[origin - k - 3 :],
        )
        for t in range(len(out)):
            out[t] -= c0 * x0[t] + c1 * x1[t] + c2 * x2[t] + c3 * x3[t]


@allocating_kernel
def solve_toeplitz(r: Array, wanted: Array, out: Array) -> None:
    """Solve Σ_j r[|i − j|] out[j] = wanted[i]. If rounding makes it singular, the rest of `out` is zero."""
    n = len(out)
    error_filter, earlier = np.zeros(n + 1), np.zeros(n + 1)
    error_filter[0], energy = 1.0, r[0]
    out[:] = 0
    for order in range(n):
        if not energy > 1e-14 * r[0]:
            return
        miss = wanted[order]
        for j in range(order):
            miss -= out[j] * r[order - j]
        for j in range(order + 1):
            out[j] += miss / energy * error_filter[order - j]
        if order + 1 < n:
            leak = 0.0
            for j in range(order + 1):
                leak += error_filter[j] * r[order + 1 - j]
                earlier[j] = error_filter[j]
            reflection = -leak / energy
            for j in range(order + 1):
                error_filter[order + 1 - j] += reflection * earlier[j]
            energy *= 1 - reflection**2


@kernel
def solve_positive(matrix: Array, right: Array) -> bool:
    """Replace `right[unknown, case]` by matrix⁻¹ right, by Cholesky's method; false if not positive definite.

    Only the matrix's lower triangle is read, and it is overwritten.
    """
    positive = _factorise(matrix, matrix)
    if positive:
        _substitute(matrix, right)
    return positive


@kernel
def _factorise(matrix: Array, lower: Array) -> bool:
    """matrix = L Lᵀ. `lower` gets L, with the reciprocals on its diagonal, since dividing is slow."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            if i == j and not total > 0:
                return False
            lower[i, j] = 1 / np.sqrt(total) if i == j else total * lower[j, j]
    return True


@kernel
def _substitute(lower: Array, right: Array) -> None:
    n = len(lower)
    for case in range(right.shape[1]):
        for i in range(n):
            total = right[i, case]
            for k in range(i):
                total -= lower[i, k] * right[k, case]
            right[i, case] = total * lower[i, i]
        for i in range(n - 1, -1, -1):
            right[i, case] = total = right[i, case] * lower[i, i]
            for k in range(i):
                right[k, case] -= lower[i, k] * total


@allocating_kernel
def solve_block_toeplitz(r: Array, gap: int, n: int, out: Array) -> None:
    """The filters `out[channel, :n]` that predict channel 0 from every channel's samples gap + k earlier.

    r[a, b, lag] = Σ x_a[t] x_b[t + lag]. This is the multichannel Levinson recursion. Filters are rows in which
    channel c, k samples back, has the place k · channels + c: that makes few loops, and long ones.
    """
    channels = len(out)
    size = (n + 1) * channels
    # The filters of each channel's forward and backward error, their last values, and r with its lags reversed.
    rows = np.zeros((5, channels, size + channels + _VECTORS))
    forward, backward, earlier_forward, earlier_backward, flipped = (
        rows[0],
        rows[1],
        rows[2],
        rows[3],
        rows[4],
    )
    small = np.empty((6, channels, channels))
    forward_energy, backward_energy, factor, leak, to_forward, to_backward = (
        small[0], small[1], small[2], small[3], small[4], small[5]
    )  # fmt: skip
    predictor, miss = np.zeros(size + _VECTORS), np.empty((channels, 1))
    for a in range(channels):
        forward[a, a] = backward[a, a] = 1
        for c in range(channels):
            forward_energy[a, c] = backward_energy[a, c] = r[a, c, 0]
            for k in range(n + 1):
                flipped[a, k * channels + c] = r[a, c, n - k]
    for order in range(n):
        count = -(-(order + 1) * channels // _VECTORS) * _VECTORS  # beyond this order the filters are zero
        for a in range(channels):
            miss[a, 0] = r[a, 0, gap + order] - _product(
                predictor, flipped[a, (n - order) * channels :], count
            )
        if not _factorise(backward_energy, factor):
            break
        _substitute(factor, miss)
        for i in range(channels):
            _add_times(predictor, miss[i, 0], backward[i], count)
        if order + 1 == n:
            break
        for a in range(channels):  # leak[a, i]: backward error a, one sample earlier, against forward error i
            for i in range(channels):
                value = _product(forward[i], flipped[a, (n - order - 1) * channels :], count)
                leak[a, i] = to_forward[a, i] = to_backward[i, a] = value
        _substitute(factor, to_forward)
        if not _factorise(forward_energy, factor):
            break
        _substitute(factor, to_backward)
        forward, earlier_forward, backward, earlier_backward = (
            earlier_forward,
            forward,
            earlier_backward,
            backward,
        )
        for i in range(channels):
            ahead, behind = forward[i], backward[i]
            for c in range(channels):
                behind[c] = 0
            copy_into(ahead, earlier_forward[i, :count])
            copy_into(behind[channels:], earlier_backward[i, :count])
            for j in range(channels):
                _add_times(ahead[channels:], -to_forward[j, i], earlier_backward[j], count)
                _add_times(behind, -to_backward[j, i], earlier_forward[j], count)
                for c in range(channels):
                    forward_energy[i, c] -= to_forward[j, i] * leak[j, c]
                    backward_energy[i, c] -= to_backward[j, i] * leak[c, j]
    for c in range(channels):
        for k in range(n):
            out[c, k] = predictor[k * channels + c]


@kernel
def _product(a: Array, b: Array, n: int) -> float:
    total = 0.0
    for t in range(n):
        total += a[t] * b[t]
    return total


@kernel
def _add_times(target: Array, factor: float, source: Array, n: int) -> None:
    for t in range(n):
        target[t] += factor * source[t]


@kernel
def whiten(r: Array, prewhitening: float) -> None:
    """Raise the zero lag of an autocorrelation. A dead trace gets 1, and with that no weight."""
    r[0] = r[0] * (1 + prewhitening) if r[0] > 0 else 1.0


@kernel
def design_wiener(segment: Array, n: int, gap: int, prewhitening: float, r: Array, out: Array) -> None:
    """The least-squares filter `out` that predicts `segment[:n]` from its samples gap + k earlier.

    `r` is work space of gap + len(out) values. The segment must be zero for that many and SLACK more after n.
    """
    later = max(gap, len(out))  # the lags between the filter's length and the gap are not needed
    correlate(segment, segment, n, r[: len(out)])
    correlate(segment, segment[later:], n, r[later : gap + len(out)])
    whiten(r, prewhitening)
    solve_toeplitz(r, r[gap:], out)
