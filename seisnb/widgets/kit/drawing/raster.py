"""Traces to pixels, in the kernel. Sending a screen-sized PNG is many times faster than sending marks."""

import io
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PIL import Image

from ....compute.compiled import kernel
from ....data.arrays import Array, typical_spacing
from ....data.grid import Grid
from .colours import BLANK, LEVELS, palette

MODES = ("density", "wiggle", "variable area")
_LEAST_WIGGLE_PIXELS = 4


@dataclass(frozen=True)
class Style:
    mode: str = "density"
    colours: str = "grey"
    low: float = -1.0
    high: float = 1.0
    blend: bool = False  # interpolate between traces


class Picture:
    """Columns of samples at any positions across, on a regular axis down.

    Columns that share a position, as in a supergather, are averaged where they are live.
    """

    def __init__(self, data: Array, x: Array, y0: float, dy: float) -> None:
        self.x, first, member = np.unique(np.asarray(x, float), return_index=True, return_inverse=True)
        self.y0, self.dy = y0, dy
        self.cells = False  # true for a table, whose rows are not interpolated and whose NaNs are blank
        self.traces = first  # the row of `data` that each column stands for
        if len(self.x) == len(data):
            self.data = data if (np.diff(first) > 0).all() else data[first]
        else:
            self.data, live = np.zeros((2, len(self.x), data.shape[1]), np.float32)
            for trace, column in zip(data, member, strict=True):
                self.data[column] += trace
                live[column] += trace != 0
            self.data /= np.maximum(live, 1)

    @classmethod
    def of_grid(cls, grid: Grid, cells: bool = False) -> "Picture":
        picture = cls(grid.data, grid.x, grid.y[0], grid.y[1] - grid.y[0] if len(grid.y) > 1 else 1.0)
        picture.cells = cells
        return picture

    @cached_property
    def spacing(self) -> float:
        """The width of a column. Surveyed offsets come in clusters, so the median gap may be far too small."""
        mean_gap = float(np.ptp(self.x)) / max(len(self.x) - 1, 1)
        return max(typical_spacing(self.x), 0.8 * mean_gap)

    @property
    def x_range(self) -> tuple[float, float]:
        return self.x[0] - self.spacing / 2, self.x[-1] + self.spacing / 2

    @property
    def y_range(self) -> tuple[float, float]:
        return self.y0 - self.dy / 2, self.y0 + (self.data.shape[1] - 0.5) * self.dy

    def column_at(self, x: Array | float) -> Array:
        return np.rint(np.interp(x, self.x, np.arange(len(self.x)))).astype(int)

    def sample_at(self, y: float) -> int:
        return int(np.clip(round((y - self.y0) / self.dy), 0, self.data.shape[1] - 1))

    def value_at(self, x: float, y: float) -> float:
        return float(self.data[self.column_at(x), self.sample_at(y)])


def render(
    picture: Picture,
    style: Style,
    x: tuple[float, float],
    y: tuple[float, float],
    size: tuple[int, int],
    compressed: bool = False,
) -> bytes:
    """The PNG of a window of the picture. Its first row is at y[0]; `size` is width and height."""
    width, height = size
    edges = (np.array(y) - picture.y0) / picture.dy + 0.5  # in samples, from the top of the first
    if style.mode == "density":
        pixels, colours = _density(picture, style, x, edges, width, height), style.colours
    else:
        pixels, colours = _wiggles(picture, style, x, edges, width, height), "grey"
    image = Image.fromarray(np.ascontiguousarray(pixels.T))
    image.putpalette(palette(colours))
    stream = io.BytesIO()
    image.save(stream, "png", compress_level=6 * compressed)  # compressing costs more time than sending
    return stream.getvalue()


def _resampled(columns: Array, edges: Array, rows: int, scale: float, signed: bool = True) -> Array:
    """Columns over `scale`, on so many rows between two edges; cubic where they are enlarged."""
    top, bottom, n = edges.min(), edges.max(), columns.shape[1]
    if signed and bottom - top > 3 * rows:
        # Averaging over half a period or more would wash the reflections out. Keep each row's extreme.
        starts = np.rint(np.linspace(top, bottom, rows + 1)).astype(np.int64)
        resized = np.empty((len(columns), rows), np.float32)
        firsts, stops = starts[:-1].clip(0, n - 1), starts[1:].clip(1, n)
        _extremes(np.ascontiguousarray(columns, np.float32), firsts, stops, resized)
        resized = _scaled(resized, scale)
    else:
        first, stop = int(np.floor(top)) - 2, int(np.ceil(bottom)) + 2
        image = Image.fromarray(_scaled(columns.take(np.arange(first, stop), axis=1, mode="clip"), scale))
        method = Image.Resampling.BOX if bottom - top > 1.5 * rows else Image.Resampling.BICUBIC
        box = top - first, 0, bottom - first, len(columns)
        resized = np.asarray(image.resize((rows, len(columns)), method, box))
    return np.array(resized if edges[0] < edges[1] else resized[:, ::-1], order="C")


