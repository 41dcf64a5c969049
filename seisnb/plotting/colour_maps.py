"""The colour maps of figures and widgets alike, and where amplitudes are clipped."""

from typing import TYPE_CHECKING

import numpy as np

from ..data.arrays import Array
from ..data.errors import SeisnbError, nearest_name

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

COLOUR_MAPS = {
    "grey": ["#ffffff", "#000000"],  # positive is black, as on paper sections
    "red-blue": ["#0b3470", "#3f84c4", "#ffffff", "#d8553c", "#700a16"],
    "red-black": ["#b3120f", "#ffffff", "#000000"],
    "coherence": ["#10123c", "#1f4ba0", "#1e9bc0", "#59c98a", "#ecdf45", "#f28a24", "#c4201e"],
    "velocity": ["#3b2a80", "#2c6fb0", "#26a69a", "#8fcf58", "#f6dd4a", "#ee8a2e"],
}


def colour_map(name: str) -> "Colormap":
    """One of those above, or of matplotlib's."""
    import matplotlib

    if name in COLOUR_MAPS:
        return matplotlib.colors.LinearSegmentedColormap.from_list(name, COLOUR_MAPS[name])
    if name not in matplotlib.colormaps:
        raise SeisnbError(
            f"There is no colour map {name!r}. {nearest_name(name, [*COLOUR_MAPS, *matplotlib.colormaps])}"
        )
    return matplotlib.colormaps[name]


def clip_level(data: Array, percentile: float) -> float:
    """The amplitude that this percentage of the live samples stays under."""
    some = np.abs(data.ravel()[:: max(data.size // 20_000, 1) | 1])
    some = some[some > 0]
    if not len(some):
        return float(np.abs(data).max()) or 1.0
    some.sort()  # several times quicker than numpy's percentile
    rank, share = divmod(percentile / 100 * (len(some) - 1), 1)
    below, above = some.take([int(rank), int(rank) + 1], mode="clip").tolist()
    return float(below + share * (above - below))
