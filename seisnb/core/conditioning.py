"""Gain and balance."""

from typing import Annotated, Literal

import numpy as np

from ..compute.compiled import in_parallel, kernel
from ..data.arrays import Array
from ..data.errors import SeisnbError
from ..data.gather import Gather
from ..data.parameters import Param, step
from ..data.traces import Traces
from .defaults import periods_param, samples_in

_AGC_PERIODS = 15
_LOWEST_Q = 50
_DISPLAY_PERIODS = 9  # of each of the two boxes that smooth a display gain
_QUIET_START = (
    0.03  # the power before a trace's strongest arrival counts as at least this share of that arrival's
)


def keep_muted(data: Array, before: Array) -> Array:
    """Set a filter's output back to zero wherever its input was muted: in runs of four zeros or more."""
    in_parallel(_keep_muted, len(data), data, before, grain=256)
    return data


@kernel
def _keep_muted(start: int, stop: int, data: Array, before: Array) -> None:
    n = data.shape[1]
    for trace in range(start, stop):
        run, zeros, samples = 0, 0, before[trace]
        for i in range(n):  # counting is many times faster than looking for runs, and most traces have none
            zeros += samples[i] == 0
        for i in range(n + 1 if zeros >= 4 else 0):
            if i < n and before[trace, i] == 0:
                run += 1
            elif run:
                if run >= 4:
                    data[trace, i - run : i] = 0
                run = 0


def duration(gather: Traces) -> float:
    return gather.n_samples * gather.dt


def rounded(value: float, digits: int = 2) -> float:
    """A default that reads well on a control."""
    return float(f"{value:.{digits}g}")


def _gain_rates(gather: Gather) -> tuple[float, float]:
    """Up to the rate at which the dominant frequency is absorbed: π f / Q."""
    return 0, np.pi / gather.scales.period / _LOWEST_Q


@step()
def time_gain(
    gather: Gather,
    power: Annotated[
        float,
        Param(
            "The gain is time to this power: 2 undoes spreading and some absorption",
            low=-10,
            high=10,
            slider=(0, 4),
            label="Power of time",
        ),
    ] = 2.0,
    exponent: Annotated[
        float,
        Param(
            "The gain also grows as exp(rate × time), against absorption",
            "1/s",
            slider=_gain_rates,
            label="Exponential rate",
        ),
    ] = 0.0,
) -> Gather:
    """Make up for spreading and absorption with a gain that grows with time.

    Returns
    -------
    Gather
        The gained traces.

    Notes
    -----
    Each sample is multiplied by t^power · exp(exponent · t), as in Seismic Unix's sugain. Samples at or
    before time zero become zero unless the power is 0.

    Examples
    --------
    >>> sn.time_gain(sn.Gather(np.ones(4), dt=1.0), power=2).data
    array([[0., 1., 4., 9.]], dtype=float32)
    """
    times = gather.times
    with np.errstate(over="ignore", invalid="ignore"):
        gain = np.exp(exponent * times)
        if power:
            gain *= np.where(times > 1e-12, np.maximum(times, 1e-12) ** power, 0)
        data = gather.data * gain.astype(np.float32)
    if not np.isfinite(data).all() and np.isfinite(gather.data).all():
        raise SeisnbError(
            f"time_gain: power={power:g} and exponent={exponent:g} make the samples overflow. Use a smaller gain."
        )
    return gather.with_data(data)


@step()
def agc(
    gather: Gather,
    window: Annotated[
        float | None,
        periods_param(
            "Length of the sliding window whose amplitude is evened out", _AGC_PERIODS, label="AGC window"
        ),
    ] = None,
) -> Gather:
    """Automatic gain control: divide each sample by the RMS amplitude around it.

    Returns
    -------
    Gather
        The gained traces, with an RMS amplitude near 1.

    Notes
    -----
    y[i] = x[i] / sqrt(mean of x² over the window centred on i). Zeros are left out of the mean, so
    that samples beside a mute are not boosted.

    References
    ----------
    Yilmaz (2001)

    Examples
    --------
    >>> fading = sn.Gather(np.exp(-np.arange(500) / 100), dt=0.004)
    >>> sn.agc(fading, window=0.1).data[0, 50::150].round(1)
    array([1., 1., 1.], dtype=float32)
    """
    assert window is not None
    out = np.empty_like(gather.data)
    half = int(np.clip(round(min(window, 2 * duration(gather)) / gather.dt / 2), 1, gather.n_samples))
    blocks = (gather.n_samples + 2 * half) // (2 * half + 1) + 2

    def some(start: int, stop: int) -> None:
        _agc(start, stop, gather.data, half, np.zeros((4, blocks * (2 * half + 1))), out)

    in_parallel(some, len(gather), grain=32)
    return gather.with_data(out)


