"""A small view for one question: only the sliders and panels that matter."""

from collections.abc import Mapping, Sequence

import ipywidgets as w

from ..base import checks
from ..models.advice import SETTINGS
from ..models.job import message
from ..models.link import Link
from ..models.simulation import Simulation
from ..models.verdict import advised
from ..plots.captions import problem_in_words
from ..plots.plot import Plot
from ..scenarios.scenario import Scenario
from ..system.coupled import curve_names
from ..views.controls.amplitudes import AmplitudeControls
from ..views.controls.slider import InnerSlider
from ..views.controls.status_line import StatusLineBeside
from ..views.controls.time import TimeControl
from ..views.dispatch import post
from ..views.panels.named import PANELS
from ..views.panels.panel import plots_of
from ..views.parts import beside, grid, row, text
from ..views.view import View
from .readouts import read_out, readouts_named

#: The panels that show nothing of what comes after the time on show.
_OF_MOMENT = "potential", "density", "density y", "populations", "momentum", "phase space", "levels", "field"


class Workbench(View):
    def __init__(
        self,
        model: Simulation,
        sliders: Sequence[str] | Mapping[str, tuple[float, float] | None],
        panels: Sequence[str],
        readouts: Sequence[str],
    ) -> None:
        for argument, names in ("sliders", sliders), ("panels", panels), ("readouts", readouts):
            if isinstance(names, str):
                raise TypeError(f"{argument} must be a list of names, got {checks.shown(names)}")
        in_plane = Link(checks.instance("model", model, Simulation)).in_plane
        self._readouts = readouts_named(readouts, in_plane)
        makers = [PANELS[checks.choice("each of panels", name, PANELS)] for name in panels]
        super().__init__(model)
        self._opening = model.scenario
        # The end would give a prediction away. Any other time is the teacher's choice.
        self._opening_time = model.time = 0.0 if model.time == model.t_final else model.time
        spans = sliders if isinstance(sliders, Mapping) else dict.fromkeys(sliders)
        controls = [
            AmplitudeControls(model) if name == "amplitudes" else InnerSlider(model, name, span)
            for name, span in spans.items()
        ]
        self._values = w.HTML(layout={"margin": "6px 2px"})
        self._problem = w.HTML(layout={"margin": "2px"})
        reset = self._button(
            "Reset", "Go back to the settings and the time that this view began with", self._reset
        )
        self._panels = [make(model) for make in makers]
        long_legend = model.show_classical or curve_names(self._link.loaded_potential) or self._link.in_plane
        if long_legend and "potential" in panels:  # a page's unset grid_area would wipe out a grid_column
            self._panels[list(panels).index("potential")].layout.grid_area = "auto / 1 / auto / -1"
        self._whole_run = [
            panel for name, panel in zip(panels, self._panels, strict=True) if name not in _OF_MOMENT
        ]
        self._covered_at: object = None
        controls = [self._problem, *controls, row(reset), self._values]
        self.add_class("xw-room")
        self._build(beside(controls, StatusLineBeside(model, spans), grid(*self._panels), TimeControl(model)))

    def _cover(self) -> None:
        """Hide the panels that would give a prediction away. They go on drawing, for the film and the report."""
        self._covered_at = self.model.result, self.model.time
        for panel in self._whole_run:
            words = w.HTML(text("This panel gives the answer away, so write your prediction first."))
            button = self._button("Show it", "Playing, or moving a slider, shows it too", self._uncover)
            panel.children = (
                *panel.children,
                w.VBox([words, button]).add_class("xw-message").add_class("xw-cover"),
            )
            panel.add_class("xw-whole-run")
        self.add_class("xw-predicting")

    def _uncover(self) -> None:
        self._covered_at = None
        self.remove_class("xw-predicting")

    @property
    def _untouched(self) -> bool:
        return self.model.scenario in (self._opening, self._link.loaded)

    def _reset(self) -> None:
        with self.model.hold_trait_notifications():
            self.model.reset()
            self.model.time = min(self._opening_time, self.model.t_final)

    def _take(self, scenario: Scenario) -> None:
        """Saved settings, which Reset leaves again."""
        with self.model.hold_trait_notifications():
            self._link.take(scenario)
            self.model.time = min(self._opening_time, scenario.t_final)

    def _plots(self) -> list[Plot]:
        self.model.settle()
        if self.model.problem:
            raise ValueError(self.model.problem)
        return [plot for panel in self._panels for plot in plots_of(panel)]

    def _refresh(self) -> None:
        model, run = self.model, self.model.result
        if self._covered_at not in (None, (run, model.time)):
            self._uncover()
        words = problem_in_words(self._link.loaded_potential, model.mass, model.units, model.coordinate)
        post(self._problem, value=text(words, "xw-text xw-heading"))
        try:
            values = read_out(self._readouts, run, model.time) if run and not model.problem else ""
        except ValueError as error:
            values = text(advised(model, message(error), SETTINGS))
        post(self._values, value=values)
