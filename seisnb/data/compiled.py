"""How hot loops are compiled and spread over the cores.

Kernels release the GIL and run on an ordinary thread pool. numba's own `parallel=True` is avoided:
without OpenMP or TBB it aborts the process when two threads enter it, as a widget's workers would.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Everything in fastmath but the promise that no NaN or infinity occurs.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_in_pool = threading.local()


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep the machine code on disk."""
    return cast(
        Function, numba.njit(function, cache=True, nogil=True, fastmath=_FAST_MATH, error_model="numpy")
    )


def thread_count() -> int:
    """The cores that this process may use, capped by the variable SEISNB_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cap = os.environ.get("SEISNB_THREADS", "")
    return max(1, min(cores, int(cap))) if cap.isdecimal() else cores


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One pool per process: the threads of a parent do not survive a fork."""
    return ThreadPoolExecutor(os.cpu_count(), "seisnb", initializer=setattr, initargs=(_in_pool, "yes", True))


def in_parallel(function: Callable[..., object], count: int, *arguments: object, grain: int = 8) -> None:
    """Call `function(start, stop, *arguments)` on pieces of range(count), of `grain` items or more."""
    pieces = 1 if hasattr(_in_pool, "yes") else max(1, min(thread_count(), count // grain))
    edges = [count * i // pieces for i in range(pieces + 1)]
    others = [_pool(os.getpid()).submit(function, *edges[i : i + 2], *arguments) for i in range(1, pieces)]
    try:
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
