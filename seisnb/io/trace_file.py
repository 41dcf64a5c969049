"""Reading headers and samples at known places in a file."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..data.arrays import Array
from ..data.errors import SeisnbError
from ..data.limits import check_memory
from ..data.words import SHARED_BYTES, WORDS
from .atomic import cannot_read
from .layout import Layout
from .samples import decode

_CHUNK_BYTES = 4_000_000  # small enough to stay in the processor's cache while it is decoded


@functools.cache
def swapping_order(su_layout: bool, header_bytes: int) -> Array:
    """Indices that turn a trace header from one byte order into the other."""
    words = [(word.start, word.size) for word in WORDS.values() if not su_layout or word.start < SHARED_BYTES]
    if su_layout:
        words += [(start, 4) for start in range(180, 208, 4)] + [(start, 2) for start in range(208, 240, 2)]
    order = np.arange(header_bytes)
    for start, size in words:
        order[start : start + size] = order[start : start + size][::-1].copy()
    return order


class TraceFile:
    """A file and its layout.

    It is opened for each read and never mapped into memory: a mapped file that another program cuts
    short kills the process, and an open one cannot be replaced on Windows.
    """

    def __init__(self, path: Path, layout: Layout) -> None:
        self.path, self.layout = path, layout
        self._stamp = self._current_stamp()

    def _current_stamp(self) -> tuple[int, int]:
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns

    @contextmanager
    def _opened(self) -> Iterator[FileIO]:
        try:
            if self._current_stamp() != self._stamp:
                raise self._changed()
            with FileIO(self.path) as file:
                yield file
        except OSError as error:
            raise cannot_read(self.path, error) from None

    def _changed(self) -> SeisnbError:
        return SeisnbError(f"{self.path.name} has changed since it was opened. Open it again.")

    def _fill(self, file: FileIO, trace: int, buffer: Array) -> None:
        file.seek(self.layout.start + trace * self.layout.trace_bytes)
        view = buffer.data.cast("B")
        while len(view):
            count = file.readinto(view)
            if not count:
                raise self._changed()
            view = view[count:]

    def _chunks(self, traces: Array) -> Iterator[tuple[slice, Array]]:
        """Whole stored traces, some at a time, with their place in `traces`."""
        per_chunk = max(1, min(len(traces), _CHUNK_BYTES // self.layout.trace_bytes))
        buffer = np.empty((per_chunk, self.layout.trace_bytes), np.uint8)
        with self._opened() as file:
            for first in range(0, len(traces), per_chunk):
                wanted = traces[first : first + per_chunk]
                runs = [0, *(np.flatnonzero(np.diff(wanted) != 1) + 1).tolist(), len(wanted)]
                for start, stop in pairwise(runs):
                    self._fill(file, int(wanted[start]), buffer[start:stop])
                yield slice(first, first + len(wanted)), buffer[: len(wanted)]

    def headers(self) -> Array:
        """Every trace header, in the file's byte order."""
        n_traces, size = self.layout.n_traces, self.layout.header_bytes
        check_memory(f"The index of {self.path.name}", n_traces * size, "Split the file.")
        raw = np.empty((n_traces, size), np.uint8)
        for place, stored in self._chunks(np.arange(n_traces)):
            raw[place] = stored[:, :size]
        return raw

    def stored_samples(self, traces: Array) -> Array:
        return np.concatenate(
            [stored[:, self.layout.header_bytes :].copy() for _, stored in self._chunks(traces)]
        )

    def samples(self, traces: Array) -> Array:
        layout = self.layout
        data = np.empty((len(traces), layout.n_samples), np.float32)
        for place, stored in self._chunks(traces):
            decode(stored[:, layout.header_bytes :], layout.sample_format, layout.byte_order, data[place])
        return data

    def trailer(self) -> bytes:
        with self._opened() as file:
            file.seek(self.layout.end)
            return file.readall()
