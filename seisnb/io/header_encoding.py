"""Trace headers back into bytes: the stored words, with what was edited written over them."""

from collections.abc import Mapping

import numpy as np

from ..data.arrays import Array
from ..data.errors import SeisnbError
from ..data.headers import Headers
from ..data.words import (
    HEADER_BYTES,
    LENGTHS,
    SCALAR_OF,
    SCALED_BY,
    SHARED_BYTES,
    WORDS,
    stored_unit,
    unit_of,
)


def encode_headers(
    headers: Headers, su_layout: bool, metres_per_unit: float, extra: Mapping[str, Array]
) -> Array:
    """Big-endian header bytes [trace, byte] for a file of this kind and unit, with `extra` columns set too."""
    columns = {**headers.edited, **extra}
    if metres_per_unit != headers.metres_per_unit:
        columns = {name: headers[name] for name in LENGTHS} | columns
    if su_layout and np.any(np.abs(headers.scalar("sctrh")) > 1):  # SU has no time scalar
        columns = {name: headers[name] for name in SCALED_BY["sctrh"]} | columns
    raw = headers.raw[:, : HEADER_BYTES if su_layout else None].copy()
    if su_layout != headers.su_layout:
        raw[:, SHARED_BYTES:HEADER_BYTES] = 0

    def exists(name: str) -> bool:
        return not su_layout or WORDS[name].start < SHARED_BYTES

    for scalar, names in SCALED_BY.items():
        if columns.keys() & names:
            # Words share their scalar, so all of them are written anew. Where the stored coordinates
            # were found wrong, headers[name] is the mended value.
            group = {
                name: columns.get(name, headers[name]) / stored_unit(name, metres_per_unit)
                for name in filter(exists, names)
            }
            if not exists(scalar):
                divisor = 1.0
            elif _write_exactly(raw, group, headers.scalar(scalar)):
                WORDS[scalar].write(raw, headers.scalar(scalar))
                continue
            else:
                divisor = _best_divisor(group)
                WORDS[scalar].write(raw, int(-divisor if divisor > 1 else round(1 / divisor)))
            for name, values in group.items():
                _write(raw, name, values * divisor, values * stored_unit(name, metres_per_unit))
    for name, values in columns.items():
        if name not in SCALAR_OF and exists(name):
            _write(raw, name, values / stored_unit(name, metres_per_unit), values)
    return raw


def _write_exactly(raw: Array, group: Mapping[str, Array], scalar: Array) -> bool:
    """Keep the stored scalar, if the values are whole numbers under it."""
    stored = {name: values * np.maximum(-scalar, 1) / np.maximum(scalar, 1) for name, values in group.items()}
    if not all(_whole(values) and WORDS[name].holds(values) for name, values in stored.items()):
        return False
    for name, values in stored.items():
        WORDS[name].write(raw, np.rint(values))
    return True


def _whole(values: Array) -> bool:
    return bool(np.abs(values - np.rint(values)).max() < 1e-4)


def _best_divisor(group: Mapping[str, Array]) -> float:
    """The smallest power of ten that makes the values whole, or else the largest that fits the words."""
    best = 1e-4
    for divisor in 10.0 ** np.arange(-4, 5):
        if not all(WORDS[name].holds(np.rint(values * divisor)) for name, values in group.items()):
            break
        best = float(divisor)
        if divisor >= 1 and all(_whole(values * divisor) for values in group.values()):
            break
    return best


def _write(raw: Array, name: str, stored: Array, values: Array) -> None:
    if not WORDS[name].holds(np.rint(stored)):
        raise SeisnbError(
            f"Header {name!r} reaches {values[np.abs(values).argmax()]:g} {unit_of(name)}".rstrip()
            + f", which does not fit its {WORDS[name].size} bytes in this format. Change it before writing."
        )
    WORDS[name].write(raw, np.rint(stored))