def agc_gain(gather: Gather, amplitudes: Array | None = None) -> Array:
    """A smooth gain that evens this gather out, to show others with: one over the RMS around each sample.

    With `amplitudes`, such as the gather's typical ones at each time, it evens those out instead.
    """
    from scipy.ndimage import uniform_filter1d

    data = gather.data if amplitudes is None else np.atleast_2d(amplitudes)
    power = (data / max(float(np.abs(data).max()), 1e-37)).astype(float) ** 2
    for _ in range(2):
        power = uniform_filter1d(power, min(samples_in(gather, _DISPLAY_PERIODS), gather.n_samples), axis=1)
    early = np.arange(gather.n_samples) < power.argmax(axis=1, keepdims=True)
    least = np.where(early, _QUIET_START, 1e-8) * power.max(axis=1, keepdims=True)
    gain = (np.maximum(power, least) + 1e-14) ** -0.5
    return (gain / gain.min()).astype(np.float32)


def section_gain(section: Gather) -> Array:
    """A gain in time alone that evens a section out, so that changes along the line still show."""
    scaled = section.data / max(float(np.abs(section.data).max()), 1e-37)
    return agc_gain(section, np.sqrt(np.mean(scaled**2, axis=0)))[0]


@kernel
def _agc(start: int, stop: int, data: Array, half: int, space: Array, out: Array) -> None:
    # A running sum would lose a quiet tail in the rounding error of a loud start. So the trace is cut
    # into blocks one window long, and each window is the end of one block plus the start of the next.
    n, length = data.shape[1], 2 * half + 1
    energy, to_end, from_start, live = space[0], space[1], space[2], space[3]
    for trace in range(start, stop):
        x = data[trace]
        for i in range(n):
            energy[half + i] = np.float64(x[i]) ** 2
        count = 0
        for i in range(n + length - 1):
            count += energy[i] > 0
            live[i + 1] = count
        for block in range(0, len(energy), length):
            rising = falling = 0.0
            for k in range(length):
                from_start[block + k] = rising
                rising += energy[block + k]
                falling += energy[block + length - 1 - k]
                to_end[block + length - 1 - k] = falling
        following, live_after = from_start[length:], live[length:]
        for i in range(n):
            out[trace, i] = x[i] * np.sqrt((live_after[i] - live[i]) / (to_end[i] + following[i] + 1e-300))


@step()
def balance(
    gather: Gather,
    measure: Annotated[
        Literal["rms", "max", "median"],
        Param("The amplitude of each trace that becomes 1", label="Trace amplitude"),
    ] = "rms",
) -> Gather:
    """Scale each trace so that its RMS, largest or median absolute amplitude is 1. Zeros are not counted.

    Returns
    -------
    Gather
        The scaled traces.

    Examples
    --------
    >>> sn.balance(sn.Gather([[1, -2], [30, 60]], dt=0.004), "max").data.tolist()
    [[0.5, -1.0], [0.5, 1.0]]
    """
    size = np.abs(gather.data)
    live = np.maximum(np.count_nonzero(size, axis=1), 1)
    if measure == "rms":
        level = np.sqrt(np.einsum("ij,ij->i", size, size, dtype=np.float64) / live)
    elif measure == "max":
        level = size.max(axis=1)
    else:
        size.sort(axis=1)
        middle = gather.n_samples - 1 - np.stack([live // 2, (live - 1) // 2], axis=1)
        level = np.take_along_axis(size, middle, axis=1).mean(axis=1, dtype=np.float64)
    return gather.with_data(gather.data / np.where(level > 0, level, 1).astype(np.float32)[:, np.newaxis])
