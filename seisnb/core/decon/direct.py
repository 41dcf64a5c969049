"""Prediction errors without correlations or filter coefficients."""

import numpy as np

from ...data.arrays import Array


def direct_errors(traces: Array, window: slice, gap: int, length: int, prewhitening: float) -> Array:
    """The error of predicting the first of `traces[channel, sample]` from all of them, designed on a window.

    Notes
    -----
    The Wiener-Levinson-type recursion of Lima (2007, appendices A and B). Each order makes the forward
    errors orthogonal to the backward errors of one sample earlier, and the reverse; the wanted error
    then loses its part along the backward errors. Prewhitening, which the source lacks, is one lone
    spike per channel after the window: that adds to the zero lags and to nothing else.
    """
    channels, n = traces.shape
    size = np.abs(traces).max(axis=1, keepdims=True).astype(float)
    scaled, reach = traces / np.where(size > 0, size, 1), gap + length
    windowed = scaled[:, window]
    spikes = np.zeros((channels, channels + 1, reach))
    spikes[range(channels), range(1, channels + 1), 0] = np.sqrt(prewhitening * (windowed**2).sum(axis=1))
    # The whole traces ride along behind the design part, and get the same updates.
    forward = np.hstack([windowed, spikes.reshape(channels, -1), scaled])
    design = slice(forward.shape[1] - n)
    backward, error = forward.copy(), forward[0].copy()

    def projection(of: Array, on: Array) -> Array:
        gram, cross = on[:, design] @ on[:, design].T, on[:, design] @ of[..., design].T
        return np.linalg.lstsq(gram, cross)[0].T @ on

    for _ in range(length):
        error -= projection(error, _delayed(backward, gap))
        earlier = _delayed(backward, 1)
        forward, backward = forward - projection(forward, earlier), earlier - projection(earlier, forward)
    return error[-n:] * size[0]


def _delayed(errors: Array, samples: int) -> Array:
    out = np.zeros_like(errors)
    out[:, samples:] = errors[:, :-samples]
    return out
