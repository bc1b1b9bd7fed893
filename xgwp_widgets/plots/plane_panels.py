"""The small panels for a run in the plane."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..base.checks import Array
from ..results.plane_result import PlaneResult, as_plane_result
from ..results.plane_run import PlaneObservables
from ..results.result import Result, accuracy_of, observables_of
from .averages import NOISE_MARGIN
from .axis import Axis, at_least, counting, roomy, steady
from .picture import History, Picture
from .plane_scene import scene_of
from .plot import Curve, Fill, Mark, Plot, Plots, legend_of
from .populations import POPULATION_AXIS, bars
from .squeezing import LEAST_R
from .style import EXACT, GREY, RED, RUN, SERIES, Pen, percent

_TIMES = 240  # for a curve that costs nothing
_MARGINAL = RUN._replace(width=2)


class _InPlane(Picture):
    on_line, in_plane = False, True

    @property
    def _result(self) -> PlaneResult:
        return as_plane_result(self.result)

    @property
    def _closely(self) -> PlaneObservables:
        outputs = observables_of(self.result)
        assert isinstance(outputs, PlaneObservables)
        return outputs.closely


@dataclass(frozen=True)
class MarginalPicture(_InPlane):
    """The density of x, or with ``axis`` 1 of y. Its scale halves or doubles only when it must."""

    axis: int = 0
    exact: Result | None = None

    def _frames(self, t: Array) -> Iterable[Plots]:
        scene, name = scene_of(self.result), "xy"[self.axis]
        (low, high), exact = scene.visited[self.axis], None if self._run.solver.exact else self.exact
        x_axis = roomy(1.05 * low - 0.05 * high, 1.05 * high - 0.05 * low, self._label(name, "length"))
        true = scene_of(exact).marginals(t) if exact else [None] * len(t)
        for own, better in zip(scene.marginals(t), true, strict=True):
            curves = {
                "marginal": Curve(_MARGINAL, *own[self.axis], self._method_name, Fill("bottom", 0.2)),
                "true marginal": Curve(EXACT, *better[self.axis], "exact") if better else Curve(EXACT),
            }
            peak = max(1e-9, *(curve.y.max(initial=0) for curve in curves.values()))
            y_axis = Axis(0, 1.04 * 2.0 ** math.ceil(math.log2(peak)), self._label(f"P({name})", "density"))
            yield (Plot(f"Density in {name}", x_axis, y_axis, curves, [("exact", EXACT)] if exact else []),)


class ModePopulationPicture(_InPlane):
    """The population of each n₁ as bars, and of each n₂ as steps, whatever the other is."""

    def _frames(self, t: Array) -> Iterable[Plots]:
        result = self._result
        for time, both in zip(t, result.populations_at(t), strict=True):
            first, second, size = both.sum(axis=1), both.sum(axis=0), max(both.shape)
            pen = RUN if time <= result.trusted_until else Pen(GREY)
            n1, n2 = np.unravel_index(both.argmax(), both.shape)
            steps = (np.arange(len(second))[:, None] + [-0.5, 0.5]).ravel(), second.repeat(2)
            marks: dict[str, Mark] = {
                "bars": bars(first if pen is RUN else first[:0], RUN),
                "doubted": bars(first[:0] if pen is RUN else first, Pen(GREY)),
                "second mode": Curve(line := Pen(RED, width=1.6), *steps, layer=1),
            }
            table = {"state n": np.arange(size)} | {
                f"population of n{k}": np.pad(own, (0, size - len(own)))
                for k, own in ((1, first), (2, second))
            }
            words = f"Fock populations: n₁ = {n1} with n₂ = {n2} holds the most, {percent(both.max())}"
            legend = ("■ n₁", pen.colour), ("n₂", line)
            x_axis = counting(size, "Fock state of each mode")
            yield (
                Plot("Fock populations", x_axis, POPULATION_AXIS, marks, legend, table=table, words=words),
            )


class ModeSqueezingPicture(_InPlane, History):
    def _draw(self) -> Plots:
        r = self._result.frame_at(t := np.linspace(0, self.result.t_final, _TIMES)).r
        curves = {f"mode {k}": Curve(SERIES[k], t, r[:, k], name) for k, name in enumerate(("r₁", "r₂"))}
        left = steady(self._axes_before[1], 0, max(r.max(), LEAST_R), "r")
        return (self._against_time("Squeezing", left, curves, *legend_of(curves)),)


class PurityPicture(_InPlane, History):
    slow = True

    def _draw(self) -> Plots:
        marks = {"purity": Curve(RUN, self._closely.t, self._closely.purity, "purity")}
        return (self._against_time("Purity", Axis(0, 1.03, "Tr ρ²"), marks, ("below 1: entangled", GREY)),)


@dataclass(frozen=True)
class PlaneAveragesPicture(_InPlane, History):
    """⟨x⟩ and ⟨y⟩ with their spreads, or the energy and the norm."""

    show: str = "position"

    slow = True

    def _draw(self) -> Plots:
        outputs = self._closely
        if self.show == "position":
            left = {f"⟨{name}⟩": outputs.moments[f"mean_{name}"] for name in "xy"}
            right = {f"Δ{name}": outputs.moments[f"width_{name}"] for name in "xy"}
            least, quantities = min(own.min() for own in right.values()), ("length", "length")
        elif self.show == "energy":
            left, right = {"energy": outputs.energy}, {"norm": outputs.moments["norm"]}
            scale, quantities = abs(outputs.energy).max() + self._run.problem.energy, ("energy", "")
            least = max(NOISE_MARGIN * accuracy_of(self.result).largest, 0.1) * scale
        else:
            raise ValueError(
                "the momentum has two parts in the plane. They are the masses times the slopes of ⟨x⟩ and ⟨y⟩"
            )
        pens = iter((RUN, *SERIES))
        curves = {
            name: Curve(next(pens), outputs.t, own, name, on_right_axis=name in right)
            for name, own in (left | right).items()
        }
        means, left_label = np.concatenate(list(left.values())), self._label(", ".join(left), quantities[0])
        left_axis = roomy(*at_least(means.min(), means.max(), least), left_label)
        right_axis = roomy(0, np.max(list(right.values())), self._label(", ".join(right), quantities[1]))
        return (self._against_time("", left_axis, curves, *legend_of(curves), right=right_axis),)
