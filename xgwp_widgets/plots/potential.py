"""The potential, with the packet on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..results.observables import Instant, instants, start_energy
from ..results.scattering import barrier_ahead
from ..system.outline import Outline
from ..system.potential import Potential, in_units, terms
from ..system.tabulated import Tabulated
from . import windows
from .axis import steady
from .picture import Picture
from .plot import NOTHING, Curve, Fill, Mark, Plot, Plots, Points, Upright
from .style import BLUE, GREY, GUIDE, LEFT, POTENTIAL, RED, RIGHT, RUN, Pen, percent

_START, _BOUNDARY = Pen(BLUE, width=1.2), Pen(RED, "dash_dotted", 1.5)
_POINTS = 300
_MARGIN = 0.07  # of the range visited, on the left, where a wall is likely. The right gets half
#: The room above the packet's energy, as a share of that below it: to the curve, and to the first well.
_HEADROOM, _HEADROOM_OVER_WELL = 0.6, 0.35
_TALLEST_SHOWN = 3  # the top of a step is in view if it needs no more than this many times the height
_BESIDE_POLE = 0.03  # the share of the range visited within which a pole's depth is out of view


class _Baseline(NamedTuple):
    """The energy at which the packet is drawn, and how tall."""

    energy: float
    height: float

    def outline(self, pen: Pen, now: Instant, fill: Fill | None = None) -> Curve:
        x = windows.positions(now)
        density = now.density(x)
        y = self.energy + self.height * np.r_[0, density / density.max(), 0]
        return Curve(pen, np.r_[x[0], x, x[-1]], y, fill=fill)


@dataclass(frozen=True)
class PotentialPicture(Picture):
    """U(x), with the density at t = 0 and now drawn at the height of the packet's energy, both equally tall.

    ``well`` is the curve that the start came from, and ``boundary`` is where the model fails. With a
    ``marker``, the legend gives the probability on each side of it.
    """

    well: Potential | None = None
    boundary: float | None = None
    marker: float | None = None

    def _frames(self, t: Array) -> Iterable[Plots]:
        plot, baseline = self._backdrop
        for now in instants(self._run, t):
            shown = plot.with_marks(now=baseline.outline(RUN, now, Fill("inside", 0.25)))
            if self.marker is not None:
                right = now.probability(self.marker, math.inf)
                sides = (
                    (f"◀ left {percent(1 - right)}", LEFT.colour),
                    (f"right {percent(right)} ▶", RIGHT.colour),
                )
                shown = replace(shown, legend=sides)
            yield (shown,)

    @lazy
    def _backdrop(self) -> tuple[Plot, _Baseline]:
        run, potential, (x_before, y_before, _) = self._run, self.result.potential, self._axes_before
        low, high = run.visited
        margin = _MARGIN * (high - low)
        x_axis = steady(x_before, low - margin, high + 0.5 * margin, self._label("x", "length"))
        (x, u, breaks), energy = (
            Outline.of(potential, np.linspace(*x_axis.limits, _POINTS)),
            start_energy(run),
        )
        well = in_units(self.well, self.result.units)(x) if self.well else NOTHING

        counted = (x > low) & (x < high) & np.isfinite(u)
        for pole in (found for found in breaks if found.unbounded):
            counted &= abs(x - pole.x) > _BESIDE_POLE * (high - low)
        bottom = min(energy, np.min(u[counted], initial=np.inf))
        top = energy + _HEADROOM * (energy - bottom or 1.0)
        tops = [max(found.left, found.right) for found in breaks if found.kind == "jump"]
        if self.marker is not None and (barrier := barrier_ahead(run)):
            tops.append(barrier.top)
        top = max(
            [top, *(1.1 * t - 0.1 * bottom for t in tops if t - bottom < _TALLEST_SHOWN * (top - bottom))]
        )
        bottom = np.min(well[np.isfinite(well)], initial=bottom)
        top = max(top, energy + _HEADROOM_OVER_WELL * (energy - bottom))
        y_axis = steady(y_before, bottom - 0.02 * (top - bottom), top, self._label("U", "energy"))
        baseline = _Baseline(energy, 0.9 * (top - energy))

        tables = [curve for curve in terms(potential) if isinstance(curve, Tabulated)]
        known = tables[0].x[(tables[0].x > x[0]) & (tables[0].x < x[-1])] if tables else NOTHING
        known = known[:: 1 + len(known) // _POINTS]
        marks: dict[str, Mark] = {
            "potential": Curve(POTENTIAL, x, u, "potential", gaps=True),
            "well": Curve(GUIDE, x[: len(well)], well, "first well", gaps=True, layer=-1),
            "table": Points(GREY, 14, known, potential(known) if tables else NOTHING),
            "boundary": Upright(_BOUNDARY, self.boundary),
            "marker": Upright(GUIDE, self.marker, layer=-1),
            "start": baseline.outline(_START, Instant(run, 0.0, run.start)),
        }
        others = ("first well", GUIDE) if self.well else ("● table", GREY) if tables else None
        return Plot(
            "Potential", x_axis, y_axis, marks, (("packet now", RUN), ("at t = 0", _START), others)
        ), baseline
