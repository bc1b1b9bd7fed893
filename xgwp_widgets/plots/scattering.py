"""How a packet splits: its energies against the barrier, and the probability on each side of a marker."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..results.instant import Instant, measured
from ..results.scattering import barrier_ahead, energy_spread, marker_for
from ..solvers.states.state import Quadrature
from .axis import Axis, steady
from .description import amount
from .picture import History
from .plot import Curve, Fill, Mark, Plot, Plots, VerticalLine, legend_of
from .style import ESCAPED, GREY, GUIDE, LEFT, RIGHT, RUN, percent

_TIMES = 400
_SPIKE = 0.02  # the density is infinite at zero speed, so the axis leaves out this share of the probability
_FAINTEST = 1e-3  # of the fullest level's population
_CURVE = Curve(RUN._replace(width=1.8), name="packet", fill=Fill("bottom", 0.2))


class _Shown(NamedTuple):
    curve: Curve
    axis: Axis
    above: Callable[[float], float]
    note: str


class EnergyPicture(History):
    """The packet's energies, which never change, with the top of the barrier ahead.

    For a packet that is bound they are the populations of its levels, and otherwise a density.
    """

    def _draw(self) -> Plots:
        (x_before, y_before, _), barrier = self._axes_before, barrier_ahead(self._run)
        levels = self._run.solution.levels
        curve, y_axis, above, note = self._levels(levels) if levels else self._density()
        low, high = curve.x[0], curve.x[-1]
        near = barrier is not None and low - 2 * (high - low) < barrier.top < high + 2 * (high - low)
        top = [barrier.top] if barrier and near else []
        x_axis = steady(x_before, min([low, *top]), max([high, *top]), self._label("energy", "energy"))
        marks: dict[str, Mark] = {
            "packet": curve,
            "top": VerticalLine(GUIDE._replace(width=2), top[0] if top else None),
        }
        legend = (f"{percent(above(barrier.top))} over barrier", GUIDE) if barrier else None, (note, GREY)
        y_axis = steady(y_before, 0, y_axis.high, y_axis.label)
        peak = amount(curve.x[np.where(curve.y <= y_axis.high, curve.y, 0).argmax()], x_axis)
        most = "the fullest level is" if levels else "their density peaks"
        words = f"The packet's energies: {most} at {peak}"
        if barrier:
            words += f", and {percent(above(barrier.top))} is above the barrier's top of {amount(barrier.top, x_axis)}"
        return (Plot("Energies", x_axis, y_axis, marks, legend, words=words),)

    def _levels(self, levels: Quadrature) -> _Shown:
        energies, weights = levels.points * self._run.problem.energy, levels.weights
        seen = weights > _FAINTEST * weights.max()
        margin = 0.05 * np.ptp(energies[seen]) or self._run.problem.energy
        x = np.concatenate(
            [energies[seen][:1] - margin, energies[seen].repeat(3), energies[seen][-1:] + margin]
        )
        curve = _CURVE._replace(x=x, y=np.pad(np.outer(weights[seen], [0, 1, 0]).ravel(), 1))
        return _Shown(
            curve, Axis(0, weights.max(), "population"), lambda top: weights[energies > top].sum(), "levels"
        )

    def _density(self) -> _Shown:
        (energies, density, below, exact), unit = energy_spread(self._run), self.result.units.symbol("energy")
        return _Shown(
            _CURVE._replace(x=energies, y=density),
            Axis(0, density[below > _SPIKE].max(), f"share per {unit}" if unit else "density"),
            lambda top: 1 - float(np.interp(top, energies, below, left=0, right=1)),
            "" if exact else "smoothed",
        )


def sides(now: Instant, marker: float) -> tuple[float, float]:
    """The probability to the left and to the right. What has left a window is on neither."""
    right = now.probability(marker, math.inf)
    return now.probability(-math.inf, marker) if now.run.problem.window else 1 - right, right


@dataclass(frozen=True)
class SidesPicture(History):
    """With no ``marker``, the sides are those of the barrier ahead."""

    marker: float | None = None

    slow = True

    def _draw(self) -> Plots:
        t, marker = np.linspace(0, self.result.t_final, _TIMES), marker_for(self._run, self.marker)
        left, right = measured(self._run, t, lambda now: sides(now, marker)).T
        curves = {"left": Curve(LEFT, t, left, "left"), "right": Curve(RIGHT, t, right, "right")}
        if self._run.problem.window:
            curves["escaped"] = Curve(ESCAPED, t, np.maximum(1 - left - right, 0), "escaped")
        # A third entry of the legend needs the room of the marker's place.
        title = "Sides" if self._run.problem.window else f"Sides of {self._x} = {marker:.3g}"
        return (self._against_time(title, Axis(0, 1.03, "probability"), curves, *legend_of(curves)),)
