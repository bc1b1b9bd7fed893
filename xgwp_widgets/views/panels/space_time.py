"""The whole run in one picture, on which a click sets the time."""

import ipywidgets as w
import numpy as np

from ...plots.picture import Picture
from ...plots.plot import Plots
from ...plots.space_time import SpaceTimePicture
from ...results.result import Result
from .panel import HEIGHT, Panel

_CLICKABLE_TIMES = (np.arange(100) + 0.5) / 100  # as shares of the run


class SpaceTimePanel(Panel):
    """The density against t and x, each moment scaled to its own peak.

    Parameters
    ----------
    model
        The model to show. A click sets its ``time``.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.SpaceTimePanel(model)
    >>> model.settle()
    >>> print(panel.columns()["classical path: x"][-1].round(3))  # x₀ cos t
    -2.0
    """

    def _make(self) -> list[w.Widget]:
        figure = self._add_figure("Space and time", 2 * HEIGHT)
        self._cover = figure.clickable_cells(self._go_to)
        return [figure.widget]

    def _go_to(self, column: int, _: int) -> None:
        self.model.time = _CLICKABLE_TIMES[column] * self.model.t_final

    def _picture(self, result: Result) -> Picture:
        return SpaceTimePicture(result)

    def _draw(self, plots: Plots) -> None:
        super()._draw(plots)
        (plot,) = plots
        self._cover(_CLICKABLE_TIMES * plot.x.high, np.linspace(*plot.y.limits, 3))
