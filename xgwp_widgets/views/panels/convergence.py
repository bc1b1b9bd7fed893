"""Convergence at a glance."""

from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from ...core.doubts import CONVERGED
from ...core.limits import Limits
from ...core.runs.result import Result
from ...models import windows
from ...scenarios.convergence import Convergence, convergence
from ..parts import grid, text
from ..plotting.axis import roomy
from ..plotting.time_axis import TimeAxis
from ..style import BLUE, EXACT, GUIDE, RED, RUN, SERIES
from .panel import Panel, method_name

_HELP = (
    "The error is the distance from the true wave function: 0 is perfect, and about 1.4 is unrelated. "
    "Below 0.01 no change can be seen, and above 0.05 the picture misleads.\n\n"
    "A curve that falls steadily means that more states will help. One that stays flat means that the packet "
    "has outgrown the moving basis, and needs the grid.\n\nClick a point to take its basis size."
)


class ConvergencePanel(Panel):
    """The error against the basis size and against time, and the density for several basis sizes."""

    def _make(self) -> list[w.Widget]:
        self._study: Convergence | None = None
        self._studied: Any = None
        by_size, by_time, densities = self._by_size, self._by_time, self._densities = (
            self._add_plot("Error by size", log_y=True),
            self._add_plot("Error in time", log_y=True),
            self._add_plot("Densities"),
        )
        self._time = TimeAxis(by_time)
        self._goals = [plot.line(GUIDE) for plot in (by_size, by_time)]
        self._ladder, self._history = by_size.line(RUN._replace(width=1.5)), by_time.line(RUN)
        self._here = by_size.add(bq.Scatter, colors=[RED], marker="diamond", default_size=170)
        self._points = by_size.add(bq.Scatter, colors=[BLUE], default_size=60)
        self._points.on_element_click(lambda _, event: self._choose(event["data"]["index"]))
        self._overlays = [densities.line(pen._replace(width=1.8)) for pen in SERIES[:3]]
        self._exact = densities.line(EXACT)
        return [grid(*self.figures, w.HTML(text(_HELP), layout={"margin": "24px 12px 0"}))]

    def _choose(self, index: int) -> None:
        if self._study is not None:
            with self.model.hold_trait_notifications():
                self.model.method, self.model.basis_size = "xgwp", int(self._study.sizes[index])

    def _draw_run(self, run: Result) -> None:
        scenario = self.model.scenario.replace(basis_size=1, method="xgwp")
        limits = Limits(2 * self.model.limits.seconds, self.model.limits.megabytes)
        if scenario == self._studied:
            self._jobs[0].cancel()
            self._draw_study(self._study)
            return

        def found(study: Convergence) -> None:
            self._studied = scenario
            self._draw_study(study)

        self._study = self._studied = None
        self._later(lambda: convergence(scenario, limits=limits), found)

    def _draw_study(self, study: Any) -> None:
        self._study, run, goal = study, self.model.result, self.model.tolerance or CONVERGED
        line = ("tolerance" if self.model.tolerance else "converged", GUIDE)
        floor = np.floor(np.log10(max(1e-12, min(study.error.min(), run._worst, goal / 10))))
        by_size, by_time = self._by_size, self._by_time
        by_size.x.set(0, 1.04 * max(study.sizes[-1], run.basis_size), "basis size N")
        by_size.y.set(floor - 0.2, 0.5, "largest error")
        by_size.draw(self._ladder, study.sizes, study.error, "XGWP")
        by_size.draw(self._points, study.sizes, np.maximum(study.error, 1e-12))
        here = slice(int(run.method == "xgwp"))
        by_size.draw(self._here, [run.basis_size][here], [max(run._worst, 1e-12)][here])
        by_size.legend("Error by basis size", ("◆ now", RED) if run.method == "xgwp" else None, line)
        by_time.y.set(min(floor, -6) - 0.2, 0.5, "error")
        by_time.legend("Error in time", line, self._time.fit(run))
        by_time.draw(self._history, run.times, run.error, method_name(run))
        for plot, mark in zip((by_size, by_time), self._goals, strict=True):
            plot.draw(mark, plot.x.limits, [goal, goal])
        self._draw_moment(run, self.model.time)

    def _draw_moment(self, run: Result, t: float) -> None:
        if (study := self._study) is None:
            return
        self._time.cursor(t)
        picks = sorted({int(np.argmin(abs(np.log(study.sizes / size)))) for size in (4, 20, 128)})
        runs = [study.runs[k] for k in picks]
        exact, plot = self.model.exact if self.model.show_exact else None, self._densities
        covers = [windows.positions(shown, t) for shown in (runs[-1], exact) if shown]
        x = np.linspace(min(c[0] for c in covers), max(c[-1] for c in covers), max(map(len, covers)))
        densities = [shown.density(x, t) for shown in (*runs, exact) if shown]
        plot.x.set(x[0], x[-1], self._label("x", "length"))
        plot.y.set(*roomy(0, np.max(densities)), self._label("|ψ|²", "density"))
        names = [f"N = {shown.basis_size}" for shown in runs]
        for k, mark in enumerate(self._overlays):
            if k < len(runs):
                plot.draw(mark, x, densities[k], names[k])
            else:
                plot.draw(mark)
        if exact:
            plot.draw(self._exact, x, densities[-1], "exact")
        else:
            plot.draw(self._exact)
        plot.legend("Density", *zip(names, SERIES, strict=False), ("exact", EXACT) if exact else None)
