"""Averages against time, beside the classical path."""

import ipywidgets as w
import numpy as np

from ...core.checks import Array, choice
from ...core.runs.result import Result
from ...models.simulation import Simulation
from ..plotting.axis import roomy
from ..plotting.time_axis import TimeAxis
from ..style import HELLER, RUN, SERIES
from .panel import Panel

# For each choice: the names of the curves on the left and right axes, and their quantities.
_CHOICES = {
    "position": ("⟨x⟩", "length", "Δx", "length"),
    "momentum": ("⟨p⟩", "momentum", "Δp", "momentum"),
    "energy": ("energy", "energy", "norm", ""),
}


class AveragesPanel(Panel):
    """⟨x⟩ and Δx, ⟨p⟩ and Δp, or the energy and the norm, as ``show`` is "position", "momentum" or "energy"."""

    def __init__(self, model: Simulation, show: str = "position") -> None:
        self._show = choice("show", show, _CHOICES)
        super().__init__(model)

    def _make(self) -> list[w.Widget]:
        plot = self._plot = self._add_plot(f"Average {self._show}", right_axis=True)
        self._time = TimeAxis(plot)
        self._classical = plot.line(HELLER)
        self._mean = plot.line(RUN)
        self._other = plot.line(SERIES[2], plot.right)
        return [plot.figure]

    def _curves(self, run: Result) -> tuple[Array, ...]:
        run = run._resolved
        if self._show == "energy":
            start = run.frame_at(0)
            classical = run.potential(start.x0) + 0.5 * run.units.kinetic(run.mass) * start.p0**2
            return run.times, run.energy, np.full(len(run.times), classical), run.norm
        if self._show == "position":
            return run.times, run.mean_x, run.frame.x0, run.width
        return run.times, run.mean_p, run.frame.p0, run.momentum_width

    def _draw_run(self, run: Result) -> None:
        self._later(lambda: self._curves(run), self._draw_curves)

    def _draw_curves(self, curves: tuple[Array, ...]) -> None:
        (t, mean, classical, other), plot = curves, self._plot
        left, quantity, right, other_quantity = _CHOICES[self._show]
        low, high = min(mean.min(), classical.min()), max(mean.max(), classical.max())
        # Room enough that a constant is not blown up into its rounding errors.
        room = (
            max(0.5 * (high - low), 1e-6 * abs(high))
            if self._show == "energy"
            else max(0, other.min() - (high - low)) / 2
        )
        assert plot.right is not None
        plot.y.set(*roomy(low - room, high + room), self._label(left, quantity))
        plot.right.set(*roomy(0, other.max()), self._label(right, other_quantity))
        plot.draw(self._mean, t, mean, left)
        plot.draw(self._classical, t, classical, "classical")
        plot.draw(self._other, t, other, right, plot.right)
        plot.legend(
            "", (left, RUN), ("classical", HELLER), (right, SERIES[2]), self._time.fit(self.model.result)
        )

    def _draw_moment(self, run: Result, t: float) -> None:
        self._time.cursor(t)
