"""The whole run in one picture."""

import ipywidgets as w
import numpy as np

from ...core.checks import Array
from ...core.runs.result import Result
from ...models import windows
from ..plotting.axis import roomy
from ..plotting.picture import Clicks, Picture
from ..plotting.time_axis import TimeAxis
from ..style import BLUE, HELLER, rgb
from .panel import HEIGHT, Panel

_ROWS, _CLICKS = 260, 100


class SpaceTimePanel(Panel):
    """The density against t and x, each moment scaled to its own peak. Clicking sets the time."""

    def _make(self) -> list[w.Widget]:
        plot = self._plot = self._add_plot("Space and time", 2 * HEIGHT)
        self._picture = Picture(plot)
        self._time, self._path = TimeAxis(plot), plot.line(HELLER._replace(width=1.5))
        self._clicks = Clicks(plot, self._go_to)
        return [plot.figure]

    def _go_to(self, column: int, _: int) -> None:
        self.model.time = (column + 0.5) / _CLICKS * self.model.t_final

    def _draw_run(self, run: Result) -> None:
        def work() -> tuple[Array, ...]:
            t, (low, high) = run._resolved.times, windows.visited(run)
            x = np.linspace(*roomy(low, high), _ROWS)
            return t, x, windows.binned(run, x, t), run.frame_at(t).x0

        self._later(work, self._draw_map)

    def _draw_map(self, arrays: tuple[Array, ...]) -> None:
        (t, x, density, path), plot, run = arrays, self._plot, self.model.result
        plot.y.set(x[0], x[-1], self._label("x", "length"))
        plot.legend(
            "Density in space and time",
            ("■ relative to each moment's peak", BLUE),
            ("classical path", HELLER),
            self._time.fit(run),
        )
        strength = (density / np.maximum(density.max(axis=1, keepdims=True), 1e-300)).T[..., None] ** 0.8
        self._picture.draw(np.concatenate([rgb(BLUE) + 0 * strength, strength], axis=-1), t, x)
        plot.draw(self._path, t, path, "classical path")
        self._clicks.cover(
            (np.arange(_CLICKS) + 0.5) / _CLICKS * run.t_final,
            np.array([0.75 * x[0] + 0.25 * x[-1], 0.25 * x[0] + 0.75 * x[-1]]),
        )

    def _draw_moment(self, run: Result, t: float) -> None:
        self._time.cursor(t)
