"""The potential, with the packet on it."""

from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from ...core.checks import Array
from ...core.runs.result import Result
from ...io.tabulated import Tabulated
from ...models import windows
from ..style import BLUE, GREY, GUIDE, POTENTIAL, RED, RUN, Pen
from .panel import Panel

_START = Pen(BLUE, width=1.2)


class PotentialPanel(Panel):
    """U(x), with the density at t = 0 and now drawn at the height of the packet's energy, both equally tall."""

    def _make(self) -> list[w.Widget]:
        plot = self._plot = self._add_plot("Potential")
        self._well, self._curve = plot.line(GUIDE), plot.line(POTENTIAL)
        self._initial: tuple[Any, Any] = None, None
        self._points = plot.add(bq.Scatter, colors=[GREY], default_size=14)
        self._boundary = plot.upright(Pen(RED, "dash_dotted", 1.5))
        self._start, self._now = plot.line(_START), plot.line(RUN, fill="inside", fill_opacities=[0.25])
        return [plot.figure]

    def _draw_run(self, run: Result) -> None:
        model, plot, (low, high) = self.model, self._plot, windows.visited(run)
        margin = 0.07 * (high - low)
        plot.x.fit(low - margin, high + 0.5 * margin, self._label("x", "length"))
        x = np.linspace(*plot.x.limits, 300)
        u, self._energy = run.potential(x), windows.start_energy(run)
        bottom = min(self._energy, np.min(u[(x > low) & (x < high) & np.isfinite(u)], initial=np.inf))
        top = self._energy + 0.6 * (self._energy - bottom or 1.0)
        well = model.well._in_units(run.units)(x) if model.well else np.zeros(0)
        bottom = np.min(well[np.isfinite(well)], initial=bottom)
        top = max(top, self._energy + 0.35 * (self._energy - bottom))
        plot.y.fit(bottom - 0.02 * (top - bottom), top, self._label("U", "energy"))
        self._height = 0.9 * (top - self._energy)

        plot.draw(self._curve, x, u, "potential")
        plot.draw(self._well, x[: len(well)], well, "first well")
        tables = [curve for curve in run.potential._leaves() if isinstance(curve, Tabulated)]
        known = tables[0].x[(tables[0].x > x[0]) & (tables[0].x < x[-1])] if tables else np.zeros(0)
        known = known[:: 1 + len(known) // 300]
        plot.draw(self._points, known, run.potential(known))
        self._boundary(model.boundary and model.boundary[0])
        if self._initial[0] != run.packet:
            self._initial = run.packet, self._outline(run, 0.0)
        self._draw_packet(self._start, *self._initial[1])
        others = ("first well", GUIDE) if model.well else ("● table", GREY) if tables else None
        plot.legend("Potential", ("packet now", RUN), ("at t = 0", _START), others)

    def _draw_moment(self, run: Result, t: float) -> None:
        self._draw_packet(self._now, *self._outline(run, t))

    def _draw_packet(self, mark: bq.Lines, x: Array, shape: Array) -> None:
        self._plot.draw(mark, x, self._energy + self._height * shape)

    def _outline(self, run: Result, t: float) -> tuple[Array, Array]:
        x = windows.positions(run, t)
        density = run.density(x, t)
        return np.r_[x[0], x, x[-1]], np.r_[0, density / density.max(), 0]
