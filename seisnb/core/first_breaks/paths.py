"""The best path through a table of scores, by dynamic programming (Viterbi's algorithm)."""

import numpy as np

from ...compute.compiled import allocating_kernel
from ...data.arrays import Array


def best_path(scores: Array, stiffness: float | Array, trend: Array | None = None) -> Array:
    """One column k for each row i, which maximises Σ scores[i, kᵢ] − stiffnessᵢ |Δkᵢ − Δtrendᵢ|."""
    steps = np.zeros(len(scores)) if trend is None else np.diff(np.rint(trend), prepend=0)
    costs = np.array(np.broadcast_to(stiffness, len(scores)), float)
    return _best_path(np.ascontiguousarray(scores, float), costs, steps.astype(np.int64))


@allocating_kernel
def _best_path(scores: Array, stiffness: Array, steps: Array) -> Array:
    n_rows, n = scores.shape
    came_from = np.zeros((n_rows, n), np.int32)
    total = scores[0].copy()
    best = np.empty(n)
    origin = np.empty(n, np.int32)
    for row in range(1, n_rows):
        # Since the cost is linear in the jump, one sweep each way finds every column's best predecessor.
        cost = stiffness[row]
        for k in range(n):
            best[k] = total[k]
            origin[k] = k
            if k > 0 and best[k - 1] - cost > best[k]:
                best[k] = best[k - 1] - cost
                origin[k] = origin[k - 1]
        for k in range(n - 2, -1, -1):
            if best[k + 1] - cost > best[k]:
                best[k] = best[k + 1] - cost
                origin[k] = origin[k + 1]
        for k in range(n):
            wanted = k - steps[row]
            inside = min(max(wanted, 0), n - 1)
            total[k] = scores[row, k] + best[inside] - cost * abs(wanted - inside)
            came_from[row, k] = origin[inside]
    path = np.zeros(n_rows, np.int64)
    for k in range(n):
        if total[k] > total[path[-1]]:
            path[-1] = k
    for row in range(n_rows - 1, 0, -1):
        path[row - 1] = came_from[row, path[row]]
    return path
