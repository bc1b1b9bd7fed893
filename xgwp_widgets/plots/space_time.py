"""The density against space and time: a quantum carpet."""

from dataclasses import replace

import numpy as np

from ..results.instant import measured
from . import sampling
from .axis import roomy
from .description import amount, between, place
from .picture import History
from .plot import NOTHING, Curve, Image, Mark, Plots
from .style import BLUE, HELLER

_ROWS = 260
_CONTRAST = 0.8  # the power of the density that is drawn, which brings faint parts out


class SpaceTimePicture(History):
    """The density against t and x, each moment scaled to its own peak."""

    slow = True

    def _draw(self) -> Plots:
        run = self._run
        t = sampling.even_times(run)
        y_axis = self._whole_ring or roomy(*run.visited, self._label(self._x, "length"))
        x = np.linspace(*y_axis.limits, _ROWS)
        density = measured(run, t, lambda now: sampling.binned(now, x))
        strength = (density / np.maximum(density.max(axis=1, keepdims=True), 1e-300)).T ** _CONTRAST
        path = self.result.frame_at(t).x0 if run.trajectory else NOTHING
        marks: dict[str, Mark] = {
            "density": Image.shaded(BLUE, strength, t, x),
            "path": Curve(HELLER._replace(width=1.5), t[: len(path)], path, "classical path"),
        }
        legend = ("■ relative to each moment's peak", BLUE), ("classical path", HELLER) if path.size else None
        plot = self._against_time("Density in space and time", y_axis, marks, *legend)
        peaks = x[density.argmax(axis=1)]
        words = (
            f"{plot.title}: its peak starts near {place(peaks[0], y_axis)}, stays "
            f"{between(peaks.min(), peaks.max(), y_axis)}, and ends near {amount(peaks[-1], y_axis)}"
        )
        return (replace(plot, words=words),)
