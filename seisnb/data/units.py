"""Units of length that files come in."""

from .errors import SeisnbError

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048}


def metres_per(units: str) -> float:
    if not isinstance(units, str) or units not in METRES_PER_UNIT:
        raise SeisnbError(f"units={units!r} is not known. Use 'm' or 'ft'.")
    return METRES_PER_UNIT[units]
