"""Automatic picks along a line, where each analysis is checked against its neighbours."""

from collections.abc import Callable, Sequence

import numpy as np

from ..data.arrays import Array
from ..data.grid import Grid
from ..data.velocity import VelocityField, VelocityFunction
from .picking import NoEvents, auto_pick
from .velocities import dix

_NEIGHBOURS = 3  # on each side
_SHORT_BY = 0.05  # of the record


def pick_with_guide(
    spectrum: Grid, cdp: int, guide: VelocityField | None, corridor: float
) -> VelocityFunction:
    return auto_pick(
        spectrum, VelocityFunction(spectrum.y, guide.at(cdp, spectrum.y)) if guide else None, corridor
    )


def pick_along_line(
    spectrum_at: Callable[[int], Grid],
    cdps: Sequence[int],
    times: Array,
    fixed: VelocityField,
    guide: VelocityField | None,
    corridor: float,
    keep_going: Callable[[float], bool],
) -> VelocityField:
    """Picks at those of `cdps` that `fixed` lacks; none if `keep_going`, given the fraction done, says no.

    Without a guide a first pass supplies one: the running median of its picks, which outvotes a
    stray analysis. The second pass stays in a corridor around that.
    """
    passes = 1 if guide or len(cdps) < 3 else 2
    found: dict[int, VelocityFunction] = {}
    for turn in range(passes):
        if found:
            guide, found = VelocityField({cdp: _consensus(found, cdp, times) for cdp in found}), {}
        for done, cdp in enumerate(cdps):
            if not keep_going((turn + done / len(cdps)) / passes):
                return VelocityField()
            try:
                found[cdp] = fixed.get(cdp) or pick_with_guide(spectrum_at(cdp), cdp, guide, corridor)
            except NoEvents:
                continue
    if not found:
        raise NoEvents("No CMP shows a clear peak. Widen the velocity range or the supergather.")
    return VelocityField({cdp: _completed(found, cdp, times) for cdp in found if cdp not in fixed})


def _nearby(found: dict[int, VelocityFunction], cdp: int) -> list[VelocityFunction]:
    return [
        found[number] for number in sorted(found, key=lambda number: abs(number - cdp))[: 2 * _NEIGHBOURS + 1]
    ]


def _consensus(found: dict[int, VelocityFunction], cdp: int, times: Array) -> VelocityFunction:
    """At each time, the median of the nearby functions that have picks both above and below it."""
    nearby = _nearby(found, cdp)
    reach = np.array([(times >= picks.times[0]) & (times <= picks.times[-1]) for picks in nearby])
    table = np.ma.masked_array([picks.at(times) for picks in nearby], ~reach & reach.any(axis=0))
    median = np.ma.getdata(np.ma.median(table, axis=0))
    known = reach.any(axis=0) | (not reach.any())
    return VelocityFunction(times[known], median[known])


def _completed(found: dict[int, VelocityFunction], cdp: int, times: Array) -> VelocityFunction:
    """Beyond its picks a function is constant, which ruins the stack where it stops short of its
    neighbours. There it borrows their velocity, at the time where they typically end."""
    picks, consensus, margin = found[cdp], _consensus(found, cdp, times), _SHORT_BY * np.ptp(times)
    first, last = np.median([other.times[[0, -1]] for other in _nearby(found, cdp)], axis=0)
    between = np.linspace(picks.times[-1], last, 2 + int(max(last - picks.times[-1], 0) / (4 * margin)))[1:]
    for time in np.round([first, *between], 6):
        if not picks.times[0] - margin <= time <= picks.times[-1] + margin:
            longer = VelocityFunction(
                np.r_[picks.times, time], np.r_[picks.velocities, consensus.at(time).round(1)]
            )
            if not dix(longer).impossible.any():
                picks = longer
    return picks
