"""Slow work off the kernel's thread, where only the latest request counts."""

import threading
from collections.abc import Callable
from queue import SimpleQueue

_resting: list[SimpleQueue[Callable[[], None]]] = []  # the inboxes of threads that have nothing to do


def _start(work: Callable[[], None]) -> None:
    """On the thread that rested last, or else on a new one.

    Threads are kept because glibc deals its heaps out to new ones in turn, and each heap holds on to a frame's
    scratch memory: a thread for every frame costs half a gigabyte on a long line.
    """
    try:
        inbox = _resting.pop()
    except IndexError:
        inbox = SimpleQueue()
        threading.Thread(target=_serve, args=(inbox,), name="seisnb-worker", daemon=True).start()
    inbox.put(work)


def _serve(inbox: SimpleQueue[Callable[[], None]]) -> None:
    while True:
        inbox.get()()
        _resting.append(inbox)


class Overtaken(Exception):
    """Raised in a job to give way to its successor."""


class Worker:
    """Runs jobs one at a time. A job that is still waiting is replaced by a newer one of the same name.

    So however fast the mouse moves, at most one frame is ever in the queue.
    """

    def __init__(self, on_error: Callable[[Exception], None]) -> None:
        self._on_error = on_error
        self._waiting: dict[str, Callable[[], object]] = {}
        self._lock = threading.Condition()
        self._idle = threading.Event()
        self._idle.set()

    def submit(self, name: str, job: Callable[[], object]) -> None:
        with self._lock:
            self._waiting[name] = job
            self._lock.notify_all()
            if self._idle.is_set():
                self._idle.clear()
                _start(self._work)

    def is_waiting(self, name: str) -> bool:
        """A long job asks this of its own name, to give way to its successor."""
        return name in self._waiting

    def pause(self, name: str, seconds: float) -> bool:
        """Let a job sleep until its successor comes, or the time is up. Tells whether one came."""
        with self._lock:
            return self._lock.wait_for(lambda: name in self._waiting, seconds)

    @property
    def idle(self) -> bool:
        return self._idle.is_set()

    def wait(self, timeout: float | None = None) -> bool:
        return self._idle.wait(timeout)

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._idle.set()
                    return
                name = next(iter(self._waiting))
                job = self._waiting.pop(name)
            try:
                job()
            except Exception as error:
                # A job that was overtaken may have seen the state in mid-change; its successor decides.
                if not self.is_waiting(name):
                    self._on_error(error)
