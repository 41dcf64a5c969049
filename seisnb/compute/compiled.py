"""How hot loops are compiled and spread over the cores.

Kernels release the GIL and run on an ordinary thread pool. numba's own `parallel=True` is avoided:
without OpenMP or TBB it aborts the process when two threads enter it, as a widget's workers would.
"""

import functools
import gc
import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from numbers import Integral
from pathlib import Path
from typing import Any, ClassVar, TypeVar, cast

import numpy as np

from ..data.errors import SeisnbError
from .fingerprint import code_fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

# Everything in fastmath but the promise that no NaN or infinity occurs.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_OPTIONS = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
_BLAS_VARIABLES = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"
COMPILING = "Compiling, once per installation ..."
_in_pool = threading.local()
_lock = threading.RLock()


@functools.cache
def _print_notice(compiling: bool) -> None:
    """Only the first time."""
    if compiling:
        print(COMPILING, file=sys.stderr)


# Whoever is told when a wait for the compiler starts and ends. A widget puts its status line here.
tell_compiling: list[Callable[[bool], None]] = [_print_notice]


@functools.cache
def _numba() -> Any:
    """Importing numba takes as long as all the rest of seisnb, so it waits for the first kernel."""
    import numba
    from numba.core import event

    class Notice(event.Listener):
        depth = 0  # kernels compile those that they call; numba's lock keeps other threads out
        was_collecting = True

        def on_start(self, started: Any) -> None:
            self._count(started, 1)

        def on_end(self, ended: Any) -> None:
            self._count(ended, -1)

        def _count(self, happened: Any, change: int) -> None:
            if isinstance(getattr(happened.data["dispatcher"], "seisnb", None), bool):
                # Looking for garbage among the compiler's many objects would take a fifth of its time.
                if self.depth == 0:
                    self.was_collecting = gc.isenabled()
                    gc.disable()
                    self.tell = tell_compiling[0]  # who hears of the start must hear of the end
                self.depth += change
                if self.depth == 0 and self.was_collecting:
                    gc.enable()
                self.tell(self.depth > 0)

    event.register("numba:compile", Notice())
    return numba


class _Intrinsic:
    def __init__(self, plain: Callable[..., Any], function: Callable[..., Any]) -> None:
        self._plain = plain
        self._function = self.__wrapped__ = function

    def __call__(self, *arguments: Any) -> Any:
        return self._plain(*arguments)

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        self._defined = _numba().extending.intrinsic(self._function)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(self._defined)


def intrinsic(plain: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """numba's decorator of that name, for kernels to call. `plain` stands in when they are not compiled."""
    return functools.partial(_Intrinsic, plain)


class _Kernel:
    every: ClassVar[list["_Kernel"]] = []
    # Counting the references to arrays is slow to compile, and takes time at every slice.
    uncounted: ClassVar[dict[str, bool]] = {"_nrt": False}

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        functools.update_wrapper(self, function)
        self._function, self._allocates = function, allocates
        self._compiled: Any = None
        self.every.append(self)

    @property
    def _options(self) -> dict[str, Any]:
        """An allocating kernel must ask for the counts, or it would inherit its caller's lack of them."""
        return _OPTIONS | ({"_nrt": True} if self._allocates and self.uncounted else self.uncounted)

    def dispatcher(self) -> Any:
        with _lock:
            if self._compiled is None and _numba().config.DISABLE_JIT:
                # Compiled code divides by zero and overflows without a word, and the kernels count on that.
                self._compiled = np.errstate(all="ignore")(self._function)
            if self._compiled is None:
                self._name_by_version()
                try:  # beside the source, or if that is read-only in the user's cache
                    compiled = _numba().njit(self._function, cache=True, **self._options)
                    _remove_older(Path(compiled.stats.cache_path), self._function)
                except RuntimeError:  # no folder at all can be written
                    compiled = _numba().njit(self._function, **self._options)
                compiled.seisnb, self._compiled = True, compiled
            return self._compiled

    def _name_by_version(self) -> None:
        """numba looks for changes in a kernel's own file only, and names the machine code after the kernel.

        So the name is made to depend on every kernel and constant that this one uses.
        """
        name, own = self._function.__name__, (self._function.__module__ or "").partition(".")[0]
        version = code_fingerprint(
            (self._function, self._options), lambda module: module.startswith((own, "seisnb"))
        )
        self._function.__qualname__ = f"{name}_v{version[:12]}"

    @functools.cached_property
    def _numba_type_(self) -> Any:
        """How numba sees a kernel that another one calls. It needs no way in from Python, and no file of its own."""
        self._name_by_version()
        self._called = _numba().njit(self._function, no_cpython_wrapper=True, **self._options)
        return self._called._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        uncounted = bool(self.uncounted)
        try:
            return (self._compiled or self.dispatcher())(*arguments)
        except (_numba().core.errors.NumbaError, KeyError, RuntimeError):  # from compiling
            if not uncounted:
                raise
        # That option is private, and a later numba may refuse it. Then all kernels do without.
        with _lock:
            _Kernel.uncounted = {}
            for each in self.every:
                each._compiled = None
                vars(each).pop("_numba_type_", None)
        return self(*arguments)


def _remove_older(folder: Path, function: Callable[..., Any]) -> None:
    module, python = (
        Path(function.__code__.co_filename).stem,
        f"py{sys.version_info.major}{sys.version_info.minor}",
    )
    for path in folder.glob(f"{module}.{function.__name__}_v{'?' * 12}-*.{python}*.nb?"):
        if function.__qualname__ not in path.name:
            with suppress(OSError):
                path.unlink()


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep the machine code on disk. It works in the arrays that it is given."""
    return cast(Function, _Kernel(function, allocates=False))


def allocating_kernel(function: Function) -> Function:
    """A kernel that makes arrays, or gets them from another kernel. It takes longer to compile."""
    return cast(Function, _Kernel(function, allocates=True))


@functools.cache
def _quota() -> float:
    """The cores' worth of time that a container or a JupyterHub limit allows, under cgroups of version 2 or 1."""
    root, limits = Path("/sys/fs/cgroup"), [math.inf]
    with suppress(OSError, ValueError, IndexError):
        own = root / Path("/proc/self/cgroup").read_text().splitlines()[-1].split(":", 2)[2].lstrip("/")
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):
                allowed, period = (folder / "cpu.max").read_text().split()
                limits.append(int(allowed) / int(period))
    with suppress(OSError, ValueError):
        share = int((root / "cpu/cpu.cfs_quota_us").read_text()) / int(
            (root / "cpu/cpu.cfs_period_us").read_text()
        )
        limits.append(share if share > 0 else math.inf)
    return min(limits)


