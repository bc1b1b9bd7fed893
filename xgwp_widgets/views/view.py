"""What every view shares: following a model, sending only what changed, and freeing its widgets."""

import contextlib
import html
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as w

from ..core import checks
from ..models.job import Job, message
from ..models.simulation import Simulation
from .dispatch import follow, put, unfollow
from .style import SHEET


def text(content: str, style: str = "xw-text") -> str:
    """HTML that shows this text as it is."""
    return f'<div class="{style}">{html.escape(content)}</div>' if content else ""


def heading(title: str) -> w.HTML:
    return w.HTML(text(title, "xw-heading"), layout={"margin": "0 2px"})


def row(*children: w.Widget, wrap: bool = True) -> w.HBox:
    return w.HBox(
        children,
        layout={"flex_flow": "row wrap" if wrap else "row", "align_items": "center", "flex": "0 0 auto"},
    )


def show(widget: w.Widget, shown: Any) -> None:
    put(widget.layout, display=None if shown else "none")


def _held(value: Any) -> Iterator[w.Widget]:
    if isinstance(value, w.Widget):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _held(item)


def free(widget: w.Widget) -> None:
    """Close a widget and all that it holds: children, marks, scales, axes, layouts and styles."""
    if isinstance(widget, View):
        widget.close()
    elif widget.comm is not None:
        free_parts(widget, widget.close)


def free_parts(widget: w.Widget, close: Callable[[], None]) -> None:
    parts = list(_held(list(widget._trait_values.values())))
    close()
    for part in parts:
        free(part)


class View(w.VBox):
    """A widget that redraws, in ``_refresh``, after each change of its model."""

    _styled = True  # whether it brings the style sheet along

    def __init__(self, model: Simulation, **layout: str) -> None:
        self.model: Simulation = checks.instance("model", model, Simulation)
        self._syncing, self._jobs = False, []  # type: ignore[var-annotated]
        super().__init__(layout={"min_width": "0", "overflow": "visible", "flex": "0 0 auto"} | layout)
        self.add_class("xw")

    def _build(self, *children: w.Widget) -> None:
        """Show these widgets and start to follow the model."""
        self.children = (*children, w.HTML(SHEET, layout={"display": "none"})) if self._styled else children
        follow(self.model, self._follow)
        self._follow()

    def _follow(self, _: Any = None) -> None:
        with self._quietly():
            self._refresh()

    def _refresh(self) -> None:
        """Bring the widgets into line with the model."""

    @contextlib.contextmanager
    def _quietly(self) -> Iterator[None]:
        """Change controls without that counting as the user's doing."""
        before, self._syncing = self._syncing, True
        try:
            yield
        finally:
            self._syncing = before

    def _on(self, widget: w.Widget, act: Callable[[Any], None], name: str = "value") -> None:
        """Call ``act`` with each value that the user gives a control."""
        widget.observe(lambda change: None if self._syncing else act(change.new), name)

    def _button(
        self, label: str, tooltip: str, act: Callable[[], None], report: w.HTML | None = None
    ) -> w.Button:
        """A button whose failure shows in ``report``, because ipywidgets would swallow it."""
        button = w.Button(description=label, tooltip=tooltip, layout={"width": "auto", "flex": "0 0 auto"})
        button.on_click(lambda _: act() if report is None else attempt(act, report))
        return button

    def _job(self) -> Job:
        self._jobs.append(job := self.model._job())
        return job

    def close(self) -> None:
        """Stop following the model, and free every widget of this view."""
        if getattr(self, "comm", None) is None:
            return
        unfollow(self.model, self._follow)
        for job in self._jobs:
            job.cancel()
        free_parts(self, super().close)


def attempt(act: Callable[[], Any], report: w.HTML) -> None:
    """Do something for the user, and put the reason in ``report`` if it fails."""
    report.value = ""
    try:
        act()
    except Exception as error:  # a user's file or function may raise anything
        report.value = text(message(error), "xw-error")
