"""A small view for one question: only the sliders and panels that matter."""

from collections.abc import Callable, Mapping, Sequence

import ipywidgets as w
import numpy as np

from ..base import checks
from ..base.checks import Numbers
from ..models.job import message
from ..models.simulation import Simulation
from ..plots.captions import problem_in_words
from ..plots.plot import Plot
from ..results.observables import Observables
from ..results.result import Result, accuracy_of, run_of
from ..scenarios.scenario import Scenario
from ..system.coupled import curve_names
from ..views.controls.amplitudes import AmplitudeControls
from ..views.controls.slider import InnerSlider
from ..views.controls.status_line import StatusLine
from ..views.controls.time import TimeControl
from ..views.dispatch import post
from ..views.panels.named import PANELS
from ..views.panels.panel import plots_of
from ..views.parts import beside, grid, row, text
from ..views.view import View


def _at(run: Result, t: float) -> Observables:
    return Observables(run_of(run), np.array([t]))


# What can be read off at the time on show: a label, a quantity for its unit, and how to get it.
READOUTS: dict[str, tuple[str, str, Callable[[Result, float], Numbers]]] = {
    "mean_x": ("⟨x⟩", "length", lambda run, t: _at(run, t).moments["mean_x"][0]),
    "mean_p": ("⟨p⟩", "momentum", lambda run, t: _at(run, t).moments["mean_p"][0]),
    "width": ("Δx", "length", lambda run, t: _at(run, t).moments["width"][0]),
    "norm": ("norm", "", lambda run, t: _at(run, t).moments["norm"][0]),
    "overlap": ("|⟨ψ(0)|ψ(t)⟩|", "", lambda run, t: abs(_at(run, t).autocorrelation[0])),
    "x0": ("classical x", "length", lambda run, t: run.frame_at(t).x0),
    "r": ("r", "", lambda run, t: run.frame_at(t).r),
    "ground": ("|a₀|²", "", lambda run, t: run.populations_at(t)[0]),
    "top": ("top population", "", lambda run, t: run.populations_at(t)[-1]),
    "right": ("probability at x > 0", "", lambda run, t: run.probability(0, np.inf, t)),
    "energy": ("⟨E⟩", "energy", lambda run, t: _at(run, t).energy[0]),
    "escaped": ("escaped", "", lambda run, t: _at(run, t).escaped[0]),
    "error": ("largest error", "", lambda run, t: accuracy_of(run).largest),
}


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
        self._readouts = [READOUTS[checks.choice("each of readouts", name, READOUTS)] for name in readouts]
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
        if curve_names(self._link.loaded_potential) and "potential" in panels:  # its legend needs the room
            self._panels[list(panels).index("potential")].layout.grid_column = "1 / -1"
        controls = [self._problem, *controls, row(reset), self._values]
        self._build(beside(controls, StatusLine(model), grid(*self._panels), TimeControl(model)))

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
        run, t, lines = self.model.result, self.model.time, []
        words = problem_in_words(self._link.loaded_potential, self.model.mass, self.model.units)
        post(self._problem, value=text(words, "xw-text xw-heading"))
        try:
            for label, quantity, read in self._readouts:
                if self.model.problem or run is None:
                    break
                value = float(read(run, t))
                value = 0.0 if abs(value) < 1e-8 else value  # no numerical noise where the answer is 0
                lines.append(f"{label} = {value:.4g} {run.units.symbol(quantity) if quantity else ''}")
        except ValueError as error:
            lines.append(message(error))
        post(self._values, value=text("\n".join(lines), "xw-text xw-values"))
