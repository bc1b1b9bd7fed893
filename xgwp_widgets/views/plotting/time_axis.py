"""Time along the bottom of a plot."""

from ...core.runs.result import Result
from ..style import GREY, Pen
from .plot import Plot


class TimeAxis:
    """A plot's x axis as time, with a cursor at now and shading where the run is not to be trusted."""

    def __init__(self, plot: Plot) -> None:
        self.plot, self._shade, self.cursor = plot, plot.shade(), plot.upright(Pen(GREY, width=1.5))

    def fit(self, run: Result) -> tuple[str, str] | None:
        """Returns the legend's entry for the shading, if there is any."""
        self.plot.x.set(0, run.t_final, run.units._label("t", "time"))
        return ("█ not trusted", GREY) if self._shade(run.trusted_until, run.t_final) else None
