"""A small view for one question: only the sliders and panels that matter."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import ipywidgets as w
import numpy as np

from ..base import checks
from ..base.checks import Numbers
from ..base.units import suffix
from ..models.advice import SETTINGS
from ..models.job import message
from ..models.link import Link
from ..models.simulation import Simulation
from ..models.verdict import advised
from ..plots.captions import problem_in_words
from ..plots.plot import Plot
from ..results.observables import Observables
from ..results.plane_result import PlaneResult, is_in_plane, plane_run_of
from ..results.plane_run import PlaneObservables
from ..results.result import Result, accuracy_of, run_of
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


def _at(run: Result, t: float) -> Observables:
    return _in_plane(run, t) if is_in_plane(run) else Observables(run_of(run), np.array([t]))


def _in_plane(run: Result, t: float) -> PlaneObservables:
    return PlaneObservables(plane_run_of(run), np.array([t]))


def _passed(run: Result, t: float) -> Numbers:
    """For two particles on a line, of which the first starts on the left."""
    assert isinstance(run, PlaneResult)
    return run.probability(lambda x, y: x > y, t)


class Readout(NamedTuple):
    """A live number. One that is ``of_moment`` follows the time on show, and the others stay as they are."""

    label: str
    quantity: str  # for its unit
    read: Callable[[Result, float], Numbers]
    of_moment: bool = True


READOUTS = {
    "mean_x": Readout("⟨x⟩", "length", lambda run, t: _at(run, t).moments["mean_x"][0]),
    "mean_p": Readout("⟨p⟩", "momentum", lambda run, t: _at(run, t).moments["mean_p"][0]),
    "width": Readout("Δx", "length", lambda run, t: _at(run, t).moments["width"][0]),
    "norm": Readout("norm", "", lambda run, t: _at(run, t).moments["norm"][0]),
    "overlap": Readout("|⟨ψ(0)|ψ(t)⟩|", "", lambda run, t: abs(_at(run, t).autocorrelation[0])),
    "x0": Readout("classical x", "length", lambda run, t: run.frame_at(t).x0),
    "r": Readout("r", "", lambda run, t: run.frame_at(t).r),
    "ground": Readout("|a₀|²", "", lambda run, t: run.populations_at(t)[0]),
    "top": Readout("top population", "", lambda run, t: run.populations_at(t)[-1]),
    "right": Readout("probability at x > 0", "", lambda run, t: run.probability(0, np.inf, t)),
    "energy": Readout("⟨E⟩", "energy", lambda run, t: _at(run, t).energy[0]),
    "escaped": Readout("escaped", "", lambda run, t: _at(run, t).escaped[0]),
    "mean_y": Readout("⟨y⟩", "length", lambda run, t: _in_plane(run, t).moments["mean_y"][0]),
    "purity": Readout("purity", "", lambda run, t: _in_plane(run, t).purity[0]),
    "passed": Readout("probability at x > y", "", _passed),
    "error": Readout("largest error", "", lambda run, _: accuracy_of(run).largest, of_moment=False),
    "final_error": Readout("final error", "", lambda run, _: run.error[-1], of_moment=False),
    "final_top": Readout("final top population", "", lambda run, _: run.populations[-1, -1], of_moment=False),
}
_ONLY_IN_PLANE = "mean_y", "purity", "passed"
_IN_PLANE = *_ONLY_IN_PLANE, "mean_x", "norm", "overlap", "energy", "escaped", "error", "final_error"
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
        known = _IN_PLANE if in_plane else [name for name in READOUTS if name not in _ONLY_IN_PLANE]
        self._readouts = [READOUTS[checks.choice("each of readouts", name, known)] for name in readouts]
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
        model = self.model
        if self._covered_at not in (None, (model.result, model.time)):
            self._uncover()
        words = problem_in_words(self._link.loaded_potential, model.mass, model.units, model.coordinate)
        post(self._problem, value=text(words, "xw-text xw-heading"))
        try:
            values = self._read_out(model.result, model.time) if model.result and not model.problem else ""
        except ValueError as error:
            values = text(advised(model, message(error), SETTINGS))
        post(self._values, value=values)

    def _read_out(self, run: Result, t: float) -> str:
        """As HTML, under headings that say which time each number is for."""
        groups: dict[str, list[str]] = {}
        for label, quantity, read, of_moment in self._readouts:
            value = float(read(run, t))
            value = 0.0 if abs(value) < 1e-8 else value  # no numerical noise where the answer is 0
            when = f"At t = {t:.4g}{suffix('time', run.units)}" if of_moment else "For the whole run"
            groups.setdefault(when, []).append(
                f"{label} = {value:.4g}{suffix(quantity, run.units) if quantity else ''}"
            )
        return "".join(
            text(when, "xw-heading") + text("\n".join(lines), "xw-text xw-values")
            for when, lines in groups.items()
        )
