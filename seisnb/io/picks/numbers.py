"""Numbers and their units in pick files."""

import math
import re
from collections.abc import Iterable

from ...data.errors import SeisnbError
from ...data.units import metres_per
from ..options import check_choice

_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3}
# Few records are longer than the first number in seconds, or picked only above the second in ms.
_SURELY_SECONDS, _SURELY_MILLISECONDS = 15, 100


def number(token: str, where: str) -> float:
    """A finite number with a decimal point; `where` starts the error message."""
    value = float(token.lower().replace("d", "e")) if _PLAIN_NUMBER.fullmatch(token) else math.nan
    if not math.isfinite(value):
        raise SeisnbError(f"{where}: {token[:40]!r} is not a number. Correct it.")
    return value


def whole_number(value: float, where: str) -> int:
    if not value.is_integer() or abs(value) >= 2**31:
        raise SeisnbError(f"{where}: {value:.10g} is not a CMP or shot number. Use a whole number.")
    return int(value)


def spelled(values: Iterable[float], separator: str = ",") -> str:
    return separator.join(f"{value + 0:.9g}" for value in values)


def remarks(lines: list[str]) -> dict[str, str]:
    """What comment lines of the form "# units: ft" state. Other programs pass over them."""
    found = (re.fullmatch(r"\s*[#*]\s*(\w+)\s*:\s*(\S+)\s*", line) for line in lines)
    stated = {match[1].lower(): match[2].lower() for match in found if match}
    for line in lines[:40]:  # a title in words, such as "Velocities in ft/s"
        if match := re.search(
            r"(?:\b(?:velocit\w+|offsets?) in|^\W*units?\W)\W{0,4}(ft|feet|km)\b", line, re.IGNORECASE
        ):
            stated.setdefault("units", match[1].lower())
    return stated


def length_factor(given: str | None, stated: str | None) -> float:
    """Metres per unit of a file that may state its unit, read by a user who may give one."""
    if given is not None:
        metres_per(given)
    stated = {"m/s": "m", "ft/s": "ft", "feet": "ft", "km/s": "km"}.get(stated or "", stated)
    if stated not in ("m", "ft", "km"):
        return metres_per(given or "m")
    if given and (given == "ft") != (stated == "ft"):
        raise SeisnbError(
            f"the file says that it is in {stated}, but units={given!r} was given. Leave units out."
        )
    return 1000.0 if stated == "km" else metres_per(stated)


def time_factor(largest: float, given: str | None, stated: str | None, customary: str | None) -> float:
    """Seconds per unit: as given, as stated, as the size of the times shows, or as the format has it."""
    check_choice("time_units", given, tuple(_SECONDS_PER_UNIT))
    if given or stated in _SECONDS_PER_UNIT:
        return _SECONDS_PER_UNIT[given or stated or ""]
    if largest <= _SURELY_SECONDS:
        return 1.0
    if largest >= _SURELY_MILLISECONDS:
        return 1e-3
    if customary:
        return _SECONDS_PER_UNIT[customary]
    raise SeisnbError(
        f"the times reach {largest:g}, which could be seconds or milliseconds. Give time_units='s' or 'ms'."
    )


def time_remark(largest: float, unit: str, mark: str) -> list[str]:
    """A comment that states the unit of time, if the size of the times would suggest the other one."""
    misleading = time_factor(largest, None, None, unit) != _SECONDS_PER_UNIT[unit]
    return [f"{mark} times: {unit}"] if misleading else []
