"""Keeping BLAS to one thread while the solver works.

These matrices gain nothing from threads, and where threads outnumber the free processors, as when a class
shares a server, they make a run tens of times slower.
"""

import contextlib
import threading
from contextlib import AbstractContextManager
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController


@cache
def _blas() -> "ThreadpoolController":
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _limit() -> AbstractContextManager[object]:
    return _blas().limit(limits=1)


class OneThread(contextlib.ContextDecorator):
    """The limit holds from the first entry to the last exit, in whichever threads those happen."""

    def __init__(self) -> None:
        self._lock, self._users, self._undo = threading.Lock(), 0, contextlib.ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._undo.enter_context(_limit())
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


one_thread = OneThread()
