"""The squeezing parameters against time."""

import ipywidgets as w
import numpy as np

from ..core import windows
from ..core.result import Result
from .panel import Panel, TimeAxis
from .style import SERIES


class SqueezingPanel(Panel):
    """r on the left axis, and the angles φ and θ on the right. φ is followed continuously while r > 0."""

    def _make(self) -> list[w.Widget]:
        plot = self.plot = self._plot("Squeezing", right_axis=True)
        self._time = TimeAxis(plot)
        self._r, self._phi, self._theta = (
            plot.line(SERIES[0]),
            plot.line(SERIES[1], plot.right),
            plot.line(SERIES[2], plot.right),
        )
        return [plot.figure]

    def _draw_run(self, run: Result) -> None:
        plot = self.plot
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
