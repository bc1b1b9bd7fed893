"""Averages against time, beside the classical trajectory."""

import math
from dataclasses import dataclass, replace

from ..base.checks import Array
from ..results.observables import Observables
from ..results.result import Result, accuracy_of, observables_of
from . import sampling
from .axis import Axis, at_least, roomy
from .picture import History
from .plot import NOTHING, Curve, Mark, Plot, Plots, Points, legend_of
from .style import BLUE, HELLER, RUN, SERIES

#: For each choice: the names of the curves on the left and right axes, and their quantities.
AVERAGES = {
    "position": ("⟨x⟩", "length", "Δx", "length"),
    "momentum": ("⟨p⟩", "momentum", "Δp", "momentum"),
    "energy": ("energy", "energy", "norm", ""),
}
#: An axis spans at least this many times a run's error. On the presets, ⟨E⟩ drifts by up to 5 times that error.
NOISE_MARGIN = 20
# Of the width of a packet that is spread evenly round a ring. A wider one has no clear ⟨x⟩. Tuned by eye.
_LEANING = 0.9
_LEGIBLE = 2e-6  # the least span, as a share of the energy itself, that ticks of a few digits can tell apart


def kinetic_scale(result: Result) -> float:
    """The largest mean kinetic energy. An error in ψ moves ⟨E⟩ by about that share of it, wherever E = 0 lies."""
    squares = result.mean_p**2 + result.momentum_width**2
    return result.units.kinetic(result.mass) * float(squares.max()) / 2


@dataclass(frozen=True)
class AveragesPicture(History):
    show: str = "position"

    slow = True

    def _draw(self) -> Plots:
        if self._run.problem.steady or self._run.solution.trajectory:
            observables = Observables(self._run, sampling.even_times(self._run))
        else:  # each time costs steps, so the panels share theirs
            observables = observables_of(self.result).closely
        t, (left, quantity, right, right_quantity) = observables.t, AVERAGES[self.show]
        left, right = (name.replace("x", self._x) for name in (left, right))
        mean, other = self._quantum(observables)
        classical = self._classical(t) if self._run.trajectory else NOTHING
        if self.show == "position" and (ring := self._whole_ring):
            return (self._on_ring(ring, t, mean, other),)
        low, high = classical.min(initial=mean.min()), classical.max(initial=mean.max())
        least = self._least_energies(high - low, abs(high)) if self.show == "energy" else other.min()
        curves = {
            "mean": Curve(RUN, t, mean, left),
            "classical": Curve(HELLER, t[: len(classical)], classical, "classical", layer=-1),
            "other": Curve(SERIES[2], t, other, right, on_right_axis=True),
        }
        left_axis = roomy(*at_least(low, high, least), self._label(left, quantity))
        right_axis = roomy(0, other.max(), self._label(right, right_quantity))
        return (self._against_time("", left_axis, curves, *legend_of(curves), right=right_axis),)

    def _on_ring(self, ring: Axis, t: Array, mean: Array, width: Array) -> Plot:
        """⟨x⟩ as dots, since it jumps from end to end, and only while the packet is mostly on one side."""
        leans = width < _LEANING * (ring.high - ring.low) / math.sqrt(12)
        left, right = self._label("⟨x⟩", "length"), self._label("Δx", "length")
        marks: dict[str, Mark] = {
            "direction": Points(BLUE, 10, t[leans], mean[leans]),
            "other": Curve(SERIES[2], t, width, "Δx", on_right_axis=True),
        }
        legend = ("● ⟨x⟩, if it has a side", BLUE), ("Δx", SERIES[2])
        right_axis = roomy(0, width.max(), right)
        plot = self._against_time("", ring._replace(label=left), marks, *legend, right=right_axis)
        return replace(plot, table={plot.x.label: t, left: mean, right: width})

    def _least_energies(self, spread: float, size: float) -> float:
        """The span of the axis. Where the energy is conserved, any change in it is an error."""
        noise = NOISE_MARGIN * accuracy_of(self.result).largest if self._run.problem.driven else 1.0
        return max(2 * spread, noise * kinetic_scale(self.result), _LEGIBLE * size)

    def _quantum(self, observables: Observables) -> tuple[Array, Array]:
        if self.show == "energy":
            return observables.energy, observables.moments["norm"]
        mean, spread = ("mean_x", "width") if self.show == "position" else ("mean_p", "momentum_width")
        return observables.moments[mean], observables.moments[spread]

    def _classical(self, t: Array) -> Array:
        result, problem = self.result, self._run.problem
        if self.show == "energy":
            frame = result.frame_at(when := t * problem.driven)  # or else it is conserved
            return problem.potential(frame.x0, when) + 0.5 * result.units.kinetic(result.mass) * frame.p0**2
        frame = result.frame_at(t)
        return frame.x0 if self.show == "position" else frame.p0
