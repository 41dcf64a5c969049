"""Correlation, Levinson's recursion, Cholesky's method and convolution, as compiled loops.

scipy's solve_toeplitz does one system per Python call, which takes longer than all the rest of a trace.
The recursions are in float64: the squares of field amplitudes overflow float32, and its rounding would act
as prewhitening that nobody asked for.
"""

import numpy as np

from ...compute.compiled import allocating_kernel, kernel
from ...data.arrays import Array

SLACK = 4  # `correlate` and `subtract_convolved` work on several lags at a time, and read this far beyond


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
    # Loads set the pace, so three shifts of x meet three of y: nine lags from six loads.
    shared, x3, x6 = max(n - 6, 0) // 4 * 4, x[3:], x[6:]
    for lag in range(0, len(out), 9):
        y0, y1, y2 = y[lag + 6 :], y[lag + 7 :], y[lag + 8 :]
        a0 = a1 = a2 = b0 = b1 = b2 = c0 = c1 = c2 = 0.0
        for t in range(shared):
            a0, a1, a2 = a0 + x6[t] * y0[t], a1 + x6[t] * y1[t], a2 + x6[t] * y2[t]
            b0, b1, b2 = b0 + x3[t] * y0[t], b1 + x3[t] * y1[t], b2 + x3[t] * y2[t]
            c0, c1, c2 = c0 + x[t] * y0[t], c1 + x[t] * y1[t], c2 + x[t] * y2[t]
        for k, total in enumerate((a0, a1, a2, b0, b1, b2, c0, c1, c2)):
            if lag + k < len(out):
                first = 6 - k // 3 * 3
                for end in range(n - shared):  # the samples at both ends, which the shifts do not share
                    t = end if end < first else end + shared
                    total += x[t] * y[lag + k + t]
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
    """Replace `right` by matrix⁻¹ right, by Cholesky's method; false if not positive definite.

    Only the matrix's lower triangle is read, and it is overwritten.
    """
    n = len(matrix)
    # matrix = L Lᵀ. L takes its place, with the reciprocals on its diagonal, since dividing is slow.
    for i in range(n):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            if i == j and not total > 0:
                return False
            matrix[i, j] = 1 / np.sqrt(total) if i == j else total * matrix[j, j]
    for i in range(n):
        total = right[i]
        for k in range(i):
            total -= matrix[i, k] * right[k]
        right[i] = total * matrix[i, i]
    for i in range(n - 1, -1, -1):
        right[i] = total = right[i] * matrix[i, i]
        for k in range(i):
            right[k] -= matrix[i, k] * total
    return True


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
