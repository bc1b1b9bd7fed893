"""The error of XGWP against the basis size and against time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..base.warnings import CONVERGED
from ..results.plane_result import is_in_plane
from ..results.result import Result, accuracy_of, run_of
from ..scenarios.convergence import Convergence
from . import sampling
from .axis import Axis, roomy, tight
from .picture import Picture, with_cursor
from .plane_scene import scene_of
from .plot import Curve, Mark, Plot, Plots, Points, legend_of
from .style import BLUE, EXACT, GUIDE, RED, RUN, SERIES

_SMALLEST_ERROR = 1e-12
_COMPARED_SIZES = 4, 20, 128


@dataclass(frozen=True)
class ConvergencePicture(Picture):
    """The error against the basis size and against time, and the density for three of the study's sizes."""

    study: Convergence
    exact: Result | None = None

    in_plane = True

    def _frames(self, t: Array) -> Iterable[Plots]:
        picks = sorted({int(np.argmin(abs(np.log(self.study.sizes / size)))) for size in _COMPARED_SIZES})
        results = [*(self.study.runs[k] for k in picks), self.exact]
        if is_in_plane(self.result):
            for now in t:
                lines = [scene_of(one).marginals(np.array([now]))[0][0] if one else None for one in results]
                yield *with_cursor(self._errors, now), self._densities(results, lines)
            return
        for now, *shown in zip(t, *(self._instants(result, t) for result in results), strict=True):
            covers = [sampling.positions(one) for one in shown[-2:] if one]
            x = np.linspace(min(c[0] for c in covers), max(c[-1] for c in covers), max(map(len, covers)))
            lines = [one and (x, one.density(x)) for one in shown]
            yield *with_cursor(self._errors, now), self._densities(results, lines)

    @lazy
    def _errors(self) -> Plots:
        result, study, tolerance = self.result, self.study, self._run.settings.tolerance
        largest, goal = accuracy_of(result).largest, tolerance or CONVERGED
        floor = np.floor(np.log10(max(_SMALLEST_ERROR, min(study.error.min(), largest, goal / 10))))
        size = self._run.solution.basis_size
        widest = 1.04 * max(study.sizes[-1], size)
        goal_entry = "tolerance" if tolerance else "converged", GUIDE

        def goal_line(end: float) -> Curve:
            return Curve(GUIDE, np.array([0, end]), np.array([goal, goal]))

        here = Points(RED, 170, marker="diamond")
        if self._run.solver.truncated:
            here = here._replace(x=np.array([size]), y=np.array([max(largest, _SMALLEST_ERROR)]))
        by_size: dict[str, Mark] = {
            "goal": goal_line(widest),
            "errors": Curve(RUN._replace(width=1.5), study.sizes, study.error, "XGWP"),
            "here": here,
            "sizes": Points(BLUE, 60, study.sizes, np.maximum(study.error, _SMALLEST_ERROR)),
        }
        in_time: dict[str, Mark] = {
            "goal": goal_line(result.t_final),
            "error": Curve(RUN, result.times, result.error, self._method_name),
        }
        size_axes = Axis(0, widest, "basis size N"), Axis(floor - 0.2, 0.5, "largest error", log=True)
        legend = ("◆ now", RED) if here.x.size else None, goal_entry
        error_axis = Axis(min(floor, -6) - 0.2, 0.5, "error", log=True)
        return (
            Plot("Error by basis size", *size_axes, by_size, legend),
            self._against_time("Error in time", error_axis, in_time, goal_entry),
        )

    def _densities(self, results: list[Result | None], lines: Sequence[tuple[Array, Array] | None]) -> Plot:
        """Each line is x and a density. The last is the exact one, if there is one."""
        *compared, exact = lines
        curves = [Curve(pen._replace(width=1.8)) for pen in SERIES[: len(_COMPARED_SIZES)]]
        for k, (result, line) in enumerate(zip(results, compared, strict=False)):
            assert result and line
            x, density = line
            curves[k] = curves[k]._replace(x=x, y=density, name=f"N = {run_of(result).solution.basis_size}")
        curves.append(Curve(EXACT, *exact, "exact") if exact else Curve(EXACT))
        y_axis = roomy(0, max(curve.y.max(initial=0) for curve in curves), self._label("|ψ|²", "density"))
        marks = {f"density {k}": curve for k, curve in enumerate(curves)}
        return Plot(
            "Density", tight(x[0], x[-1], self._label("x", "length")), y_axis, marks, legend_of(marks)
        )
