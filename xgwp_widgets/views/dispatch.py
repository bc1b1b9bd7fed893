"""Passing a model's change to its views, and their changes to the browser."""

import contextlib
from collections.abc import Callable
from contextvars import ContextVar

import ipywidgets as w
import numpy as np
from traitlets import Bunch

from ..models.link import Link
from ..models.simulation import Simulation


class _Burst:
    """The widgets whose messages are held. Work that a view puts off inherits it, and finds it over."""

    def __init__(self) -> None:
        self.holds: dict[w.Widget, contextlib.ExitStack] = {}
        self.over = False


_followers: dict[Simulation, list[Callable[[], None]]] = {}
_burst: ContextVar[_Burst | None] = ContextVar("burst", default=None)


def follow(model: Simulation, refresh: Callable[[], None]) -> None:
    """Call ``refresh`` after each change of the model."""
    Link(model).watch(_refresh_all)
    _followers.setdefault(model, []).append(refresh)


def unfollow(model: Simulation, refresh: Callable[[], None]) -> None:
    if refresh in _followers.get(model, ()):
        _followers[model].remove(refresh)
        if not _followers[model]:
            del _followers[model]
            Link(model).unwatch(_refresh_all)


def _refresh_all(change: Bunch) -> None:
    token = _burst.set(burst := _Burst())
    try:
        for refresh in list(_followers[change.owner]):
            if refresh in _followers.get(change.owner, ()):  # an earlier view may have closed this one
                refresh()
    finally:
        _burst.reset(token)
        burst.over = True
        for hold in burst.holds.values():
            hold.close()


def put(widget: w.Widget, **values: object) -> None:
    """Set those traits that differ, in one message."""
    if changed := {name: value for name, value in values.items() if not _same(getattr(widget, name), value)}:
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


def _same(old: object, new: object) -> bool:
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return np.array_equal(np.asarray(old), np.asarray(new))
    return bool(old == new)
