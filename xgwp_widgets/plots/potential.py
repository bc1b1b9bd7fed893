"""The potential, with the packet on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..results.observables import Instant, instants
from ..results.scattering import barrier_ahead
from ..results.swarm import Swarm
from ..system.coordinates import Radial, effective
from ..system.outline import Outline
from ..system.packet import first_packet
from ..system.potential import Potential, in_units, terms
from ..system.tabulated import Tabulated
from . import swarm as classical
from . import windows
from .axis import Axis, steady
from .curve_populations import names_of
from .landscape import Landscape
from .picture import Picture
from .plot import NOTHING, Curve, Fill, LegendEntry, Mark, Plot, Plots, Points, Signs, Upright
from .scattering import sides
from .style import BLUE, CURVES, GREY, GUIDE, LEFT, PINK, POTENTIAL, RED, RIGHT, RUN, Pen, percent

_START, _BOUNDARY = Pen(BLUE, width=1.2), Pen(RED, "dash_dotted", 1.5)
_POINTS = 300
_MARGIN = 0.07  # of the range visited, on the left, where a wall is likely. The right gets half
#: The room above the packet's energy, as a share of that below it: to the curve, and to the first well.
_HEADROOM, _HEADROOM_OVER_WELL = 0.9, 0.45
_BEHIND_ORIGIN = 0.02  # of a radius in view, so that its wall can be seen
_TALLEST_SHOWN = 3  # the top of a step is in view if it needs no more than this many times the height
_BESIDE_POLE = 0.03  # the share of the range visited within which a pole's depth is out of view
_TALLEST = 2.5  # a peak that is over this many times the usual one, as a narrow start is, may leave the frame
_TALLEST_ON_RING = 6  # where it is usually spread all round, and its revivals are what matters
_FADED = 0.1  # of the first peak: the usual one counts as no less, if the packet leaves a window
_PART_HEIGHT = 0.45  # on coupled curves, as a share of the range of energies
_SWING = Curve(Pen(RED, width=0), fill=Fill("inside", 0.15), gaps=True, layer=-2)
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


def _energy_line(x_axis: Axis, y_axis: Axis, energy: float) -> dict[str, Mark]:
    x, y = x_axis.low + 0.93 * (x_axis.high - x_axis.low), energy - 0.05 * (y_axis.high - y_axis.low)
    return {
        "energy": Curve(
            GUIDE._replace(dashes="dotted"), np.array(x_axis.limits), np.full(2, energy), layer=-1
        ),
        "energy label": Signs(np.array([x]), np.array([y]), np.array(["⟨E⟩"]), beside=True),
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
    Coupled curves are the diabatic ones, or the ``adiabatic`` ones, and each carries its own part.
    A ``swarm`` is drawn over the packet, and ``no_swarm`` says why one that is wanted is missing.
    """

    well: Potential | None = None
    boundary: float | None = None
    marker: float | None = None
    phase: bool = False
    fastest: float | None = None
    dragged: bool = False
    adiabatic: bool = False
    swarm: Swarm | None = None
    no_swarm: str = ""

    def without_handles(self) -> Picture:
        return replace(self, fastest=None)

    def _frames(self, t: Array) -> Iterable[Plots]:
        (plot, baseline), problem = self._backdrop, self._run.problem
        for time, now in zip(t, instants(self._run, t), strict=True):
            shown, legend = plot, list(plot.legend)
            if not problem.steady:
                energy = baseline.energy if windows.is_empty(now) else self._landscape.energy(now)
                baseline = baseline._replace(energy=energy if problem.driven else baseline.energy)
                shown = shown.with_marks(**self._moving(plot, time, baseline.energy))
            if problem.curves > 1:
                shown, legend = (
                    shown.with_marks(**self._parts(now, time, baseline.scale)),
                    self._shares(now) + legend,
                )
            else:
                shown = shown.with_marks(now=baseline.outline(RUN, now, Fill("inside", 0.25)))
            if self.phase:
                shown = shown.with_marks(**(hues := baseline.hues(now)))
                legend.append(("colour: phase" if hues else "phase: too fine to show", GREY))
            if self.marker is not None:
                left, right = sides(now, self.marker)
                legend += (
                    (f"◀ left {percent(left)}", LEFT.colour),
                    (f"right {percent(right)} ▶", RIGHT.colour),
                )
            shown = shown.with_marks(swarm=classical.histogram(self.swarm, time, plot.x, *baseline))
            legend.append(
                classical.shares(self.swarm, time, self.marker)
                if self.swarm
                else classical.lacking(self.no_swarm)
            )
            if problem.window:
                legend.append((f"escaped {percent(1 - now.quadrature().weights.sum())}", GREY))
            yield (replace(shown, legend=tuple(legend)),)

    @lazy
    def _landscape(self) -> Landscape:
        return Landscape(self._run, self.adiabatic and self._run.problem.curves > 1)

    def _moving(self, plot: Plot, t: float, energy: float) -> dict[str, Mark]:
        """The curves and the line of the energy, where they change."""
        if not self._run.problem.driven:
            return {}
        marks = self._curves(plot.x, t) | _energy_line(plot.x, plot.y, energy)
        if self._landscape.blurred and self._run.problem.curves == 1:
            x = np.linspace(*plot.x.limits, _POINTS)
            low, high = self._landscape.swing(x, t)
            marks["swing"] = _SWING._replace(x=np.append(x, x[::-1]), y=np.append(low, high[::-1]))
        return marks

    def _curves(self, axis: Axis, t: float) -> dict[str, Mark]:
        problem = self._run.problem
        x = np.linspace(*axis.limits, _POINTS if problem.smooth else 3 * _POINTS)
        heights = self._landscape.heights(x, t)
        if problem.curves == 1:
            return {"potential": Curve(POTENTIAL, x, heights[0], "potential", gaps=True)}
        names = names_of(self.result, self.adiabatic)
        return {
            f"curve {k}": Curve(CURVES[k], x, heights[k], name, gaps=True) for k, name in enumerate(names)
        }

    def _parts(self, now: Instant, t: float, scale: float) -> dict[str, Mark]:
        """Each stands on its own curve. Its height is |ψ|, in which a part of a few percent can still be seen."""
        x = windows.positions(now)
        ground, sizes = self._landscape.heights(x, t), np.sqrt(now.densities(x, self.adiabatic))
        return {
            f"part {k}": Curve(
                Pen(CURVES[k].colour, width=1),
                np.append(x, x[::-1]),
                np.append(own + scale * size, own[::-1]),
                fill=Fill("inside", 0.35),
                gaps=True,
            )
            for k, (own, size) in enumerate(zip(ground, sizes, strict=True))
        }

    def _shares(self, now: Instant) -> list[LegendEntry]:
        shares = zip(
            names_of(self.result, self.adiabatic), now.curve_populations(self.adiabatic), CURVES, strict=False
        )
        return [(f"{name} {percent(share)}", pen) for name, share, pen in shares]

    def _scale(self, height: float) -> float:
        peaks = [one.peak() / self._run.problem.length for one in self._run.quadratures]
        usual = np.interp(np.linspace(0, self._run.problem.duration, 50), self._run.solution.times, peaks)
        peak = min(
            max(peaks),
            (_TALLEST_ON_RING if self._run.problem.period else _TALLEST)
            * max(float(np.median(usual)), _FADED * peaks[0] * bool(self._run.problem.window)),
        )
        return height / (peak if self._run.problem.curves == 1 else math.sqrt(peak))

    def _handles(self, x_axis: Axis, y_axis: Axis, energy: float) -> dict[str, Mark]:
        grip, throw, shaft = Points(PINK, 130), Points(PINK, 150, marker="diamond"), Curve(Pen(PINK, width=2))
        if self.fastest:
            start, span = first_packet(self.result.packet), y_axis.high - y_axis.low
            ends = self._run.problem.x0 * self._run.problem.length + np.array(
                [0, start.p0 / momentum_at(1, x_axis, self.fastest)]
            )
            ends[1] = np.clip(ends[1], *x_axis.limits)
            below = energy - _ARROW_BELOW * span
            level = np.full(2, below if below > y_axis.low + 0.05 * span else energy + _ARROW_BELOW * span)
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

    def _steady_heights(self, outline: Outline, energy: float) -> tuple[float, float]:
        (x, u, breaks), (low, high) = outline, self._run.visited
        counted = (x > low) & (x < high) & np.isfinite(u)
        for pole in (found for found in breaks if found.unbounded):
            counted &= abs(x - pole.x) > _BESIDE_POLE * (high - low)
        bottom = min(energy, np.min(u[counted], initial=np.inf))
        top = energy + _HEADROOM * (energy - bottom or 1.0)
        tops = [max(found.left, found.right) for found in breaks if found.kind == "jump"]
        if self.marker is not None and (barrier := barrier_ahead(self._run)):
            tops.append(barrier.top)
        return bottom, max(
            [top, *(1.1 * t - 0.1 * bottom for t in tops if t - bottom < _TALLEST_SHOWN * (top - bottom))]
        )

    def _heights(self, outline: Outline, energy: float, well: Array) -> tuple[float, float, float]:
        """The range of energies to show, and how tall the packet may be."""
        problem = self._run.problem
        if problem.curves > 1:
            bottom, top, _, _ = self._landscape.extent
            return bottom, top + 0.7 * _PART_HEIGHT * (top - bottom), _PART_HEIGHT * (top - bottom)
        bottom, top = self._steady_heights(outline, energy)
        if problem.driven:
            lowest, _, _, energy = self._landscape.extent
            bottom = (
                min(lowest, bottom) if np.isfinite(outline.u[[0, -1]]).all() and outline.breaks else lowest
            )
        bottom = np.min(well[np.isfinite(well)], initial=bottom)
        top = max(top, energy + _HEADROOM_OVER_WELL * (energy - bottom))
        return bottom, top, 0.9 * (top - energy)

    @lazy
    def _backdrop(self) -> tuple[Plot, _Baseline]:
        run, (x_before, y_before, _), problem = self._run, self._axes_before, self._run.problem
        (low, high), coupled, potential = (
            self._landscape.reach,
            problem.curves > 1,
            problem.at_start.potential,
        )
        margin = _MARGIN * (high - low)
        x_axis = self._whole_ring or steady(
            x_before, low - margin, high + 0.5 * margin, self._label(self._x, "length")
        )
        if window := problem.conditions.window:
            x_axis = x_axis._replace(low=max(x_axis.low, window[0]), high=min(x_axis.high, window[1]))
        if isinstance(problem.conditions.coordinate, Radial):
            x_axis = x_axis._replace(low=max(x_axis.low, -_BEHIND_ORIGIN * x_axis.high))
        x_axis = x_before if self.dragged and x_before else x_axis
        x, u, _ = outline = Outline.of(potential, np.linspace(*x_axis.limits, _POINTS))
        energy = self._landscape.energy(Instant(run, 0.0, run.start))
        units, well = self.result.units, NOTHING
        if self.well and not coupled:
            well = np.asarray(
                effective(
                    in_units(self.well, units), problem.conditions.coordinate, units.kinetic(problem.mass)
                )(x)
            )
        bottom, top, tallest = self._heights(outline, energy, well)
        y_axis = steady(y_before, bottom - 0.02 * (top - bottom), top, self._label("U", "energy"))
        y_axis = y_before if self.dragged and y_before else y_axis
        baseline = _Baseline(energy, self._scale(tallest))

        tables = [curve for curve in terms(potential) if isinstance(curve, Tabulated) and not coupled]
        known = tables[0].x[(tables[0].x > x[0]) & (tables[0].x < x[-1])] if tables else NOTHING
        known = known[:: 1 + len(known) // _POINTS]
        marks: dict[str, Mark] = {
            **(
                self._curves(x_axis, 0.0)
                if coupled
                else {"potential": Curve(POTENTIAL, x, u, "potential", gaps=True)}
            ),
            "well": Curve(GUIDE, x[: len(well)], well, "first well", gaps=True, layer=-1),
            "table": Points(GREY, 14, known, potential(known) if tables else NOTHING),
            "boundary": Upright(_BOUNDARY, self.boundary),
            "marker": Upright(GUIDE, self.marker, layer=-1),
            **_energy_line(x_axis, y_axis, energy),
            **(_NO_HUES if self.phase else {}),
            **self._handles(x_axis, y_axis, energy),
        }
        handles = ("● place ◆ throw", PINK) if self.fastest else None
        if coupled:
            title = "Adiabatic curves" if self.adiabatic else "Diabatic curves"
            return Plot(title, x_axis, y_axis, marks, (("height: |ψ|", GREY), handles)), baseline
        marks["start"] = baseline.outline(_START, Instant(run, 0.0, run.start))
        others = ("first well", GUIDE) if self.well else ("● table", GREY) if tables else None
        swing = ("■ swing in the field", RED) if self._landscape.blurred else None
        return Plot(
            "Potential", x_axis, y_axis, marks, (("now", RUN), ("t = 0", _START), others, swing, handles)
        ), baseline
