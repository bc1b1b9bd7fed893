"""The squeezing parameters against time."""

import ipywidgets as w
import numpy as np

from ...core.runs.result import Result
from ...models import windows
from ..plotting.time_axis import TimeAxis
from ..style import SERIES
from .panel import Panel


class SqueezingPanel(Panel):
    """r on the left axis, and the angles φ and θ on the right. φ is followed continuously while r > 0."""

    def _make(self) -> list[w.Widget]:
        plot = self._plot = self._add_plot("Squeezing", right_axis=True)
        self._time = TimeAxis(plot)
        self._r = plot.line(SERIES[0])
        self._phi = plot.line(SERIES[1], plot.right)
        self._theta = plot.line(SERIES[2], plot.right)
        return [plot.figure]

    def _draw_run(self, run: Result) -> None:
        plot = self._plot
        assert plot.right is not None
        t = windows.path_times(run)
        frame = run.frame_at(t)
        r, theta = frame.r, frame.theta
        defined = r > 1e-6
        phi = np.unwrap(frame.phi[defined])
        plot.y.fit(0, max(r.max(), 0.1), "r")
        plot.right.fit(phi.min(initial=0), max(phi.max(initial=0), theta.max()), "φ, θ (rad)")
        plot.draw(self._r, t, r, "r")
        plot.draw(self._theta, t, theta, "theta", plot.right)
        plot.draw(self._phi, t[defined], phi, "phi", plot.right)
        plot.legend("Squeezing", ("r", SERIES[0]), ("φ", SERIES[1]), ("θ", SERIES[2]), self._time.fit(run))

    def _draw_moment(self, run: Result, t: float) -> None:
        self._time.cursor(t)
