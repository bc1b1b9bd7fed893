"""Passing a model's change to its views, and their changes to the browser."""

import contextlib
import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial

import ipywidgets as w
import numpy as np
from traitlets import Bunch

from ..models.event_loop import EventLoop
from ..models.link import Link
from ..models.simulation import Simulation

# A redraw is up to 30 messages, and a server passes 1000 a second, averaged over three seconds.
_REDRAWS_PER_SECOND, _REDRAWS_AT_ONCE = 25, 15


class _Burst:
    """The widgets whose messages are held. Work that a view puts off inherits it, and finds it over."""

    def __init__(self) -> None:
        self.holds: dict[w.Widget, contextlib.ExitStack] = {}
        self.over = False


class _Followers:
    """A model's views. A loop in a cell can change the model faster than a Jupyter server passes messages on.

    The server would then drop some, and leave a wrong picture. So after a few redraws in quick succession the
    views skip changes, and catch up when the kernel is free.
    """

    def __init__(self) -> None:
        self.refreshes: list[Callable[[], None]] = []
        self.behind = False
        self._credit, self._counted = float(_REDRAWS_AT_ONCE), time.monotonic()
        self._loop: EventLoop | None = None

    def changed(self, change: Bunch) -> None:
        self._loop = EventLoop.current() or self._loop
        now = time.monotonic()
        self._credit = min(_REDRAWS_AT_ONCE, self._credit + (now - self._counted) * _REDRAWS_PER_SECOND)
        self._counted = now
        if self._credit >= 1 or self._loop is None or not self._loop.running:
            self._credit = max(0.0, self._credit - 1)
            self.redraw()
            self._counted = time.monotonic()  # or on a slow machine each redraw would earn the next
        elif not self.behind:
            self.behind = True
            self._loop.call(partial(catch_up, change.owner), 1 / _REDRAWS_PER_SECOND)

    def redraw(self) -> None:
        self.behind, token = False, _burst.set(burst := _Burst())
        try:
            with contextlib.ExitStack() as redraws:  # so that one view's failure leaves no other out of date
                for refresh in reversed(self.refreshes):
                    redraws.callback(self._call, refresh)
        finally:
            _burst.reset(token)
            burst.over = True
            for hold in burst.holds.values():
                hold.close()

    def _call(self, refresh: Callable[[], None]) -> None:
        if refresh in self.refreshes:  # an earlier view may have closed this one
            refresh()


_followers: dict[Simulation, _Followers] = {}
_burst: ContextVar[_Burst | None] = ContextVar("burst", default=None)


def follow(model: Simulation, refresh: Callable[[], None]) -> None:
    """Call ``refresh`` after each change of the model, or after the last of many quick ones."""
    if model not in _followers:
        Link(model).watch(_followers.setdefault(model, _Followers()).changed)
    _followers[model].refreshes.append(refresh)


def unfollow(model: Simulation, refresh: Callable[[], None]) -> None:
    if (followers := _followers.get(model)) and refresh in followers.refreshes:
        followers.refreshes.remove(refresh)
        if not followers.refreshes:
            Link(model).unwatch(_followers.pop(model).changed)


def catch_up(model: Simulation) -> None:
    """Redraw now, if a change was skipped."""
    with Link(model).lock:
        if (followers := _followers.get(model)) and followers.behind:
            followers.redraw()


def put(widget: w.Widget, **values: object) -> None:
    """Set those traits that differ, in one message."""
    if changed := {name: value for name, value in values.items() if not same(getattr(widget, name), value)}:
        with widget.hold_sync():
            for name, value in changed.items():
                setattr(widget, name, value)


def post(widget: w.Widget, **values: object) -> None:
    """Like ``put``, but the message waits until every view of the model has drawn.

    Given them in one burst, the browser paints one picture and not several half-finished ones.
    """
    if (burst := _burst.get()) is not None and not burst.over and widget not in burst.holds:
        burst.holds[widget] = contextlib.ExitStack()
        burst.holds[widget].enter_context(widget.hold_sync())
    put(widget, **values)


def same(old: object, new: object) -> bool:
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return np.array_equal(np.asarray(old), np.asarray(new))
    return bool(old == new)
