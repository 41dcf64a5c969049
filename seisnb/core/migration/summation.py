"""The sum along diffractions, which all the Kirchhoff methods share."""

from typing import NamedTuple

import numpy as np

from ...compute.compiled import in_parallel, kernel
from ...compute.progress import advance
from ...data.arrays import Array
from ...data.gather import Gather
from .antialias import OVERSAMPLING, RATIO, copies_needed, filtered_copies
from .lookup import LANES, read_bilinear

_COPIES_SAMPLES = (
    2_000_000  # how many samples have their filtered copies in memory at a time, all copies counted
)
_TRACES_IN_CACHE = 16
# Runs of columns are dealt out like cards, since those in the middle have most to do.
_RUN, _HANDS = 16, 8
_TINY = np.float32(1e-12)  # square metres, so that no ray has the length zero
_HALVING = tuple((np.int32(count), np.float32(RATIO**count)) for count in (16, 8, 4, 2, 1))
_Span = tuple[np.uint32, np.uint32]  # a range of samples; unsigned, so that no index is checked for its sign


class Operator(NamedTuple):
    """For each output sample, the diffraction to sum along and the part of it to use.

    The tables are float32, as [column, sample]. One with a single row holds for all columns.

    Attributes
    ----------
    x, level : each column's position (m), and the two-way time (s) from the flat datum down to its time zero.
    apex, time, velocity : the diffraction's distance from the column (m), two-way time there (s), and velocity (m/s).
    centre, reach : at zero offset, the sum fades out `reach` (m) from the point at `centre` (m) from the column.
    drift : 1 / r_T, by which the centre moves with offset (Farias, 2008, equations 3.7 and 3.8).
    widest : the largest half-offset (m) that is used.
    fade : the share of the reach over which the sum fades.
    spreading : true if the weights are to undo the geometric spreading.
    """

    x: Array
    level: Array
    apex: Array
    time: Array
    velocity: Array
    centre: Array
    reach: Array
    drift: Array
    widest: Array
    fade: float
    spreading: bool


class Inputs(NamedTuple):
    """What the sum needs to know of each trace.

    Attributes
    ----------
    midpoint, half_offset : in metres. The source is at midpoint − half_offset.
    source_level, receiver_level : the two-way time (s) from the flat datum down to each.
    delay : what statics have added to the traveltimes between those two points (s).
    share : the length of line (m) that the trace stands for.
    gap : the distance (m) between the traces that are summed together, which decides what is aliased.
    panel : which of the images it goes into.
    gain_row : its row in the table of gains.
    """

    midpoint: Array
    half_offset: Array
    source_level: Array
    receiver_level: Array
    delay: Array
    share: Array
    gap: Array
    panel: Array
    gain_row: Array

    def take(self, chosen: Array | slice) -> "Inputs":
        return Inputs(*(values[chosen] for values in self))


