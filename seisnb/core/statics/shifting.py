"""Moving whole traces in time, by any fraction of a sample."""

import numpy as np

from ...compute.compiled import allocating_kernel, copy_into, in_parallel, kernel
from ...data.arrays import Array
from ...data.errors import warn
from ...data.gather import Gather
from ..moveout import INTERPOLATION_MARGIN, interpolate, sinc_table

_SHORTEST_MUTE = 3  # samples; fewer zeros within a trace are the data's own
_MUCH_LOST = 0.2  # of the live samples


def shifted_samples(gather: Gather, shifts: Array) -> Array:
    """Each trace later by its shift in seconds. Muted samples stay zero, and nothing wraps around."""
    out, counts = np.empty_like(gather.data), np.zeros((len(gather), 2), np.int64)
    in_samples = np.round(shifts / gather.dt, 6)
    in_parallel(_shift, len(out), gather.data, in_samples, sinc_table(), out, counts, grain=64)
    live, lost = counts.sum(axis=0)
    if lost > _MUCH_LOST * live:
        end, remedy = ("start", "higher") if shifts @ counts[:, 1] < 0 else ("end", "lower")
        warn(
            f"The statics move over {_MUCH_LOST:.0%} of the live samples past the {end} of the record. "
            f"Choose a {remedy} datum or the floating one, and check the units of the elevations."
        )
    return out


@allocating_kernel
def _shift(
    start: int, stop: int, data: Array, shifts: Array, table: Array, out: Array, counts: Array
) -> None:
    """`counts` gets each trace's number of live samples, and of those that leave the record."""
    n = data.shape[1]
    padded, steps = np.zeros(n + INTERPOLATION_MARGIN, np.float32), np.empty(n, np.uint64)
    source, muted = np.empty(n), np.empty(n, np.bool_)
    for trace in range(start, stop):
        shift = shifts[trace]
        whole = int(np.floor(shift + 0.5))
        for i in range(n):
            live = data[trace, i] != 0
            counts[trace, 0] += live
            counts[trace, 1] += live and not 0 <= i + whole < n
        if shift == 0:
            copy_into(out[trace], data[trace])
            continue
        _find_muted(data[trace], muted)
        for i in range(n):
            # The interpolator would ring into a mute, and a stack would count that as live.
            has_data = 0 <= i - whole < n and not muted[i - whole]
            source[i] = i - shift if has_data else -1
        copy_into(padded[3:], data[trace])
        interpolate(padded, source, table, steps, out[trace])


@kernel
def _find_muted(samples: Array, muted: Array) -> None:
    """The zeros at either end of a trace, and longer runs of zeros within it."""
    n, first = len(samples), 0
    for i in range(n + 1):
        if i < n and samples[i] == 0:
            continue
        is_mute = first == 0 or i == n or i - first >= _SHORTEST_MUTE
        for j in range(first, i):
            muted[j] = is_mute
        if i < n:
            muted[i] = False
        first = i + 1
