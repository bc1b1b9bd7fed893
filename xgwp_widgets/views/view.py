"""What every view shares: following a model, and letting go of it."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import ipywidgets as w

from ..base import checks
from ..models.advice import for_screen
from ..models.job import Job
from ..models.link import Link
from ..models.simulation import Simulation
from ..models.solving import by_hand
from ..models.verdict import verdict
from ..plots.captions import formula_of
from ..system.quantities import typed_quantity
from .closing import Owner
from .dispatch import follow, put, unfollow
from .page import Button, page
from .parts import attempt, text


class View(Owner):
    """A widget that redraws, in ``_refresh``, after each change of its model."""

    _styled = True  # whether it brings the style sheet along

    def __init__(self, model: Simulation, **layout: str) -> None:
        self.model: Simulation = checks.instance("model", model, Simulation)
        self._link = Link(model)
        self._syncing = False
        self._jobs: list[Job] = []
        self._refusal: w.HTML | None = None
        self._refused_for: object = None  # the result that was on show then
        super().__init__(layout={"min_width": "0", "overflow": "visible", "flex": "0 0 auto"} | layout)
        self.add_class("xw")

    def _build(self, *children: w.Widget) -> None:
        """Show these widgets and start to follow the model."""
        self.children = (*children, page()) if self._styled else children
        follow(self.model, self._follow)
        self._follow()

    def _follow(self, _: object = None) -> None:
        with self._quietly():
            if self._refusal and self._refused_for is not self.model.result:
                self._refuse("")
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

    def _on(self, widget: w.Widget, act: Callable[[Any], None]) -> None:
        """Call ``act`` with each value that the user gives a control."""
        widget.observe(by_hand()(lambda change: None if self._syncing else act(change.new)), "value")

    def _on_typed(self, slider: w.Widget, act: Callable[[float], None]) -> None:
        """Call ``act`` with each number that is typed over a slider's own, whatever its range and step.

        If the text is no number, or ``act`` refuses it, the reason shows below this view until the next change.
        """

        @by_hand()
        def take(typed: str) -> None:
            label, _, unit = slider.description.removesuffix(")").partition(" (")
            try:
                act(typed_quantity(label, typed, unit))
                self._refuse("")
            except (ValueError, TypeError) as error:
                self._refuse(for_screen(str(error)))
            slider.send({"taken": typed})

        slider.add_class(f"xw-typed-{slider.model_id}")  # page.js finds it by this
        slider.on_msg(lambda _, message, __: page().when_current(partial(take, str(message["typed"]))))

    def _refuse(self, reason: str) -> None:
        """Its widget is made only when needed, since a page of sliders would open the slower for it."""
        if reason and not self._refusal:
            self._refusal = w.HTML(layout={"margin": "0 2px"})
            self.children = (*self.children, self._refusal)
        if self._refusal:
            self._refused_for = self.model.result
            put(self._refusal, value=text(reason, "xw-text xw-notice"))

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

    def _disconnect(self) -> None:
        unfollow(self.model, self._follow)
        for job in self._jobs:
            job.cancel()
