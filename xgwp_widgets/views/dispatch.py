"""Passing a model's change to its views, and their changes to the browser."""

import contextlib
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import ipywidgets as w
import numpy as np

from ..models.simulation import Simulation

_followers: dict[Simulation, list[Callable[[], None]]] = {}
_waiting: ContextVar[dict[w.Widget, contextlib.ExitStack] | None] = ContextVar("waiting", default=None)


def follow(model: Simulation, refresh: Callable[[], None]) -> None:
    """Call ``refresh`` after each change of the model."""
    if model not in _followers:
        model.observe(_refresh_all, "_revision")
    _followers.setdefault(model, []).append(refresh)


def unfollow(model: Simulation, refresh: Callable[[], None]) -> None:
    if refresh in _followers.get(model, ()):
        _followers[model].remove(refresh)
        if not _followers[model]:
            del _followers[model]
            model.unobserve(_refresh_all, "_revision")


def _refresh_all(change: Any) -> None:
    waiting: dict[w.Widget, contextlib.ExitStack] = {}
    token = _waiting.set(waiting)
    try:
        for refresh in list(_followers[change.owner]):
            if refresh in _followers.get(change.owner, ()):  # an earlier view may have closed this one
                refresh()
    finally:
        _waiting.reset(token)
        for hold in waiting.values():
            hold.close()


def put(widget: w.Widget, **values: Any) -> None:
    """Set those traits that differ, in one message."""
    if changed := {name: value for name, value in values.items() if not _same(getattr(widget, name), value)}:
        with widget.hold_sync():
            for name, value in changed.items():
                setattr(widget, name, value)


def post(widget: w.Widget, **values: Any) -> None:
    """Like ``put``, but the message waits until every view of the model has drawn.

    Given them in one burst, the browser paints one picture and not several half-finished ones.
    """
    if (waiting := _waiting.get()) is not None and widget not in waiting:
        waiting[widget] = contextlib.ExitStack()
        waiting[widget].enter_context(widget.hold_sync())
    put(widget, **values)


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return np.shape(old) == np.shape(new) and bool((old == new).all())
    return bool(old == new)
