"""The populations of the moving oscillator's states."""

import math

import ipywidgets as w
import numpy as np

from ...core.runs.result import Result
from ..style import BLUE, GREY, RUN
from .panel import Panel

_FLOOR = -10


class PopulationPanel(Panel):
    """|aₙ|² on a log scale. For the grid, these are the exact state's projection on the basis."""

    def _make(self) -> list[w.Widget]:
        self._plot = self._add_plot("Populations", log_y=True)
        # Bars as one outline: a browser redraws that as quickly for 128 states as for 2.
        self._bars = self._plot.line(RUN._replace(width=0), fill="inside", fill_opacities=[0.85])
        self._plot.y.set(_FLOOR, 0.3, "|aₙ|²")
        return [self._plot.figure]

    def _draw_run(self, run: Result) -> None:
        size = run.basis_size
        self._plot.x.set(-0.7, size - 0.3, "state n", {n: str(n) for n in range(size)} if size < 8 else None)

    def _draw_moment(self, run: Result, t: float) -> None:
        populations = self._populations = run.populations_at(t)
        half = 0.4 if len(populations) <= 64 else 0.5
        x = np.arange(len(populations))[:, None] + half * np.array([-1, -1, 1, 1])
        self._plot.draw(self._bars, x.ravel(), np.outer(populations, [0, 1, 1, 0]).ravel())
        outside = f"outside the basis: {math.fabs(1 - populations.sum()):.1%}"
        self._plot.legend(
            "Fock populations", ("■ now", BLUE), (outside, GREY) if run.method == "grid" else None
        )

    def columns(self) -> dict[str, np.ndarray]:
        return {"state n": np.arange(len(self._populations)), "population": self._populations}
