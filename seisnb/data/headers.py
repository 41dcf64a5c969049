"""Trace headers as columns in metres and seconds, over the bytes that the file held."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, finite_vector, frozen
from .errors import SeisnbError, nearest_name
from .positions import along_line
from .words import (
    COORDINATES,
    HEADER_BYTES,
    POSITIONS,
    SCALAR_OF,
    SHARED_BYTES,
    WORDS,
    apply_scalar,
    stored_unit,
    unit_of,
)

_TIME_SCALARS = [sign * 10**power for power in range(5) for sign in (1, -1)]


@dataclass(frozen=True, eq=False, repr=False)
class Headers(Mapping[str, Array]):
    """Read-only columns by Seismic Unix name, one value per trace.

    Lengths are in metres and times in seconds, with the file's scalars applied. `source`, `receiver`
    and `midpoint` are distances along the line, present where the coordinates can be trusted.
    `trace` is each trace's place in its file, counted from 1.
    Change headers with `Gather.with_headers` or `Line.with_headers`.
    """

    raw: Array  # [trace, byte], big-endian; trace-header extensions follow byte 240
    metres_per_unit: float = 1.0
    su_layout: bool = False
    inferred: Mapping[str, Array] = field(default_factory=dict)  # worked out on reading; never written
    edited: Mapping[str, Array] = field(default_factory=dict)  # written in place of the raw words
    trust_coordinates: bool = True
    _decoded: dict[str, Array] = field(default_factory=dict, init=False)

    @classmethod
    def blank(cls, n_traces: int) -> "Headers":
        raw = np.zeros((n_traces, HEADER_BYTES), np.uint8)
        WORDS["tracl"].write(raw, np.arange(1, n_traces + 1))
        WORDS["trid"].write(raw, 1)
        return cls(raw)

    @property
    def n_traces(self) -> int:
        return len(self.raw)

    @property
    def has_offsets(self) -> bool:
        return bool(self["offset"].any())

    @property
    def has_positions(self) -> bool:
        if "midpoint" in self.inferred:
            return True
        return self.trust_coordinates and any(self[name].any() for name in COORDINATES[:4])

    def __getitem__(self, name: str) -> Array:
        for columns in (self.edited, self.inferred, self._decoded):
            if name in columns:
                return frozen(columns[name])
        if name == "trace":
            return frozen(np.arange(1, self.n_traces + 1))
        if name in POSITIONS:
            if not self.has_positions:
                raise SeisnbError(
                    f"The traces have no usable coordinates, so their {name} positions are unknown. "
                    "Give them a geometry with assign_geometry or the geometry form."
                )
            self._decoded.update(along_line(*(self[name] for name in COORDINATES[:4])))
        else:
            self._decoded[name] = self.stored(name)
        return frozen(self._decoded[name])

    def stored(self, name: str) -> Array:
        """A word as the file has it, in metres or seconds, whatever was inferred or edited since."""
        values = self._word(name)
        if not unit_of(name):
            return values
        if name in SCALAR_OF:
            values = apply_scalar(values, self.scalar(SCALAR_OF[name]))
        return np.round(values * stored_unit(name, self.metres_per_unit), 9)

    def scalar(self, name: str) -> Array:
        values = self._word(name)
        # Before revision 1 the time scalar's bytes were free, and old files keep anything there.
        return np.where(np.isin(values, _TIME_SCALARS), values, 0) if name == "sctrh" else values

    def _word(self, name: str) -> Array:
        if name not in WORDS:
            raise SeisnbError(f"There is no header {name!r}. {nearest_name(name, self)}")
        if self.su_layout and WORDS[name].start >= SHARED_BYTES:
            return np.zeros(self.n_traces, np.int64)
        return WORDS[name].read(self.raw)

    def __iter__(self) -> Iterator[str]:
        yield from WORDS
        if self.has_positions:
            yield from POSITIONS

    def __contains__(self, name: object) -> bool:
        return name in WORDS or name == "trace" or (name in POSITIONS and self.has_positions)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Headers):
            return NotImplemented
        return list(self) == list(other) and all(np.array_equal(self[name], other[name]) for name in self)

    def __repr__(self) -> str:
        return f"Headers({self.n_traces} traces: {', '.join(name for name in self if self[name].any())})"

    def take(self, traces: Array | slice) -> "Headers":
        """The headers of some traces. Positions keep the origin and direction of the whole line."""
        inferred = {**self.inferred, "trace": self["trace"]}
        if self.has_positions:
            inferred.update({name: self[name] for name in POSITIONS})
        return replace(
            self,
            raw=self.raw[traces],
            inferred={name: column[traces] for name, column in inferred.items()},
            edited={name: column[traces] for name, column in self.edited.items()},
        )

    @staticmethod
    def joined(parts: Sequence["Headers"]) -> "Headers":
        """The headers of several parts of one line, one after another."""

        def columns(kind: str) -> dict[str, Array]:
            names = {name for part in parts for name in getattr(part, kind)}
            shared = (name for name in names if all(name in part for part in parts))
            return {name: np.concatenate([part[name] for part in parts]) for name in shared}

        raw = np.concatenate([part.raw for part in parts])
        return replace(parts[0], raw=raw, inferred=columns("inferred"), edited=columns("edited"))

    def with_columns(self, columns: Mapping[str, ArrayLike]) -> "Headers":
        edited = {**self.edited, **{name: self._checked(name, values) for name, values in columns.items()}}
        moved = any(name in COORDINATES[:4] for name in columns)
        inferred = {name: v for name, v in self.inferred.items() if not (moved and name in POSITIONS)}
        return replace(
            self, edited=edited, inferred=inferred, trust_coordinates=self.trust_coordinates or moved
        )

    def with_inferred(self, columns: Mapping[str, Array]) -> "Headers":
        return replace(self, inferred={**self.inferred, **columns})

    def _checked(self, name: str, values: ArrayLike) -> Array:
        if name in POSITIONS:
            raise SeisnbError(f"{name!r} follows from the coordinates. Set sx and gx instead.")
        if name in SCALAR_OF.values():
            raise SeisnbError(
                f"{name!r} is chosen on writing. Set the values themselves, in metres or seconds."
            )
        if name not in WORDS:
            raise SeisnbError(f"There is no header {name!r}. {nearest_name(name, WORDS)}")
        column = finite_vector(f"Header {name!r}", values)
        if len(column) not in (1, self.n_traces):
            raise SeisnbError(
                f"Header {name!r} has {len(column)} values for {self.n_traces} traces. "
                "Give one value, or one per trace."
            )
        if not unit_of(name):
            wrong = (column != np.rint(column)) | (np.abs(column) > 2**53)
            if wrong.any():
                raise SeisnbError(f"Header {name!r} takes whole numbers, not {column[wrong][0]:g}.")
            column = column.astype(np.int64)
        return np.broadcast_to(column, self.n_traces).copy()
