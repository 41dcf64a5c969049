"""Geometry for files that lack it: offsets, coordinates, CMP numbers and fold."""

from typing import Annotated, Literal, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..data.arrays import Array, typical_spacing
from ..data.errors import SeisnbError
from ..data.gather import Gather
from ..data.headers import Headers
from ..data.parameters import Param, step


class HasHeaders(Protocol):
    """A Gather or a Line."""

    headers: Headers

    def with_headers(self, **columns: ArrayLike) -> Self: ...


Traces = TypeVar("Traces", bound=HasHeaders)
BinSize = Annotated[float | None, Param("CMP spacing; by default half the receiver spacing", "m", above=0)]


@step("headers")
def assign_geometry(
    traces: Traces,
    receiver_spacing: Annotated[float, Param("Distance between receivers", "m", above=0, high=1e5)],
    near_offset: Annotated[
        float, Param("Distance from the shot to the nearest receiver", "m", low=0, high=1e6)
    ],
    shot_spacing: Annotated[
        float | None,
        Param(
            "Move from one shot to the next, negative if backwards; by default one receiver", "m", -1e5, 1e5
        ),
    ] = None,
    spread: Annotated[
        Literal["behind", "ahead", "split"],
        Param("Receivers behind the shot (as a streamer), ahead of it, or on both sides"),
    ] = "behind",
    first_channel: Annotated[
        Literal["near", "far"], Param("Which end of an end-on spread is channel 1")
    ] = "near",
    channels: Annotated[
        int | None, Param("Traces per shot; by default the headers tell shots apart", low=1)
    ] = None,
    channels_behind: Annotated[
        int | None, Param("Channels behind the shot in a split spread; by default half", low=0)
    ] = None,
    bin_size: BinSize = None,
) -> Traces:
    """Give a regularly shot line its offsets, coordinates and CMP numbers.

    Works on a Gather or, without reading samples, on a Line. The first shot is at x = 0 and offsets
    are gx − sx. Shots are told apart by fldr, and a gap in its numbers is a skipped shot point.
    Channels are numbered by tracf if it is unique within each shot, so that missing traces leave
    gaps; otherwise by their order in the file.
    """
    headers = traces.headers
    shot, channel = _shots_and_channels(headers, channels)
    n_channels = int(channel.max()) + 1
    if n_channels == 1:
        raise SeisnbError(
            "assign_geometry: every shot has one trace, going by fldr. Give channels, the traces per shot."
        )
    if spread == "split":
        behind = n_channels // 2 if channels_behind is None else channels_behind
        if behind > n_channels:
            raise SeisnbError(
                f"assign_geometry: channels_behind={behind} is more than the {n_channels} channels."
            )
        # With a receiver at the shot, the next one on the other side is a full spacing away.
        gap_behind = near_offset or receiver_spacing
        offset = np.where(
            channel < behind,
            -gap_behind - (behind - 1 - channel) * receiver_spacing,
            near_offset + (channel - behind) * receiver_spacing,
        )
    else:
        outwards = channel if first_channel == "near" else n_channels - 1 - channel
        offset = (near_offset + outwards * receiver_spacing) * (1 if spread == "ahead" else -1)
    sx = shot * (receiver_spacing if shot_spacing is None else shot_spacing)
    numbering = {"fldr": shot + 1, "tracf": channel + 1} if channels else {}
    placed = traces.with_headers(
        offset=offset + 0.0, sx=sx, gx=sx + offset, sy=0, gy=0, counit=1, **numbering
    )
    return bin_cmps(placed, bin_size or receiver_spacing / 2)


def _shots_and_channels(headers: Headers, channels: int | None) -> tuple[Array, Array]:
    """Each trace's shot point and channel, both counted from 0."""
    place = np.arange(headers.n_traces)
    if channels:
        return place // channels, place % channels
    fldr, tracf = headers["fldr"], headers["tracf"]
    numbers, shot = np.unique(fldr, return_inverse=True)
    if (
        len(np.unique(np.c_[shot, tracf], axis=0)) == len(place)
        and np.ptp(tracf) < 2 * np.bincount(shot).max()
    ):
        channel = tracf - tracf.min()
    else:
        order = np.argsort(shot, kind="stable")
        channel = np.empty_like(place)
        channel[order] = place - np.searchsorted(shot[order], shot[order])
    increment = int(np.gcd.reduce(np.diff(numbers))) or 1
    return (fldr - numbers[0]) // increment, channel


@step("headers")
def bin_cmps(traces: Traces, bin_size: BinSize = None) -> Traces:
    """Number CMPs from the coordinates, starting at 1. Works on a Gather or a Line."""
    headers = traces.headers
    midpoint = headers["midpoint"]
    if bin_size is None:
        sources, sizes = np.unique(headers["source"], return_counts=True)
        bin_size = typical_spacing(headers["receiver"][headers["source"] == sources[sizes.argmax()]], 0.0) / 2
        if not bin_size:
            raise SeisnbError("bin_cmps: no shot has two receivers to show their spacing. Give bin_size.")
    bins = (midpoint - midpoint.min()) / bin_size
    if bins.max() >= 2**31 - 2:
        raise SeisnbError(f"bin_cmps: bin_size={bin_size:g} m gives too many CMPs. Use a larger one.")
    # Centre the bins on where midpoints cluster; evenly spread ones cluster nowhere.
    clustering = np.exp(2j * np.pi * bins).mean()
    centre = np.angle(clustering) / (2 * np.pi) if abs(clustering) > 0.2 else 0.0
    number = np.floor(bins - centre + 0.5 + 1e-6).astype(np.int64)
    return traces.with_headers(cdp=number - number.min() + 1)


def nearest_channel(shot: Gather) -> int:
    """The trace, counted from 0, that the first arrivals reach earliest: a guess at where the shot stood."""
    power = shot.data.astype(float) ** 2
    # Only what stands out counts, or on a weak trace the noise ahead of the arrival would add up to one.
    energy = np.cumsum(power * (power >= 0.3 * power.max(axis=1, keepdims=True)), axis=1)
    onsets = np.where(energy[:, -1] > 0, (energy > 0.03 * energy[:, -1:]).argmax(axis=1), shot.n_samples)
    # A V is fitted by least absolute error, which noisy and auxiliary traces hardly move.
    misfits = []
    for apex in range(len(shot)):
        distance = np.abs(np.arange(len(shot)) - apex)
        near = distance <= np.median(distance)
        slope = 0.0
        if not near.all():
            slope = (np.median(onsets[~near]) - np.median(onsets[near])) / (
                np.median(distance[~near]) - np.median(distance[near])
            )
        residual = onsets - max(slope, 0) * distance
        misfits.append(np.abs(residual - np.median(residual)).mean())
    return int(np.argmin(misfits))


def fold(traces: HasHeaders) -> tuple[Array, Array]:
    """The CMP numbers of a Gather or a Line, ascending, and the number of traces in each."""
    return np.unique(traces.headers["cdp"], return_counts=True)


def require_offsets(headers: Headers, what: str) -> None:
    if not headers.has_offsets:
        raise SeisnbError(
            f"{what} needs offsets, and they are all zero. Give the traces a geometry with assign_geometry "
            "or the geometry form; a stacked section has no moveout."
        )
