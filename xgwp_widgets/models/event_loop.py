"""Calling back on the kernel's event loop, even if that loop ends first.

ipykernel 7 runs the widgets' handlers in a subshell, a thread with a loop of its own. JupyterLab may delete it at any
time, and its timers go with it. The main thread's loop then makes the call instead.
"""

import asyncio
import contextlib
import contextvars
import threading
from collections.abc import Callable

_CHECK_EVERY = 0.5  # seconds, at which the main loop looks for a call that a subshell has left undone


class EventLoop:
    """The loop that runs in this thread. Use ``current`` to get one."""

    _main: asyncio.AbstractEventLoop | None = None

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self._context = contextvars.copy_context()  # ipykernel finds a message's cell in it

    @classmethod
    def current(cls) -> "EventLoop | None":
        """None in a script. A call from a cell also notes the main loop, for later calls from subshells."""
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            return None
        if threading.current_thread() is threading.main_thread():
            cls._main = loop
        return cls(loop)

    @property
    def running(self) -> bool:
        return any(loop and loop.is_running() for loop in (self._loop, self._main))

    def call(self, act: Callable[[], object], delay: float = 0.0) -> None:
        """Call ``act`` once, after ``delay`` seconds. Any thread may ask for this."""
        own, main, undone = self._loop, self._main, [act]

        def run() -> None:
            if undone:
                undone.pop()()

        def stand_in() -> None:
            if undone and own.is_running():
                asyncio.get_running_loop().call_later(_CHECK_EVERY, stand_in)
            else:
                run()

        self._schedule(own, delay, run)
        if main and main is not own:
            self._schedule(main, delay + _CHECK_EVERY, stand_in)

    def _schedule(self, loop: asyncio.AbstractEventLoop, delay: float, act: Callable[[], None]) -> None:
        with contextlib.suppress(RuntimeError):  # the loop is closed
            loop.call_soon_threadsafe(loop.call_later, delay, act, context=self._context.copy())
