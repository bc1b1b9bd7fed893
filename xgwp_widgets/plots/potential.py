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
from ..system.packet import first_packet
from ..system.potential import Potential, in_units, terms
from ..system.tabulated import Tabulated
from . import windows
from .axis import Axis, steady
from .picture import Picture
from .plot import NOTHING, Curve, Fill, Mark, Plot, Plots, Points, Signs, Upright
from .style import BLUE, GREY, GUIDE, LEFT, PINK, POTENTIAL, RED, RIGHT, RUN, Pen, percent

_START, _BOUNDARY = Pen(BLUE, width=1.2), Pen(RED, "dash_dotted", 1.5)
_POINTS = 300
_MARGIN = 0.07  # of the range visited, on the left, where a wall is likely. The right gets half
#: The room above the packet's energy, as a share of that below it: to the curve, and to the first well.
_HEADROOM, _HEADROOM_OVER_WELL = 0.9, 0.45
_TALLEST_SHOWN = 3  # the top of a step is in view if it needs no more than this many times the height
_BESIDE_POLE = 0.03  # the share of the range visited within which a pole's depth is out of view
_TALLEST = 2.5  # a peak that is over this many times the usual one, as a narrow start is, may leave the frame
_LONGEST_ARROW, _ARROW_BELOW = 0.25, 0.09  # as shares of the axes
#: The phase runs through these colours in one turn.
_HUES = "#e5484d", "#d9b400", "#30a46c", "#12b5cb", "#5b6ee1", "#c44fc9"
_POINTS_PER_HUE, _MOST_PHASE_POINTS = 1.5, 900


class _Baseline(NamedTuple):
    """The energy at which the packet is drawn, and the energy that stands for unit density."""

    energy: float
    scale: float

    def outline(self, pen: Pen, now: Instant, fill: Fill | None = None) -> Curve:
        x = windows.positions(now)
        return Curve(
            pen, np.r_[x[0], x, x[-1]], self.energy + self.scale * np.r_[0, now.density(x), 0], fill=fill
        )

    def hues(self, now: Instant) -> dict[str, Mark]:
        """A shape for each colour. Where the phase turns too fast for the points, there is none."""
        cover, moments = windows.positions(now), now.moments()
        turns = (cover[-1] - cover[0]) * (abs(moments.mean_p) + 2 * moments.momentum_width) / (2 * np.pi)
        count = int(np.clip(_POINTS_PER_HUE * len(_HUES) * turns, len(cover), _MOST_PHASE_POINTS))
        if count < len(_HUES) * turns / 2:
            return {}
        x, step = np.linspace(cover[0], cover[-1], count, retstep=True)
        psi = now.psi(x)[0, 0]
        hue = np.rint(np.angle(psi) / (2 * np.pi) * len(_HUES)) % len(_HUES)
        marks: dict[str, Mark] = {}
        for k, (name, mark) in enumerate(_NO_HUES.items()):
            own = np.flatnonzero(hue == k)
            # Each run of points is a column, which rises from the baseline and goes back to it.
            first, last = np.diff(own, prepend=-2) > 1, np.diff(own, append=count + 1) > 1
            across = x[own, None] + step / 2 * np.array([-1, -1, 1, 1])
            up = self.energy + self.scale * abs(psi[own, None]) ** 2 * np.array([0, 1, 1, 0])
            kept = np.stack([first, first, np.ones_like(first), last], axis=1)
            marks[name] = mark._replace(x=across[kept], y=up[kept])
        return marks


_NO_HUES = {
    f"hue {k}": Curve(Pen(hue, width=0), fill=Fill("inside", 0.85), layer=-1) for k, hue in enumerate(_HUES)
}


def momentum_at(reach: float, axis: Axis, fastest: float) -> float:
    """That of an arrow of this length."""
    return reach * fastest / (_LONGEST_ARROW * (axis.high - axis.low))


