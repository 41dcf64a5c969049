"""The visible part of an axis, which several canvases may share."""

import functools
from collections.abc import Callable

import bqplot
import numpy as np

from ....data.arrays import Array

_DEEPEST_ZOOM = 2000


class Span:
    """`low` to `high` out of `whole`. With `downward`, low is at the top, as time is."""

    def __init__(self, pixels: int, downward: bool = False) -> None:
        self.whole = self.low, self.high = 0.0, 1.0
        self.pixels, self.downward = pixels, downward  # a guess, until the mouse reports the real size
        self.scale = bqplot.LinearScale(min=float(downward), max=float(not downward), allow_padding=False)
        self.label = ""  # of the canvas that shows this axis for those beside it
        self.listeners: list[Callable[[], None]] = []

    @property
    def zoomed(self) -> bool:
        return (self.low, self.high) != self.whole

    def set_whole(self, low: float, high: float) -> None:
        """Give the axis another extent. A zoom is kept while it still lies within it."""
        whole = float(low), float(high if high > low else low + 1)
        if whole != self.whole:
            keep = self.zoomed and whole[0] <= self.low and self.high <= whole[1]
            self.whole = whole
            if not keep:
                self.reset()

    def show(self, low: float, high: float) -> None:
        first, last = self.whole
        length = min(max(high - low, (last - first) / _DEEPEST_ZOOM), last - first)
        low = float(min(max(low, first), last - length))
        view = self.whole if length >= last - first else (low, low + length)
        if view != (self.low, self.high):
            self.low, self.high = view
            self._changed()

    @staticmethod
    def link(one: "Span", other: "Span") -> None:
        """Zoom two axes together, though their plots differ in size."""
        for leader, follower in ((one, other), (other, one)):
            leader.listeners.append(functools.partial(follower._follow, leader))

    def _follow(self, leader: "Span") -> None:
        if leader.whole == self.whole and (leader.low, leader.high) != (self.low, self.high):
            self.low, self.high = leader.low, leader.high
            self._changed()

    def reset(self) -> None:
        self.show(*self.whole)

    def zoom(self, factor: float, about: float) -> None:
        """A factor above 1 shows less."""
        factor = min(factor, (self.high - self.low) * _DEEPEST_ZOOM / (self.whole[1] - self.whole[0]))
        self.show(about - (about - self.low) / factor, about + (self.high - about) / factor)

    def resize(self, pixels: int) -> None:
        pixels = int(np.clip(pixels, 16, 4000))
        if abs(pixels - self.pixels) > 1:
            self.pixels = pixels
            self._changed()

    def send(self) -> None:
        with self.scale.hold_sync():
            self.scale.min, self.scale.max = (self.high, self.low) if self.downward else (self.low, self.high)

    def ticks(
        self, pixels_apart: int, whole_numbers: bool = False, clear: tuple[int, int] = (0, 0), unit: float = 1
    ) -> Array:
        """Round values, no closer than so many pixels, and `clear` pixels from the lower and the upper end."""
        per_pixel = (self.high - self.low) / self.pixels
        low, high = self.low + per_pixel * clear[0], self.high - per_pixel * clear[1]
        return round_ticks(low / unit, high / unit, per_pixel * pixels_apart / unit, whole_numbers)

    def _changed(self) -> None:
        for listener in self.listeners:
            listener()


def round_ticks(low: float, high: float, least: float, whole_numbers: bool = False) -> Array:
    """Round values from low to high, at least so far apart if that leaves two."""
    steps = 10.0 ** np.floor(np.log10(least)) * np.array([10, 5, 2, 1, 0.5, 0.2])
    values = np.empty(0)
    for step in np.maximum(steps, whole_numbers):
        if step < least and len(values) >= 2:
            break
        values = np.arange(np.ceil(low / step), high // step + 1) * step + 0.0
    if len(values) > 2 and values[1] - values[0] < least:  # they would run into each other
        values = values[[0, -1]]
    # bqplot takes no ticks to mean its own, and cannot take a single one.
    return np.resize(values if len(values) else [round(low, 6)], max(len(values), 2))
