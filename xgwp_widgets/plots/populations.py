"""The populations of the moving oscillator's states."""

from collections.abc import Iterable

import numpy as np

from ..base.checks import Array
from ..results.instant import instants
from .axis import Axis, counting
from .picture import Picture
from .plot import NOTHING, Curve, Fill, Plot, Plots
from .style import GREY, RED, RUN, Pen, percent

POPULATION_AXIS = Axis(-10, 0.3, "|aₙ|²", log=True)
_MOST_APART = 64  # bars with gaps between them


def bars(heights: Array, pen: Pen) -> Curve:
    """At 0, 1, 2, …, as one outline: a browser redraws that as quickly for 128 bars as for 2."""
    half = 0.4 if len(heights) <= _MOST_APART else 0.5
    x = (np.arange(len(heights))[:, None] + half * np.array([-1, -1, 1, 1])).ravel()
    return Curve(pen._replace(width=0), x, np.outer(heights, [0, 1, 1, 0]).ravel(), fill=Fill("inside", 0.85))


class PopulationPicture(Picture):
    """|aₙ|² on a log scale. For an exact solver, these are its state's projection on the basis."""

    def _frames(self, t: Array) -> Iterable[Plots]:
        n = np.arange(size := self.result.basis_size)
        x_axis = counting(size, "Fock state n (not a level)")
        failing = self.result.trusted_until < self.result.t_final
        for time, now in zip(t, instants(self._run, t), strict=True):
            populations, trusted = now.populations(), time <= self.result.trusted_until
            marks = {
                "bars": bars(populations if trusted else NOTHING, RUN),
                **({"doubted": bars(NOTHING if trusted else populations, Pen(GREY))} if failing else {}),
            }
            outside = f"outside the basis: {abs(1 - populations.sum()):.1%}", GREY
            doubt = f"⚠ fails at t = {self.result.trusted_until:.3g}" if trusted else "⚠ not trusted"
            legend = (doubt, RED) if failing else None, outside if self._run.solver.exact else None
            words = (
                f"Fock populations: of {size} oscillator states, n = {populations.argmax()} holds the most, "
                f"{percent(populations.max())}, and the last {populations[-1]:.1g}"
            )
            table = {"state n": n, "population": populations}
            yield (
                Plot("Fock populations", x_axis, POPULATION_AXIS, marks, legend, table=table, words=words),
            )