@dataclass(frozen=True)
class PotentialPicture(Picture):
    """U(x), with the density at t = 0 and now, on one scale and at the height of the packet's energy.

    ``well`` is the curve that the start came from, and ``boundary`` is where the model fails. With a
    ``marker``, the legend gives the probability on each side of it. With ``phase``, that colours the packet.
    With ``fastest``, the momentum of the longest arrow, there are handles. While one is ``dragged``, the axes hold still.
    """

    well: Potential | None = None
    boundary: float | None = None
    marker: float | None = None
    phase: bool = False
    fastest: float | None = None
    dragged: bool = False

    def without_handles(self) -> Picture:
        return replace(self, fastest=None)

    def _frames(self, t: Array) -> Iterable[Plots]:
        plot, baseline = self._backdrop
        for now in instants(self._run, t):
            shown = plot.with_marks(now=baseline.outline(RUN, now, Fill("inside", 0.25)))
            legend = list(plot.legend)
            if self.phase:
                shown = shown.with_marks(**(hues := baseline.hues(now)))
                legend.append(("colour: phase" if hues else "phase: too fine to show", GREY))
            if self.marker is not None:
                right = now.probability(self.marker, math.inf)
                legend += (
                    (f"◀ left {percent(1 - right)}", LEFT.colour),
                    (f"right {percent(right)} ▶", RIGHT.colour),
                )
            yield (replace(shown, legend=tuple(legend)),)

    def _scale(self, height: float) -> float:
        peaks = [
            (weights / np.gradient(x)).max() / self._run.problem.length
            for x, weights in self._run.quadratures
        ]
        usual = np.interp(np.linspace(0, self._run.problem.duration, 50), self._run.solution.times, peaks)
        return height / min(max(peaks), _TALLEST * float(np.median(usual)))

    def _handles(self, x_axis: Axis, y_axis: Axis, energy: float) -> dict[str, Mark]:
        grip, throw, shaft = Points(PINK, 130), Points(PINK, 150, marker="diamond"), Curve(Pen(PINK, width=2))
        if self.fastest:
            start, span = first_packet(self.result.packet), y_axis.high - y_axis.low
            ends = start.x0 + np.array([0, start.p0 / momentum_at(1, x_axis, self.fastest)])
            ends[1] = np.clip(ends[1], *x_axis.limits)
            below = energy - _ARROW_BELOW * span
            level = np.full(2, below if below > y_axis.low + 0.02 * span else energy + _ARROW_BELOW * span)
            grip, throw = (
                grip._replace(x=ends[:1], y=np.array([energy])),
                throw._replace(x=ends[1:], y=level[1:]),
            )
            shaft = shaft._replace(x=ends, y=level)
        return {
            "shaft": shaft._replace(layer=-1),
            "grip": grip._replace(layer=1),
            "throw": throw._replace(layer=1),
        }

    @lazy
    def _backdrop(self) -> tuple[Plot, _Baseline]:
        run, potential, (x_before, y_before, _) = self._run, self.result.potential, self._axes_before
        low, high = run.visited
        margin = _MARGIN * (high - low)
        x_axis = steady(x_before, low - margin, high + 0.5 * margin, self._label("x", "length"))
        x_axis = x_before if self.dragged and x_before else x_axis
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
        y_axis = y_before if self.dragged and y_before else y_axis
        baseline = _Baseline(energy, self._scale(0.9 * (top - energy)))
        label = x_axis.low + 0.955 * (x_axis.high - x_axis.low), energy - 0.05 * (y_axis.high - y_axis.low)

        tables = [curve for curve in terms(potential) if isinstance(curve, Tabulated)]
        known = tables[0].x[(tables[0].x > x[0]) & (tables[0].x < x[-1])] if tables else NOTHING
        known = known[:: 1 + len(known) // _POINTS]
        marks: dict[str, Mark] = {
            "potential": Curve(POTENTIAL, x, u, "potential", gaps=True),
            "well": Curve(GUIDE, x[: len(well)], well, "first well", gaps=True, layer=-1),
            "table": Points(GREY, 14, known, potential(known) if tables else NOTHING),
            "boundary": Upright(_BOUNDARY, self.boundary),
            "marker": Upright(GUIDE, self.marker, layer=-1),
            "energy": Curve(
                GUIDE._replace(dashes="dotted"), np.array(x_axis.limits), np.full(2, energy), layer=-1
            ),
            "energy label": Signs(np.array(label[:1]), np.array(label[1:]), np.array(["⟨E⟩"]), beside=True),
            **_NO_HUES,
            **self._handles(x_axis, y_axis, energy),
            "start": baseline.outline(_START, Instant(run, 0.0, run.start)),
        }
        others = ("first well", GUIDE) if self.well else ("● table", GREY) if tables else None
        handles = ("● place ◆ throw", PINK) if self.fastest else None
        return Plot(
            "Potential", x_axis, y_axis, marks, (("now", RUN), ("t = 0", _START), others, handles)
        ), baseline
