"""What every view shares: following a model, and letting go of it."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as w

from ..base import checks
from ..models.job import Job
from ..models.link import Link
from ..models.simulation import Simulation
from ..models.solving import by_hand
from ..models.verdict import verdict
from ..plots.captions import formula_of
from .closing import Owner
from .dispatch import follow, unfollow
from .page import Button, page
from .parts import attempt


class View(Owner):
    """A widget that redraws, in ``_refresh``, after each change of its model."""

    _styled = True  # whether it brings the style sheet along

    def __init__(self, model: Simulation, **layout: str) -> None:
        self.model: Simulation = checks.instance("model", model, Simulation)
        self._link = Link(model)
        self._syncing = False
        self._jobs: list[Job] = []
        super().__init__(layout={"min_width": "0", "overflow": "visible", "flex": "0 0 auto"} | layout)
        self.add_class("xw")

    def _build(self, *children: w.Widget) -> None:
        """Show these widgets and start to follow the model."""
        self.children = (*children, page()) if self._styled else children
        follow(self.model, self._follow)
        self._follow()

    def _follow(self, _: object = None) -> None:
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
        widget.observe(by_hand()(lambda change: None if self._syncing else act(change.new)), name)

    def _button(
        self, label: str, tooltip: str, act: Callable[[], None], report: w.HTML | None = None
    ) -> w.Button:
        """A button whose failure shows in ``report``, because ipywidgets would swallow it."""
        button = Button(description=label, tooltip=tooltip, layout={"width": "auto", "flex": "0 0 auto"})
        button.on_click(by_hand()(lambda _: act() if report is None else attempt(act, report)))
        return button

    def __repr__(self) -> str:
        """What a saved notebook shows in the widget's place."""
        found, model = verdict(self.model), self.model
        what = model.title or formula_of(self._link.loaded_potential)
        return f"{type(self).__name__}: {checks.clipped(what, 44)}. {found.level}: {found.text}"

    def _job(self) -> Job:
        self._jobs.append(job := self._link.job())
        return job

    def _let_go(self) -> None:
        unfollow(self.model, self._follow)
        for job in self._jobs:
            job.cancel()
