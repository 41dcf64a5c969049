"""The engine of a flow that runs from file to file."""

import os
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from io import FileIO
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO, Self, cast

import numpy as np

from ..compute.engine import Engine, Store
from ..data.arrays import Array
from ..data.gather import Gather
from ..data.traces import Traces
from ..io.atomic import cannot_read, cannot_write
from ..io.line import Line

_SLOW_TO_FREE = 200_000_000  # bytes; closing a larger file is not waited for


class FileStore(Store):
    """Rows in a temporary file. Unless other processes must read it, it has no name, so that nothing is ever left."""

    _written = 0  # bytes

    def __init__(self, folder: Path, length: int, shared: bool) -> None:
        self._folder, self._length, self._lock = folder, length, threading.Lock()
        self._path: Path | None = None
        try:
            if shared:
                descriptor, name = tempfile.mkstemp(".partial", ".seisnb-", folder.resolve())
                self._path, self._file = Path(name), cast(FileIO | None, FileIO(descriptor, "r+"))
            else:
                self._file = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115
        except OSError as error:
            raise cannot_write(folder / "a temporary file", error) from None

    @classmethod
    def over(cls, file: BinaryIO, folder: Path, length: int) -> "FileStore":
        """The rows that an open file begins with."""
        store = cls.__new__(cls)
        store._folder, store._length, store._lock = folder, length, threading.Lock()
        store._path, store._file = None, cast(FileIO, file)
        weakref.finalize(store, file.close)
        return store

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_file": None, "_lock": None}

    @contextmanager
    def _opened(self) -> Iterator[FileIO]:
        if self._file:
            with self._lock:
                yield self._file
        else:
            with FileIO(self._path or "") as file:
                yield file

    def _runs(self, file: FileIO, numbers: Array, data: Array) -> Iterator[memoryview]:
        """The bytes of each run of consecutive rows, with the file at their place."""
        for first, stop in pairwise([0, *(np.flatnonzero(np.diff(numbers) != 1) + 1).tolist(), len(numbers)]):
            if stop > first:
                file.seek(int(numbers[first]) * 4 * self._length)
                yield data[first:stop].data.cast("B")

    def write(self, numbers: Array, data: Array) -> None:
        self._written += data.nbytes
        try:
            with self._opened() as file:
                for view in self._runs(file, numbers, np.ascontiguousarray(data, np.float32)):
                    while len(view):
                        view = view[file.write(view) :]
        except OSError as error:
            raise cannot_write(self._folder / "a temporary file", error) from None

    def read(self, numbers: Array) -> Array:
        """Rows that were never written are zero."""
        data = np.zeros((len(numbers), self._length), np.float32)
        try:
            with self._opened() as file:
                for view in self._runs(file, numbers, data):
                    while len(view) and (count := file.readinto(view)):
                        view = view[count:]
        except OSError as error:
            raise cannot_read(self._path or self._folder / "a temporary file", error) from None
        return data

    def publish(self) -> None:
        """On a network file system, other machines see what was written only after this."""
        if self._path and self._file and not self._file.closed:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        if self._file and not self._path and self._written > _SLOW_TO_FREE:
            self._written = 0
            threading.Thread(target=self._file.close).start()
        elif self._file:
            self._file.close()
        if self._path:
            with suppress(OSError):
                self._path.unlink()


class ThreadEngine(Engine):
    """Computes here. With a folder, intermediate traces wait in temporary files there until the `with` block ends."""

    shares_files = False

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._stores = folder, list[FileStore]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for store in self._stores:
            store.close()

    def store(self, rows: int, length: int) -> Store:
        if self._folder is None:
            return super().store(rows, length)
        self._stores.append(FileStore(self._folder, length, self.shares_files))
        return self._stores[-1]

    def filled(self, rows: int, length: int, parts: Iterable[tuple[Array, Array]]) -> Store:
        """Each part is written while the next one is computed."""
        store, writing = self.store(rows, length), list[Future[None]]()
        with ThreadPoolExecutor(1) as writer:
            for part in parts:
                for earlier in writing:
                    earlier.result()
                writing = [writer.submit(store.write, *part)]
                del part  # or it would be kept for the whole of the next one
        for last in writing:
            last.result()
        return store

    def result(self, like: Traces, store: Store) -> Gather:
        """A line over the store, which the runner takes in the place of a gather."""
        line = Line(like.headers, store.read, like.dt, like.t0, like.n_samples, like.origin)
        line.screened = True
        return cast(Gather, line)
