"""Keeping BLAS to one thread while the solver works.

These matrices gain nothing from threads, and where threads outnumber the free processors, as when a class
shares a server, they make a run tens of times slower.
"""

import contextlib
import threading
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from threadpoolctl import LibController, ThreadpoolController

_Counts = list[tuple["LibController", int]]


@cache
def _blas() -> "ThreadpoolController":
    import scipy.linalg  # noqa: F401 (it may bring a BLAS of its own, and only those that are loaded are found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _libraries(per_thread: bool) -> list["LibController"]:
    """MKL and OpenMP keep a number for each calling thread, and the others one for the process."""
    return [
        library
        for library in _blas().lib_controllers
        if per_thread
        == (library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp")
    ]


def _set(counts: _Counts) -> None:
    for library, count in counts:
        library.set_num_threads(count)
    # From version 3.8, threadpoolctl ignores every other thread once one has set OpenBLAS's number, until that
    # thread leaves a limit. This one changes nothing.
    if counts:
        with _blas().limit(limits=None):
            pass


def _limit(per_thread: bool) -> _Counts:
    """Returns the numbers to go back to."""
    before = [(library, count) for library in _libraries(per_thread) if (count := library.num_threads) != 1]
    _set([(library, 1) for library, _ in before])
    return before


class _InThread(threading.local):
    depth = 0
    before: _Counts


class OneThread(contextlib.ContextDecorator):
    """The limit holds from the first entry to the last exit, in whichever threads those happen."""

    def __init__(self) -> None:
        self._lock, self._threads, self._own = threading.Lock(), 0, _InThread()
        self._before: _Counts = []

    def __enter__(self) -> None:
        if not self._own.depth:
            with self._lock:
                self._own.before = _limit(per_thread=True)
                if not self._threads:
                    self._before = _limit(per_thread=False)
                self._threads += 1
        self._own.depth += 1

    def __exit__(self, *_: object) -> None:
        self._own.depth -= 1
        if not self._own.depth:
            with self._lock:
                self._threads -= 1
                _set(self._own.before + ([] if self._threads else self._before))


one_thread = OneThread()