def add_diffractions(gather: Gather, inputs: Inputs, gains: Array, operator: Operator, images: Array) -> None:
    """Add the traces to `images`, [column, panel, sample]. `gains` are further weights, as [row, output sample].

    Traces that follow one another should lie close together.
    """
    steepest = 2 * inputs.gap.max(initial=0) / float(operator.velocity.min()) / gather.dt
    n_copies = copies_needed(steepest, gather.n_samples)
    block = max(_COPIES_SAMPLES // (n_copies * gather.n_samples), _TRACES_IN_CACHE)
    columns = np.argsort(np.arange(len(operator.x)) // _RUN % _HANDS, kind="stable")
    live = np.flatnonzero(gather.data.any(axis=1))
    so_far = np.maximum.accumulate(operator.widest, axis=1)
    drifts = len(operator.drift) > 1 or bool(operator.drift.any())

    def some_columns(start: int, stop: int, copies: Array, own: Inputs) -> None:
        room = images.shape[2] + LANES
        space = *np.zeros((3, room), np.float32), np.zeros(room, np.uint32)
        sampling = gather.t0, gather.dt
        _sum(columns[start:stop], operator, so_far, drifts, copies, own, gains, sampling, space, images)

    for first in range(0, len(live), block):
        advance(first / len(live))
        some = live[first : first + block]
        copies = filtered_copies(gather.data[some], gather.dt, n_copies)
        in_parallel(some_columns, len(columns), copies, inputs.take(some), grain=1)


@kernel
def _row(table: Array, column: int) -> int:
    return column if len(table) > 1 else 0


@kernel
def _sum(
    columns: Array,
    operator: Operator,
    widest_so_far: Array,
    drifts: bool,
    copies: Array,
    inputs: Inputs,
    gains: Array,
    sampling: tuple[float, float],
    space: tuple[Array, ...],
    images: Array,
) -> None:
    """`widest_so_far` is the running maximum of `operator.widest`: above it, all of a trace is muted."""
    weights, places, steepness, indices = space
    for first in range(0, len(copies), _TRACES_IN_CACHE):
        last = min(first + _TRACES_IN_CACHE, len(copies))
        for column in columns:
            begin, end = _samples_reached(operator, column, inputs, first, last, drifts, sampling)
            widest = widest_so_far[_row(widest_so_far, column)]
            for trace in range(first, last):
                top = begin
                while top + LANES < end and widest[top + LANES] < inputs.half_offset[trace]:
                    top += LANES
                if top < end:
                    span = (
                        np.uint32(max(top - (top - end) % LANES, 0)),
                        np.uint32(end),
                    )  # whole vectors are quicker
                    _window(operator, column, inputs, trace, gains, drifts, span, weights)
                    _trace_rays(operator, column, inputs, trace, sampling, span, weights, places, steepness)
                    image = images[column, inputs.panel[trace]]
                    _add(copies[trace], span, weights, places, steepness, indices, image)


@kernel
def _samples_reached(
    operator: Operator,
    column: int,
    inputs: Inputs,
    first: int,
    last: int,
    drifts: bool,
    sampling: tuple[float, float],
) -> tuple[int, int]:
    """The range of a column's samples outside which these traces are beyond the reach, or have ended."""
    apex, time, speed = (
        operator.apex[_row(operator.apex, column)],
        operator.time[_row(operator.time, column)],
        operator.velocity[_row(operator.velocity, column)],
    )
    centre, reach = (
        operator.centre[_row(operator.centre, column)],
        operator.reach[_row(operator.reach, column)],
    )
    nearest, slack, latest = np.inf, 0.0, 0.0
    for trace in range(first, last):
        nearest = min(nearest, abs(inputs.midpoint[trace] - operator.x[column]))
        slack = max(slack, inputs.half_offset[trace] if drifts else 0.0)
        level = max(inputs.source_level[trace], inputs.receiver_level[trace])
        latest = max(latest, abs(level - operator.level[column]) + abs(inputs.delay[trace]))
    latest += sampling[0] + len(time) * sampling[1]
    begin, end = 0, len(time)
    while begin < end and nearest - slack >= abs(centre[begin]) + reach[begin]:
        begin += 1
    while begin < end:
        i = end - 1
        if (2 * max(nearest - abs(apex[i]), 0.0)) ** 2 <= (latest**2 - time[i] ** 2) * speed[i] ** 2:
            break
        end -= 1
    return begin, end


@kernel
def _window(
    operator: Operator,
    column: int,
    inputs: Inputs,
    trace: int,
    gains: Array,
    drifts: bool,
    span: _Span,
    weights: Array,
) -> None:
    """Start `weights` with how far inside each sample's aperture the trace lies."""
    one, zero = np.float32(1), np.float32(0)
    centre, reach, drift = (
        operator.centre[_row(operator.centre, column)],
        operator.reach[_row(operator.reach, column)],
        operator.drift[_row(operator.drift, column)],
    )
    widest, gain = operator.widest[_row(operator.widest, column)], gains[inputs.gain_row[trace]]
    across, h = np.float32(inputs.midpoint[trace] - operator.x[column]), np.float32(inputs.half_offset[trace])
    sharpness, scale = np.float32(1 / operator.fade), np.float32(inputs.share[trace] / np.sqrt(2 * np.pi))
    for i in range(*span):
        distance = across - centre[i]
        if drifts:
            slant = h * drift[i]
            distance -= h * slant / (one + np.sqrt(one + slant * slant))
        inside = min(max((one - abs(distance) / reach[i]) * sharpness, zero), one)
        smooth = inside * inside * (np.float32(3) - inside - inside) * scale * gain[i]
        weights[i] = smooth if h <= widest[i] else zero


@kernel
def _trace_rays(
    operator: Operator,
    column: int,
    inputs: Inputs,
    trace: int,
    sampling: tuple[float, float],
    span: _Span,
    weights: Array,
    places: Array,
    steepness: Array,
) -> None:
    """Follow straight rays from the source to each apex and back to the receiver.

    `places` get the traveltimes, in samples of the copies, and `steepness` their change in samples
    from trace to trace. `weights` are multiplied by Farias's (2008) equation 4.2, for point sources over a 2D earth.
    """
    half, zero = np.float32(0.5), np.float32(0)
    apex, time, speed = (
        operator.apex[_row(operator.apex, column)],
        operator.time[_row(operator.time, column)],
        operator.velocity[_row(operator.velocity, column)],
    )
    across, h = inputs.midpoint[trace] - operator.x[column], inputs.half_offset[trace]
    source, receiver = np.float32(across - h), np.float32(across + h)
    source_lift = np.float32(operator.level[column] - inputs.source_level[trace])
    receiver_lift = np.float32(operator.level[column] - inputs.receiver_level[trace])
    first_time, per_second = (
        np.float32(sampling[0] - inputs.delay[trace]),
        np.float32(OVERSAMPLING / sampling[1]),
    )
    gap, spreading = np.float32(inputs.gap[trace] / sampling[1]), operator.spreading
    for i in range(*span):
        down_x, down_z = source - apex[i], half * (time[i] + source_lift) * speed[i]
        up_x, up_z = receiver - apex[i], half * (time[i] + receiver_lift) * speed[i]
        down_squared, up_squared = down_x * down_x + down_z * down_z, up_x * up_x + up_z * up_z
        down, up = np.sqrt(down_squared + _TINY), np.sqrt(up_squared + _TINY)
        path = down + up
        spread = np.float32(1) / (down * up * speed[i] * path)
        inverse = spread * path  # of the product of the two rays and the velocity
        obliquity = (up_z * down_squared + down_z * up_squared) * inverse * speed[i]
        weight = weights[i] * obliquity * np.sqrt(spread) * (path if spreading else np.float32(1))
        weights[i] = weight if min(min(down_z, up_z), time[i]) > zero else zero
        places[i] = (path * down * up * inverse - first_time) * per_second
        steepness[i] = gap * abs(down_x * up + up_x * down) * inverse


@kernel
def _add(
    copies: Array,
    span: _Span,
    weights: Array,
    places: Array,
    steepness: Array,
    indices: Array,
    out: Array,
) -> None:
    """Read between two samples of the two copies that suit the steepness best. The work arrays are overwritten."""
    one, zero = np.float32(1), np.float32(0)
    length = np.int32(copies.shape[1])
    last, steepest = np.float32(length - 2), np.float32(0.999 * RATIO ** (len(copies) - 1))
    for i in range(*span):
        recorded = (places[i] >= zero) & (places[i] <= last)
        place = places[i] if recorded else zero
        weights[i] = weights[i] if recorded else zero
        steep = min(steepness[i], steepest) if steepness[i] > one else one
        copy, sample = np.int32(0), np.int32(place)
        for count, factor in _HALVING:  # a logarithm by bisection, which the compiler can vectorise
            copy = np.int32(copy + count) if steep > factor else copy
            steep = steep * (one / factor) if steep > factor else steep
        indices[i] = np.int32(copy * length) + sample
        steepness[i] = (steep - one) * np.float32(1 / (RATIO - 1))
        places[i] = place - np.float32(sample)
    for first in range(span[0], span[1], LANES):
        read_bilinear(copies, indices, length, places, steepness, first)
    for i in range(*span):
        out[i] += weights[i] * places[i]
