"""Reading and writing mutes: sumute's parameters, or columns."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data.arrays import Array
from ...data.errors import SeisnbError, counted
from ...data.mute import Mute, MuteKind, polygon_span
from ...data.units import metres_per
from ..atomic import PathLike, as_path
from ..text import read_lines, write_text
from .numbers import length_factor, number, remarks, spelled, time_factor, time_remark, whole_number
from .parameters import Assignment, assignments, without_comment
from .table import read_table
from .velocity_formats import GATHER_WORDS, TIME_WORDS

_MODES: dict[str, MuteKind] = {"0": "top", "1": "bottom", "4": "surgical"}
_SHOT_WORDS = r"fldr|ffid|shots?"
_OFFSET_WORDS = r"x|xmute|offsets?"
# sumute mutes nothing left of its first point. A point this far out makes it hold the first time instead.
_FAR_LEFT = -1e7

Shapes = dict[int, Array]  # [point, (offset, time)] by gather number


def read_mute(
    path: PathLike, units: str | None = None, *, kind: MuteKind | None = None, time_units: str | None = None
) -> Mute:
    """Read a mute from sumute's parameters (xmute, tmute, mode) or from columns of offset and time.

    A mute picked on one side of the spread, or the same on both, applies to offsets of either sign.

    Parameters
    ----------
    units : "m" or "ft"; by default what the file states, or else metres.
    kind : "top", "bottom" or "surgical"; by default what the file states, or else "top".
    time_units : "s" or "ms"; needed only where neither the file nor the size of its times tells.
    """
    path = as_path(path)
    lines = read_lines(path)
    try:
        stated = remarks(lines)
        is_su = any(re.search(r"\b[xt]mute\s*=", without_comment(line), re.IGNORECASE) for line in lines)
        shapes = _su_shapes(lines, stated) if is_su else _column_shapes(lines, stated)
        largest = max(np.abs(shape[:, 1]).max() for shape in shapes.values())
        seconds = time_factor(largest, time_units, stated.get("times"), "s" if is_su else None)
        scale = length_factor(units, stated.get("units")), seconds
        kind = kind or stated.get("kind", "top")  # type: ignore[assignment]
        symmetric = stated.get("sides") != "signed" and all(map(_is_symmetric, shapes.values()))
        if symmetric and kind != "surgical":
            shapes = {
                n: np.unique(np.c_[abs(shape[:, 0]), shape[:, 1]], axis=0) for n, shape in shapes.items()
            }
        taper = number(stated["taper"], "the taper") if "taper" in stated else Mute.taper
        picks = {n: np.round(shape * scale, 12) for n, shape in shapes.items()}
        return Mute(kind, picks, stated.get("key", "cdp"), taper, symmetric)  # type: ignore[arg-type]
    except SeisnbError as error:
        raise SeisnbError(f"{path.name}: {error}") from None


def _is_symmetric(shape: Array) -> bool:
    one_sided = (shape[:, 0] >= 0).all() or (shape[:, 0] <= 0).all()
    return bool(one_sided or np.array_equal(shape, shape[::-1] * (-1, 1)))


def _su_shapes(lines: list[str], stated: dict[str, str]) -> Shapes:
    found = assignments(lines)
    last = {assignment.name: assignment for assignment in found}
    if "key" in last and last["key"].text.lower() != "offset":
        raise SeisnbError(
            f"line {last['key'].line}: the mute is picked against {last['key'].text[:20]}. Pick it against offset."
        )
    if mode := last.get("mode") or last.get("below"):
        if mode.text not in _MODES:
            raise SeisnbError(f"line {mode.line}: mode={mode.text[:20]} is not read. Use mode 0, 1 or 4.")
        stated["kind"] = _MODES[mode.text]
    names = ("xmute", "tmute", "twindow") if stated.get("kind") == "surgical" else ("xmute", "tmute")
    lists = [[assignment for assignment in found if assignment.name == name] for name in names]
    listed = next((last[name] for name in ("cdp", "fldr") if name in last), None)
    if listed:
        stated["key"] = listed.name
    elif "gathers" in stated:
        listed = Assignment("gathers", 1, stated["gathers"])
    numbers = [whole_number(value, f"line {listed.line}") for value in listed.numbers()] if listed else [0]
    if {len(each) for each in lists} != {len(set(numbers))} or len(numbers) != len(lists[0]):
        counts = ", ".join(
            counted(len(each), f"{name} list") for name, each in zip(names, lists, strict=True)
        )
        raise SeisnbError(
            f"there are {counts} and {counted(len(set(numbers)), 'gather')}. "
            "Give one of each list per gather, and the gathers as cdp=... or fldr=..."
        )
    shapes = {}
    for gather, *group in zip(numbers, *lists, strict=True):
        where = f", {stated.get('key', 'cdp')} {gather}" if listed else ""
        columns = [assignment.numbers(where) for assignment in group]
        for assignment, column in zip(group, columns, strict=True):
            if len(column) != len(columns[0]):
                raise SeisnbError(
                    f"line {assignment.line}{where}: {assignment.name} has {counted(len(column), 'value')} and "
                    f"xmute has {len(columns[0])}. Give one for each offset."
                )
        points = np.array(columns).T
        points = points[np.argsort(points[:, 0], kind="stable")]
        points = points[1:] if len(points) > 1 and points[0, 0] == _FAR_LEFT else points
        shapes[gather] = _polygon(points, stated.get("sides") == "mirrored") if len(names) == 3 else points
    return shapes


def _polygon(band: Array, mirrored: bool) -> Array:
    """The outline of a band given by offset, centre time and width."""
    x, centre, width = (band[band[:, 0] >= 0] if mirrored and band[-1, 0] >= 0 else band).T
    wide = np.flatnonzero(width > 0)
    if not len(wide):
        raise SeisnbError("twindow is zero everywhere, so nothing is muted. Give the widths in seconds.")
    kept = slice(max(wide[0] - 1, 0), wide[-1] + 2)  # one point of no width closes each end
    upper, lower = np.c_[x, centre - width / 2][kept], np.c_[x, centre + width / 2][width > 0]
    return np.vstack([upper, lower[::-1]]).round(12)


def _column_shapes(lines: list[str], stated: dict[str, str]) -> Shapes:
    table = read_table(lines, f"{GATHER_WORDS}|{_SHOT_WORDS}|{_OFFSET_WORDS}|{TIME_WORDS}")
    offset, time = table.column_of(_OFFSET_WORDS), table.column_of(TIME_WORDS)
    if offset is None or time is None:
        raise SeisnbError(
            "no mute was found. Give xmute= and tmute= lists, or columns titled offset and time (and cdp or fldr)."
        )
    columns = {"offset": offset, "time": time}
    for key, words in (
        ("fldr", _SHOT_WORDS),
        ("cdp", f"{GATHER_WORDS}|{re.escape(stated.get('key', 'cdp'))}"),
    ):
        if (index := table.column_of(words)) is not None:
            columns["gather"] = index
            stated.setdefault("key", key)
            break
    for name, unit in (
        ("units", table.unit_of(offset, ("ft", "m"))),
        ("times", table.unit_of(time, ("ms", "s"))),
    ):
        if unit:
            stated[name] = unit
    values = table.numbers(columns, whole="gather")
    points: dict[int, list[tuple[float, float]]] = {}
    for i, row in enumerate(table.rows):
        gather = whole_number(values["gather"][i], f"line {row.line}") if "gather" in values else 0
        points.setdefault(gather, []).append((values["offset"][i], values["time"][i]))
    for gather, pairs in points.items():
        if (
            stated.get("kind") != "surgical"
            and "seisnb" not in stated
            and len(dict(pairs)) < len(set(pairs)) - 1
        ):
            raise SeisnbError(
                f"gather {gather} has several times at the same offsets. Add a cdp or fldr column to part its "
                "curves, or the line '# kind: surgical' if it is a polygon."
            )
    return {gather: np.array(pairs) for gather, pairs in points.items()}


def write_mute(
    path: PathLike, mute: Mute, units: str = "m", *, at: int | None = None, dt: float | None = None
) -> None:
    """Write a mute as parameters that sumute reads with par=, or as columns if the name ends in .csv.

    A symmetric mute is mirrored to signed offsets, as sumute needs. sumute applies one curve to all
    gathers: of several in a file it takes the last, so give `at` to choose.

    Parameters
    ----------
    units : "m" or "ft". For sumute, use the unit of the offsets in the seismic file.
    at : write only the curve of this gather number, which must be a picked one.
    dt : the sample interval in seconds, to give sumute the taper in samples.
    """
    path = as_path(path)
    text = mute_text(mute, units, path.suffix.lower() == ".csv", at, dt)
    write_text(path, text)


def mute_text(
    mute: Mute, units: str, as_columns: bool, at: int | None = None, dt: float | None = None
) -> str:
    if not isinstance(mute, Mute):
        raise SeisnbError(f"Cannot write a {type(mute).__name__} as a mute. Give a Mute.")
    if at is not None:
        if at not in mute.picks:
            raise SeisnbError(f"The mute is not picked at {mute.key} {at}. Choose from {list(mute.picks)}.")
        mute = replace(mute, picks={at: mute.picks[at]})
    shapes = {number: np.array(points) / (metres_per(units), 1) for number, points in mute.picks.items()}
    if mute.kind == "surgical" and not as_columns:
        shapes = {number: shape for number, shape in shapes.items() if len(shape) >= 3}
    if not shapes:
        raise SeisnbError(f"The {mute.kind} mute has no picks to write. Pick it first.")
    sides = "mirrored" if mute.symmetric else "signed"
    stated = {"seisnb": 1, "kind": mute.kind, "key": mute.key, "sides": sides, "taper": f"{mute.taper:.9g}"}
    lines = [f"# {name}: {value}" for name, value in stated.items()]
    if as_columns:
        lines.append(f"{mute.key},offset ({units}),time (s)")
        lines += [f"{number},{spelled(point)}" for number, shape in shapes.items() for point in shape]
    else:
        lines += _su_lines(mute, shapes, units, dt)
    return "\n".join(lines) + "\n"


def _su_lines(mute: Mute, shapes: Shapes, units: str, dt: float | None) -> Iterator[str]:
    yield from (f"# units: {units}", f"# gathers: {','.join(map(str, shapes))}")
    yield from time_remark(max(np.abs(shape[:, 1]).max() for shape in shapes.values()), "s", "#")
    if len(shapes) > 1:
        yield "# seisnb interpolates between these curves; sumute applies only the last"
    yield f"mode={next(mode for mode, kind in _MODES.items() if kind == mute.kind)}"
    if dt:
        yield f"ntaper={round(mute.taper / dt)}"
    for shape in shapes.values():
        points = _band(shape) if mute.kind == "surgical" else shape
        if mute.symmetric:
            points = points[points[:, 0] >= 0]
            mirror = points[points[:, 0] > 0][::-1].copy()
            mirror[:, 0] *= -1
            points = np.r_[mirror, points]
        points = np.r_[[[_FAR_LEFT, *points[0, 1:]]], points]
        for name, column in zip(("xmute", "tmute", "twindow"), points.T, strict=False):
            yield f"{name}={spelled(column)}"


def _band(polygon: Array) -> Array:
    """Offset, centre time and width at each corner of a polygon, closed to no width just outside it."""
    corners = polygon[:, 0]
    # The outline may jump at a corner that hides another edge, and bends where two edges cross.
    (x0, t0), (dx, dt) = polygon.T, (np.roll(polygon, -1, axis=0) - polygon).T
    skew = np.outer(dx, dt) - np.outer(dt, dx)
    along = ((x0 - x0[:, np.newaxis]) * dt - (t0 - t0[:, np.newaxis]) * dx) / np.where(skew, skew, np.inf)
    crossings = (x0[:, np.newaxis] + along * dx[:, np.newaxis]).ravel()
    x = np.unique(
        np.r_[corners, corners - 0.01, corners + 0.01, crossings].round(4).clip(corners.min(), corners.max())
    )
    first, last = polygon_span(polygon, x)
    band = np.c_[x, (first + last) / 2, last - first]
    bends = (
        np.abs(np.diff(np.diff(band[:, 1:], axis=0) / np.diff(x)[:, np.newaxis], axis=0)).max(
            axis=1, initial=0
        )
        > 1e-9
    )
    band = band[np.r_[True, bends, True][: len(band)]]
    before = [[x[0] - 0.01, band[0, 1], 0]] if band[0, 2] else np.empty((0, 3))
    after = [[x[-1] + 0.01, band[-1, 1], 0]] if band[-1, 2] else np.empty((0, 3))
    return np.r_[before, band, after]
