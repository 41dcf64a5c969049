"""Distances along a 2D line from map coordinates."""

import numpy as np

from .arrays import Array


def along_line(sx: Array, sy: Array, gx: Array, gy: Array) -> dict[str, Array]:
    """Source, receiver and midpoint positions on the straight line that best fits all stations.

    A line that runs along one axis keeps that axis's values. Any other starts at zero and counts
    towards the east, or towards the north if it runs more that way.
    """
    x, y = np.concatenate([sx, gx]), np.concatenate([sy, gy])
    if np.ptp(y) == 0:
        distance = x
    elif np.ptp(x) == 0:
        distance = y
    else:
        centred = np.stack([x - x.mean(), y - y.mean()])
        direction = np.linalg.eigh(centred @ centred.T)[1][:, -1]
        distance = direction * np.sign(direction[np.abs(direction).argmax()]) @ centred
        distance -= distance.min()
    source, receiver = np.round(distance.reshape(2, -1), 6)
    return {"source": source, "receiver": receiver, "midpoint": np.round((source + receiver) / 2, 6)}
