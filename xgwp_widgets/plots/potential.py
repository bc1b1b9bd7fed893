"""The stage, which is the main plot: the potential, with the packet on it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..base.units import suffix
from ..results.instant import Instant, instants
from ..results.result import Result, run_of
from ..results.scattering import barrier_ahead
from ..results.swarm import Swarm
from ..system.conversion import in_units
from ..system.coordinates import Radial, effective
from ..system.outline import Outline
from ..system.packet import first_packet
from ..system.potential import Potential, terms
from ..system.tabulated import Tabulated
from . import sampling
from . import swarm as classical
from .axis import Axis, steady
from .curve_populations import names_of
from .description import between
from .landscape import Landscape
from .picture import Picture
from .plot import NOTHING, Curve, Fill, LegendEntry, Mark, Plot, Plots, Points, VerticalLine
from .scattering import sides
from .silhouette import NO_HUES, Scale, Shape, points
from .style import (
    ADIABATIC,
    BLUE,
    CURVES,
    EXACT,
    GREY,
    GUIDE,
    LEFT,
    PINK,
    POTENTIAL,
    RED,
    RIGHT,
    RUN,
    Pen,
    percent,
)
from .trail import Copy, Trail, distinct_moments

_BOUNDARY, _ENERGY = Pen(RED, "dash_dotted", 1.5), GUIDE._replace(dashes="dotted")
_POINTS = 300

_OUTSKIRTS = 0.05  # the probability on each side that a description leaves out
_MARGIN = 0.07  # of the range visited, on the left, where a wall is likely. The right gets half
#: The room above the packet's energy, as a multiple of that below it. And above coupled curves, of their range.
_HEADROOM, _HEADROOM_OVER_CURVES = 1.6, 1.3
_BEHIND_ORIGIN = 0.02  # of a radius in view, so that its wall can be seen
_TALLEST_SHOWN = 3  # the top of a step is in view if it needs no more than this many times the height
_BESIDE_POLE = 0.03  # the share of the range visited within which a pole's depth is out of view
_SWING = Curve(Pen(RED, width=0), fill=Fill("inside", 0.15), gaps=True, layer=-2)
_LONGEST_ARROW, _ARROW_BELOW = 0.25, 0.09  # as shares of the axes
_SHAFT = Curve(Pen(PINK, width=2), layer=-1)
_GRIP, _THROW = Points(PINK, 130, layer=1), Points(PINK, 150, marker="diamond", layer=1)
_PACKET = Curve(RUN, fill=Fill("inside", 0.5))
_FAILED, _TRUE = Curve(RUN._replace(width=2), layer=1), Curve(Pen(EXACT.colour, width=1), fill=_PACKET.fill)


def _potential_line(x: Array, u: Array) -> dict[str, Mark]:
    return {"potential": Curve(POTENTIAL, x, u, "potential", gaps=True)}


def _energy_line(x_axis: Axis, energy: float) -> dict[str, Mark]:
    return {"energy": Curve(_ENERGY, np.array(x_axis.limits), np.full(2, energy), layer=-1)}


def momentum_at(reach: float, axis: Axis, fastest: float) -> float:
    """That of an arrow of this length."""
    return reach * fastest / (_LONGEST_ARROW * (axis.high - axis.low))


@dataclass(frozen=True)
class PotentialPicture(Picture):
    """U(x), with |ψ| now and at some earlier times, on one scale and at the height of the packet's energy.

    ``well`` is the curve that the start came from, and ``boundary`` is where the model fails. With a
    ``marker``, the legend gives the probability on each side of it. With ``phase``, that colours the packet.
    With ``fastest``, the momentum of the longest arrow, there are handles. While one is ``dragged``, the axes hold still.
    Coupled curves are the diabatic ones, or the ``adiabatic`` ones, and each carries its own part.
    A ``swarm`` is drawn over the packet, and ``no_swarm`` says why one that is wanted is missing.
    The ``true`` run is drawn beside one that has failed, and ``no_truth`` says why it is missing.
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
    true: Result | None = None
    no_truth: str = ""

    def without_handles(self) -> Picture:
        return replace(self, fastest=None)

    def _frames(self, t: Array) -> Iterable[Plots]:
        (plot, scale, energy), problem = self._backdrop, self._run.problem
        for time, now, true in zip(t, instants(self._run, t), self._instants(self.true, t), strict=True):
            marks, legend = dict(self._trail.until(time)), list(plot.legend)
            if problem.driven:
                energy = energy if sampling.is_empty(now) else self._landscape.energy(now)
                marks |= self._moving(plot, time, energy)
            if problem.curves > 1:
                for (k, pen), part in zip(self._pens.items(), self._parts(now), strict=True):
                    filled = Curve(Pen(pen.colour, width=1), fill=_PACKET.fill, gaps=True)
                    marks[f"part {k}"] = part.drawn_as(filled)
                legend = self._shares(now) + legend
            elif true:
                marks["true"] = scale.shape(true, energy).drawn_as(_TRUE)
                marks["failed"] = scale.shape(now, energy).drawn_as(_FAILED)
            else:
                marks["now"] = scale.shape(now, energy).drawn_as(_PACKET)
            if self.phase:
                marks |= (hues := scale.hues(now, energy))
                legend.append(("colour: phase" if hues else "phase: too fine to show", GREY))
            marks["swarm"] = classical.histogram(self.swarm, time, plot.x, energy, scale)
            legend += self._counts(now, time)
            if self.fastest and not (self.swarm or self.phase or self.true):  # which need its room
                legend.append(("drag ↔ ● place, ◆ speed", PINK))
            words = self._words(now, time, legend)
            yield (replace(plot.with_marks(**marks), legend=tuple(legend), words=words),)

    def _counts(self, now: Instant, t: float) -> list[LegendEntry]:
        entries: list[LegendEntry] = []
        if self.marker is not None:
            left, right = sides(now, self.marker)
            entries += (f"◀ left {percent(left)}", LEFT.colour), (f"right {percent(right)} ▶", RIGHT.colour)
        entries.append(
            classical.shares(self.swarm, t, self.marker) if self.swarm else classical.lacking(self.no_swarm)
        )
        if self._run.problem.window:
            entries.append((f"escaped {percent(1 - now.quadrature().weights.sum())}", GREY))
        return entries

    def _words(self, now: Instant, t: float, legend: list[LegendEntry]) -> str:
        quadrature, axis = now.quadrature(), self._backdrop[0].x
        ends = quadrature.support(_OUTSKIRTS * quadrature.weights.sum())
        where = "has escaped" if sampling.is_empty(now) else f"lies mostly {between(*ends, axis)}"
        shares = [text.strip("◀▶ ") for text, _ in filter(None, legend) if "%" in text]
        doubt = ["this is not to be trusted"] * bool(t > self.result.trusted_until)
        when = f"t = {t:.4g}{suffix('time', self.result.units)}"
        return "; ".join([f"The packet on its potential at {when} {where}", *shares, *doubt])

    @lazy
    def _trail(self) -> Trail:
        """It has no copy from the times at which the run is wrong."""
        (plot, scale, energy), problem, copies = self._backdrop, self._run.problem, []
        for then in distinct_moments(self._run, plot.x):
            if (t := then.time * problem.time) > self.result.trusted_until:
                break
            if problem.curves > 1:
                copies.append(Copy(t, self._parts(then)))
            else:
                height = self._landscape.energy(then) if problem.driven else energy
                copies.append(Copy(t, [scale.shape(then, height)]))
        return Trail(copies, self._pens if problem.curves > 1 else {"0": RUN}, plot.y)

    @property
    def _pens(self) -> dict[str, Pen]:
        """For coupled curves, by a suffix for their marks' names, since a name keeps its style."""
        pens = (ADIABATIC if self.adiabatic else CURVES)[: self._run.problem.curves]
        return {f"{'adiabatic ' * self.adiabatic}{k}": pen for k, pen in enumerate(pens)}

    @lazy
    def _landscape(self) -> Landscape:
        return Landscape(self._run, self.adiabatic and self._run.problem.curves > 1)

    def _moving(self, plot: Plot, t: float, energy: float) -> dict[str, Mark]:
        """The curves and the line of the energy, where they change."""
        marks = self._curves(plot.x, t) | _energy_line(plot.x, energy)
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
            return _potential_line(x, heights[0])
        curves = zip(self._pens.items(), heights, names_of(self.result, self.adiabatic), strict=True)
        return {f"curve {k}": Curve(pen, x, own, name, gaps=True) for (k, pen), own, name in curves}

    def _parts(self, now: Instant) -> list[Shape]:
        """Each stands on its own curve."""
        x, scale = points(now), self._backdrop[1]
        ground = self._landscape.heights(x, now.time * self._run.problem.time)
        return [scale.part(x, *own) for own in zip(ground, now.densities(x, self.adiabatic), strict=True)]

    def _shares(self, now: Instant) -> list[LegendEntry]:
        names, populations = names_of(self.result, self.adiabatic), now.curve_populations(self.adiabatic)
        shares = zip(names, populations, self._pens.values(), strict=True)
        return [(f"{name} {percent(share)}", pen) for name, share, pen in shares]

    def _handles(self, x_axis: Axis, y_axis: Axis, energy: float) -> dict[str, Mark]:
        if not self.fastest:
            return {"shaft": _SHAFT, "grip": _GRIP, "throw": _THROW}
        problem, span = self._run.problem, y_axis.high - y_axis.low
        reach = first_packet(self.result.packet).p0 / momentum_at(1, x_axis, self.fastest)
        ends = problem.x0 * problem.length + np.array([0, reach])
        ends[1] = np.clip(ends[1], *x_axis.limits)
        below = energy - _ARROW_BELOW * span
        level = np.full(2, below if below > y_axis.low + 0.05 * span else energy + _ARROW_BELOW * span)
        return {
            "shaft": _SHAFT._replace(x=ends, y=level),
            "grip": _GRIP._replace(x=ends[:1], y=np.array([energy])),
            "throw": _THROW._replace(x=ends[1:], y=level[1:]),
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
        in_view = [1.1 * t - 0.1 * bottom for t in tops if t - bottom < _TALLEST_SHOWN * (top - bottom)]
        return bottom, max([top, *in_view])

    def _heights(self, outline: Outline, energy: float, well: Array) -> tuple[float, float, float]:
        """The range of energies to show, and the highest that the packet stands on."""
        problem = self._run.problem
        if problem.curves > 1:
            bottom, top, ground, _ = self._landscape.extent
            return bottom, max(top, ground + _HEADROOM_OVER_CURVES * (top - bottom)), ground
        bottom, top = self._steady_heights(outline, energy)
        if problem.driven:
            lowest, _, _, energy = self._landscape.extent
            has_step = np.isfinite(outline.u[[0, -1]]).all() and outline.breaks
            bottom = min(lowest, bottom) if has_step else lowest
        bottom = np.min(well[np.isfinite(well)], initial=bottom)
        return bottom, max(top, energy + _HEADROOM * (energy - bottom)), energy

    def _x_axis(self) -> Axis:
        before, conditions = self._axes_before[0], self._run.problem.conditions
        if self.dragged and before:
            return before
        low, high = self._landscape.reach
        if self.true:
            true_low, true_high = run_of(self.true).visited
            low, high = min(low, true_low), max(high, true_high)
        margin, label = _MARGIN * (high - low), self._label(self._x, "length")
        axis = self._whole_ring or steady(before, low - margin, high + 0.5 * margin, label)
        if window := conditions.window:
            axis = axis._replace(low=max(axis.low, window[0]), high=min(axis.high, window[1]))
        if isinstance(conditions.coordinate, Radial):
            axis = axis._replace(low=max(axis.low, -_BEHIND_ORIGIN * axis.high))
        return axis

    @lazy
    def _backdrop(self) -> tuple[Plot, Scale, float]:
        """With the packet's scale, and its energy at the start."""
        run, problem, x_axis, y_before = self._run, self._run.problem, self._x_axis(), self._axes_before[1]
        coupled, potential = problem.curves > 1, problem.at_start.potential
        x, u, _ = outline = Outline.of(potential, np.linspace(*x_axis.limits, _POINTS))
        energy = self._landscape.energy(Instant(run, 0.0, run.start))
        units, well = self.result.units, NOTHING
        if self.well and not coupled:
            curve, kinetic = in_units(self.well, units), units.kinetic(problem.mass)
            well = np.asarray(effective(curve, problem.conditions.coordinate, kinetic)(x))
        bottom, top, ground = self._heights(outline, energy, well)
        y_axis = steady(y_before, bottom - 0.02 * (top - bottom), top, self._label("U", "energy"))
        y_axis = y_before if self.dragged and y_before else y_axis
        runs = [run, run_of(self.true)] if self.true else [run]
        scale = Scale.fitting(runs, min(ground, y_axis.high), y_axis.high)

        tables = [curve for curve in terms(potential) if isinstance(curve, Tabulated) and not coupled]
        known = tables[0].x[(tables[0].x > x[0]) & (tables[0].x < x[-1])] if tables else NOTHING
        known = known[:: 1 + len(known) // _POINTS]
        marks: dict[str, Mark] = {
            **(self._curves(x_axis, 0.0) if coupled else _potential_line(x, u)),
            "well": Curve(GUIDE, x[: len(well)], well, "first well", gaps=True, layer=-1),
            "table": Points(GREY, 14, known, potential(known) if tables else NOTHING),
            "boundary": VerticalLine(_BOUNDARY, self.boundary),
            "marker": VerticalLine(GUIDE, self.marker, layer=-1),
            **_energy_line(x_axis, energy),
            **(NO_HUES if self.phase else {}),
            **self._handles(x_axis, y_axis, energy),
        }
        if coupled:
            title = "Adiabatic curves" if self.adiabatic else "Diabatic curves"
            return (
                Plot(title, x_axis, y_axis, marks, (("height: |ψ|", GREY), ("⟨E⟩", _ENERGY))),
                scale,
                energy,
            )
        others = ("first well", GUIDE) if self.well else ("● table", GREY) if tables else None
        swing = ("■ swing in the field", RED) if self._landscape.blurred else None
        legend = *self._packets, ("its energy", _ENERGY), others, swing
        return Plot("Potential", x_axis, y_axis, marks, legend), scale, energy

    @property
    def _packets(self) -> tuple[LegendEntry, ...]:
        if not (self.true or self.no_truth):
            return (("■ |ψ| now", BLUE),)
        true = ("■ true packet", EXACT.colour) if self.true else (f"true packet: {self.no_truth}", GREY)
        return (f"{self._method_name}, which fails", RUN), true
