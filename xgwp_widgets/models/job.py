"""Slow work that waits until the settings stop changing, runs in a thread, and is dropped when they change again."""

import contextlib
import contextvars
import threading
from collections.abc import Callable
from concurrent import futures
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple, TypeVar

from ..base.limits import Cancelled, cancellation
from .event_loop import EventLoop

REST = 0.35  # seconds without a change

Outcome = TypeVar("Outcome")

#: Cleared while a served page loads. A widget that is made just then reaches the page before its parts, and breaks.
page_ready = threading.Event()
page_ready.set()
_LONGEST_LOAD = 300  # seconds, after which a page that has said nothing is waited for no more


class _Task(NamedTuple):
    work: Callable[[], object]
    done: Callable[[Any], None]
    cancelled: threading.Event


class Job:
    """At most one task at a time. ``done`` gets what the work returned, or the exception that it raised.

    It is called on the kernel's event loop, under ``lock``, and never for a task that was cancelled.
    Without an event loop, as in a script, a task waits for ``finish``.
    """

    def __init__(self, lock: AbstractContextManager[object]) -> None:
        self._lock = lock
        self._task: _Task | None = None
        EventLoop.current()  # a model is made in a cell, so this notes the main loop

    def start(
        self, work: Callable[[], Outcome], done: Callable[[Outcome | Exception], None], delay: float = REST
    ) -> None:
        self.cancel()
        self._task = _Task(work, done, threading.Event())
        if loop := EventLoop.current():
            loop.call(partial(self._launch, self._task, loop), delay)

    def later(self, act: Callable[[], None], delay: float = REST) -> None:
        """A task with no slow part, which only waits until the settings stop changing."""
        self.start(lambda: None, lambda _: act(), delay)

    def start_now(
        self, work: Callable[[], Outcome], done: Callable[[Outcome | Exception], None], wait: float
    ) -> None:
        """Start at once, and if the work ends within ``wait`` seconds, deliver it before returning."""
        self.cancel()
        self._task = task = _Task(work, done, threading.Event())
        if (loop := EventLoop.current()) is None:
            self.finish()
        elif outcome := self._launch(task, loop):
            with contextlib.suppress(futures.TimeoutError):
                self._deliver(task, outcome.result(wait))

    @property
    def waiting(self) -> bool:
        return self._task is not None

    def cancel(self) -> None:
        if (task := self._task) is not None:
            task.cancelled.set()
        self._task = None

    def finish(self) -> bool:
        """Do the waiting task here and now. Returns whether there was one."""
        if (task := self._task) is None:
            return False
        task.cancelled.set()
        self._task = task = task._replace(cancelled=threading.Event())
        self._deliver(task, outcome_of(task.work))
        return True

    def _launch(self, task: _Task, loop: EventLoop) -> "futures.Future[object] | None":
        """None if there is nothing to wait for: the task was cancelled, or has been done on the spot."""
        outcome: futures.Future[object] = futures.Future()

        def run() -> None:
            cancellation.set(task.cancelled)
            with contextlib.suppress(Cancelled):
                outcome.set_result(outcome_of(task.work))
                if not page_ready.wait(_LONGEST_LOAD):
                    page_ready.set()
                loop.call(partial(self._deliver, task, outcome.result()))

        if task.cancelled.is_set():
            return None
        try:
            threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True).start()
        except RuntimeError:  # a Python without threads
            self.finish()
            return None
        return outcome

    def _deliver(self, task: _Task, outcome: object) -> None:
        with self._lock:
            if task is self._task:
                self._task = None
                task.done(outcome)


def outcome_of(work: Callable[[], Outcome]) -> Outcome | Exception:
    """What the work returns, or the exception that it raises."""
    try:
        return work()
    except Exception as error:  # a user's function may raise anything
        return error


def message(error: BaseException) -> str:
    """An exception in words for the screen."""
    return str(error) if isinstance(error, ValueError | TypeError) else f"{type(error).__name__}: {error}"
