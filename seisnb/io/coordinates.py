"""Whether a file's coordinates can be believed, judged against its offsets."""

from dataclasses import replace

import numpy as np

from ..data.arrays import Array
from ..data.headers import Headers
from ..data.positions import along_line
from ..data.words import COORDINATES, WORDS

_STATIONS = COORDINATES[:4]
_EARTH_RADIUS = 6_371_000.0
_ANGLE_UNITS = {2: "seconds of arc", 3: "degrees", 4: "degrees, minutes and seconds"}


def reconcile_coordinates(headers: Headers, notes: list[str]) -> Headers:
    """Headers with positions along the line where possible, and offsets where only coordinates were given."""
    stations = [headers[name] for name in _STATIONS]
    if not np.any(stations):
        return _from_cmp_coordinates(headers)
    angle_unit = int(headers["counit"][0])
    if angle_unit in _ANGLE_UNITS:
        if headers.has_offsets and _agree(stations, headers):
            notes.append(
                f"The coordinates are flagged as {_ANGLE_UNITS[angle_unit]}, but match the offsets as "
                "lengths and are used as such."
            )
        elif local := _local_metres([values / headers.metres_per_unit for values in stations], angle_unit):
            stations = local
    if not headers.has_offsets:
        return _without_offsets(headers, stations, notes)
    if _agree(stations, headers):
        return headers.with_inferred({**along_line(*stations), **_finer_offsets(headers, stations)})
    contradiction = (
        f"The coordinates put receivers up to {_distances(stations).max():,.5g} m from their sources and the "
        f"offsets up to {np.abs(headers['offset']).max():,.5g} m; the two contradict each other"
    )
    for power in (0, -1, -2, -3, -4, 1, 2):
        rescaled = [
            WORDS[name].read(headers.raw) * 10.0**power * headers.metres_per_unit for name in _STATIONS
        ]
        if _agree(rescaled, headers):
            notes.append(
                f"{contradiction}. The coordinate scalar is not trusted: a factor of {10.0**power:g}, "
                "which makes them agree, is used in its place."
            )
            return headers.with_inferred(
                {**dict(zip(_STATIONS, rescaled, strict=True)), **along_line(*rescaled)}
            )
    notes.append(f"{contradiction}. The offsets are used and the coordinates are not trusted.")
    return replace(headers, trust_coordinates=False)


def _distances(stations: list[Array]) -> Array:
    sx, sy, gx, gy = stations
    return np.hypot(gx - sx, gy - sy)


def _agree(stations: list[Array], headers: Headers) -> bool:
    """Nominal offsets are off by a few per cent on crooked lines and feathered cables."""
    offsets = np.abs(headers["offset"])
    allowed = 0.05 * offsets + 0.02 * np.median(offsets) + headers.metres_per_unit
    return bool(np.mean(np.abs(_distances(stations) - offsets) <= allowed) >= 0.9)


def _finer_offsets(headers: Headers, stations: list[Array]) -> dict[str, Array]:
    """The offset word holds whole numbers. On a straight line the coordinates give back the fraction."""
    offsets, distances = headers["offset"], np.round(_distances(stations), 6)
    sx, sy, gx, gy = stations
    on_an_axis = np.array_equal(sy, gy) or np.array_equal(sx, gx)
    if not on_an_axis or np.abs(distances - np.abs(offsets)).max() >= 0.999 * headers.metres_per_unit:
        return {}
    return {"offset": distances * np.sign(np.where(offsets, offsets, gx - sx + gy - sy))}


def _without_offsets(headers: Headers, stations: list[Array], notes: list[str]) -> Headers:
    sx, sy, gx, gy = stations
    has_sources, has_receivers = (np.any([headers[end + "x"], headers[end + "y"]]) for end in "sg")
    if not has_receivers:  # a stack, with the position of each trace in the source's words
        return headers.with_inferred(along_line(sx, sy, sx, sy))
    distances = np.round(_distances(stations), 6)
    # A source at the origin is common in small surveys; beside map coordinates it means "not given".
    if distances.max() > 100_000 or (not has_sources and np.ptp(headers["fldr"])):
        return headers.with_inferred(along_line(gx, gy, gx, gy))
    positions = along_line(*stations)
    if distances.any():
        notes.append("The offset word is empty, so offsets were worked out from the coordinates.")
        positions["offset"] = np.where(positions["receiver"] < positions["source"], -distances, distances)
    return headers.with_inferred(positions)


def _from_cmp_coordinates(headers: Headers) -> Headers:
    x, y = headers["cdpx"], headers["cdpy"]
    if not (np.ptp(x) or np.ptp(y)):
        return headers
    midpoint, half = along_line(x, y, x, y)["midpoint"], headers["offset"] / 2
    return headers.with_inferred(
        {"source": midpoint - half, "receiver": midpoint + half, "midpoint": midpoint}
    )


def _local_metres(angles: list[Array], unit: int) -> list[Array] | None:
    """Longitudes and latitudes on a plane that touches the earth at the line; None if they are not angles."""
    degrees = np.array(angles)
    if unit == 2:
        degrees /= 3600
    elif unit == 4:  # DDDMMSS.ss
        size = np.abs(degrees)
        degrees = np.sign(degrees) * (size // 10_000 + size % 10_000 // 100 / 60 + size % 100 / 3600)
    longitude, latitude = degrees[::2], degrees[1::2]
    if np.abs(longitude).max() > 360 or np.abs(latitude).max() > 90:
        return None
    reference = np.unravel_index(np.abs(latitude).argmax(), latitude.shape)  # never an empty word
    east = np.radians((longitude - longitude[reference] + 180) % 360 - 180) * np.cos(
        np.radians(latitude[reference])
    )
    north = np.radians(latitude - latitude[reference])
    return [_EARTH_RADIUS * values for values in (east[0], north[0], east[1], north[1])]