def thread_count() -> int:
    """The cores that this process may use, by its affinity and its quota, capped by `limit_threads`.

    Returns
    -------
    int
        At least 1.

    Examples
    --------
    >>> sn.thread_count() >= 1
    True
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cap = os.environ.get("SEISNB_THREADS", "")
    return max(1, math.ceil(min(cores, _quota(), int(cap) if cap.isdecimal() else cores)))


def limit_threads(count: int) -> None:
    """Use at most so many cores, in this process and those that it starts; numpy's and scipy's libraries too.

    The variable SEISNB_THREADS does the same from the start.

    Parameters
    ----------
    count : the most cores to use; at least 1.

    Examples
    --------
    >>> sn.limit_threads(2)  # doctest: +SKIP
    """
    from threadpoolctl import threadpool_limits

    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise SeisnbError(f"The number of threads must be a whole number, 1 or more, not {count!r}.")
    os.environ["SEISNB_THREADS"] = str(count)
    os.environ.update(dict.fromkeys(_BLAS_VARIABLES, str(thread_count())))  # for libraries that load later
    threadpool_limits(thread_count())


if os.environ.get("SEISNB_THREADS", "").isdecimal():
    limit_threads(max(int(os.environ["SEISNB_THREADS"]), 1))


@functools.cache
def _pool(process_id: int, threads: int) -> ThreadPoolExecutor:
    """One pool per process: the threads of a parent do not survive a fork."""
    return ThreadPoolExecutor(threads, "seisnb", initializer=setattr, initargs=(_in_pool, "yes", True))


def submit(function: Callable[..., Result], *arguments: Any) -> Future[Result]:
    """Run something on the pool. What it calls stays on that one thread."""
    return _pool(os.getpid(), thread_count()).submit(function, *arguments)


@contextmanager
def on_one_thread() -> Iterator[None]:
    before, _in_pool.yes = getattr(_in_pool, "yes", False), True
    try:
        yield
    finally:
        _in_pool.yes = before


def free_threads() -> int:
    """How many threads the caller may keep busy: one, if it is itself one of several."""
    return 1 if getattr(_in_pool, "yes", False) else thread_count()


def in_parallel(function: Callable[..., object], count: int, *arguments: object, grain: int = 8) -> None:
    """Call `function(start, stop, *arguments)` on pieces of range(count), of `grain` items or more."""
    pieces = max(1, min(free_threads(), count // grain))
    if pieces == 1:
        function(0, count, *arguments)
        return
    edges = [count * i // pieces for i in range(pieces + 1)]
    others = [submit(function, *edges[i : i + 2], *arguments) for i in range(1, pieces)]
    try:
        with on_one_thread():
            function(edges[0], edges[1], *arguments)
    finally:
        wait(others)
    for other in others:
        other.result()


@kernel
def copy_into(target: Any, source: Any) -> None:
    """Fill the start of `target`. numba's own slice assignment is slower, and takes seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def clear(row: Any) -> None:
    for i in range(len(row)):
        row[i] = 0