def _scaled(values: Array, scale: float) -> Array:
    with np.errstate(over="ignore"):
        return np.clip(values / np.float32(scale), -1e6, 1e6)


@kernel
def _extremes(columns: Array, firsts: Array, stops: Array, out: Array) -> None:
    """The sample that is farthest from zero in each range."""
    for column in range(len(columns)):
        for row in range(len(firsts)):
            high = low = columns[column, firsts[row]]
            for value in columns[column, firsts[row] : stops[row]]:
                high, low = value if value > high else high, value if value < low else low
            out[column, row] = high if high >= -low else low


def _density(
    picture: Picture, style: Style, x: tuple[float, float], edges: Array, width: int, height: int
) -> Array:
    centres = x[0] + (np.arange(width) + 0.5) * (x[1] - x[0]) / width
    nearest = picture.column_at(centres)
    place = np.interp(centres, picture.x, np.arange(len(picture.x))) if style.blend else nearest
    left, right = np.floor(place).astype(int), np.ceil(place).astype(int)
    needed = np.union1d(left, right)
    span = max(style.high - style.low, 1e-37)
    if picture.cells:
        rows = (
            np.floor(np.linspace(edges[0], edges[1], 2 * height + 1)[1::2])
            .astype(int)
            .clip(0, picture.data.shape[1] - 1)
        )
        columns = picture.data[np.ix_(needed, rows)] / np.float32(span)
    else:
        columns = _resampled(picture.data[needed], edges, height, span, signed=style.low == -style.high)
    shown = needed.searchsorted(left)  # for each column of pixels, its row of `columns`
    if style.blend:
        share = (place - left).astype(np.float32)[:, np.newaxis]
        before, after = columns[shown], columns[needed.searchsorted(right)]
        columns, shown = before + (after - before) * share, np.arange(width)
    shades = np.clip(columns - np.float32(style.low / span), 0, 1) * (LEVELS - 1) + 0.5
    pixels = (np.nan_to_num(shades, nan=BLANK) if picture.cells else shades).astype(np.uint8)[shown]
    pixels[np.abs(centres - picture.x[nearest]) > 1.6 * picture.spacing] = BLANK  # gaps stay gaps
    return pixels


def _wiggles(
    picture: Picture, style: Style, x: tuple[float, float], edges: Array, width: int, height: int
) -> Array:
    per_unit = width / (x[1] - x[0])
    skip = int(np.ceil(_LEAST_WIGGLE_PIXELS / (picture.spacing * per_unit)))  # draw every n-th where crowded
    swing = skip * picture.spacing * per_unit
    bases = (picture.x[::skip] - x[0]) * per_unit
    shown = (bases > -2 * swing) & (bases < width + 2 * swing)
    ink = np.zeros((width, height), np.float32)
    if shown.any():
        per_row = int(np.clip(np.ceil(np.ptp(edges) / height), 2, 8))
        columns = _resampled(picture.data[::skip][shown], edges, height * per_row, max(style.high, 1e-37))
        _draw_wiggles(
            np.clip(columns, -1.5, 1.5) * np.float32(min(swing, width / 3)),
            bases[shown],
            style.mode == "variable area",
            ink,
        )
    return (np.minimum(ink, 1) * (LEVELS - 1)).astype(np.uint8)


@kernel
def _draw_wiggles(swings: Array, bases: Array, fill: bool, ink: Array) -> None:
    """Add to each pixel the share of it that the line, and the fill of positive lobes, cover."""
    width, height = ink.shape
    per_row = swings.shape[1] // height
    for trace in range(len(bases)):
        base = bases[trace]
        for row in range(height):
            left, right = np.inf, -np.inf
            for swing in swings[trace, max(row * per_row - 1, 0) : (row + 1) * per_row]:
                left, right = min(left, base + swing - 0.4), max(right, base + swing + 0.4)
            # A flat stroke spreads its ink over many pixels, so each gets less.
            weight = max(0.45, min(1.0, 2.0 / (right - left)))
            for column in range(max(int(left), 0), min(int(right) + 1, width)):
                ink[column, row] += weight * max(min(right, column + 1) - max(left, column), 0)
            if fill:
                for swing in swings[trace, row * per_row : (row + 1) * per_row]:
                    for column in range(max(int(base), 0), min(int(base + swing) + 1, width)):
                        ink[column, row] += (
                            max(min(base + swing, column + 1) - max(base, column), 0) / per_row
                        )
