"""Freeing widgets, which ipywidgets keeps alive until each one is closed."""

import sys
from collections.abc import Callable, Iterator

import ipywidgets as w


class Shared:
    """A widget that many views hold, and that none of them frees."""


class Owner(w.VBox):
    """A box that frees all that it holds when it is closed."""

    def _disconnect(self) -> None:
        """Stop whatever would still use the widgets."""

    def close(self) -> None:
        """Free every widget. A model that was passed in goes on working."""
        if getattr(self, "comm", None) is not None and not sys.is_finalizing():
            self._disconnect()
            _free_parts(self, super().close)


def _held(value: object) -> Iterator[w.Widget]:
    if isinstance(value, w.Widget):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _held(item)


def free(widget: w.Widget) -> None:
    """Close a widget and all that it holds: children, marks, scales, axes, layouts and styles."""
    if isinstance(widget, Owner):
        widget.close()
    elif widget.comm is not None and not isinstance(widget, Shared):
        _free_parts(widget, widget.close)


def _free_parts(widget: w.Widget, close: Callable[[], None]) -> None:
    parts = list(_held(list(widget._trait_values.values())))
    close()
    for part in parts:
        free(part)
