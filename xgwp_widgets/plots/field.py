"""What drives the packet, against time."""

import math
from dataclasses import replace

import numpy as np

from ..base.checks import Array
from ..base.units import suffix
from ..system.coupled import Coupled
from ..system.drive import fastest_carrier, megavolts_per_centimetre
from ..system.fields import Field, envelope, fields_in
from ..system.formula import Formula, is_polynomial
from ..system.potential import Potential, is_driven
from .axis import steady
from .captions import entries_of
from .description import amount, place
from .picture import History
from .plot import Curve, Fill, Plot, Plots, legend_of
from .style import FIELDS

_EVEN_TIMES, _PER_STRETCH, _PER_CYCLE, _MOST_TIMES = 300, 12, 16, 4000
#: In the run. More would be drawn as a blur with false beats, so the envelope stands for them.
_MOST_CYCLES = 60
_POINTS, _FEW_TIMES = 201, 60  # in the search for the x at which U changes most
_FELT = 1e-6  # of the packet's own scales


class FieldPicture(History):
    """The pulses. Without any, it is what changes most under the start, or each entry that changes on coupled curves."""

    def _draw(self) -> Plots:
        potential, t = self.result.potential, self._times()
        if not is_driven(potential):
            raise ValueError("this potential does not change with time: add a pulse, or a term in t")
        if fields := fields_in(potential)[: len(FIELDS)]:
            title, (label, curves), legend = "Field", self._pulses(fields, t), []
        else:
            title, (label, signals) = "Drive", self._signals(potential, t)
            drawn = enumerate(zip(FIELDS, signals.items(), strict=False))
            curves = {f"field {k}": Curve(pen, t, values, name) for k, (pen, (name, values)) in drawn}
            legend = legend_of(curves)
        shown = np.concatenate([curve.y for curve in curves.values()])
        shown = np.append(shown[np.isfinite(shown)], 0)
        y_axis = steady(self._axes_before[1], shown.min(), shown.max(), label)
        plot = self._against_time(title, y_axis, curves, *legend)
        return (replace(plot, words=_pulses_in_words(plot, len(fields))),)

    @property
    def _cycles(self) -> float:
        return fastest_carrier(self.result.potential) * self.result.t_final / (2 * math.pi)

    def _times(self) -> Array:
        problem = self._run.problem
        edges = problem.step_boundaries * problem.time
        places = np.linspace(0, len(edges) - 1, min(_PER_STRETCH * (len(edges) - 1) + 1, _MOST_TIMES))
        crowded = np.interp(places, np.arange(len(edges)), edges)
        even = max(_EVEN_TIMES, int(_PER_CYCLE * self._cycles) if self._cycles < _MOST_CYCLES else 0)
        return np.union1d(crowded, np.linspace(0, problem.t_final, even))

    def _pulses(self, fields: list[Field], t: Array) -> tuple[str, dict[str, Curve]]:
        """The label of the axis, and their curves."""
        curves = {}
        sizes = [megavolts_per_centimetre(field, self.result.units) for field in fields]
        for k, (field, size, pen) in enumerate(zip(fields, sizes, FIELDS, strict=False)):
            size = size if size and all(sizes) else 1.0
            height = size * envelope(field, t)
            outline = np.append(t, t[::-1]), np.append(height, -height[::-1])
            if self._cycles:
                thin = pen._replace(width=0.8)
                curves[f"envelope {k}"] = Curve(thin, *outline, f"envelope {k}", Fill("inside", 0.2))
            if self._cycles < _MOST_CYCLES:
                curves[f"field {k}"] = Curve(pen, t, size * np.asarray(field(t)), f"field {k}")
        return "field (MV/cm)" if all(sizes) else "field", curves

    def _signals(self, potential: Potential, t: Array) -> tuple[str, dict[str, Array]]:
        if isinstance(potential, Coupled):
            entries = entries_of(potential).items()
            signals = {name: self._where_most(own, t)[1] for name, own in entries if is_driven(own)}
            return self._label("energy", "energy"), signals
        problem, units = self._run.problem, self.result.units
        where = f"at {problem.place(problem.x0)}"
        with np.errstate(all="ignore"):
            _, slope, curvature = (
                own + 0 * t for own in problem.expansion(np.full(len(t), problem.x0), t / problem.time)
            )
        pushes, squeezes = np.ptp(slope), np.ptp(curvature) * (1 + abs(problem.x0))
        per = f" ({units.symbol('energy')}/{units.symbol('length')}{{}})" * bool(units.symbol("energy"))
        if isinstance(potential, Formula) and is_polynomial(potential) and max(pushes, squeezes) > _FELT:
            if pushes > squeezes:
                return "force" + per.format(""), {f"force {where}": -slope * problem.energy / problem.length}
            stiffness = curvature * problem.energy / problem.length**2
            return "U″" + per.format("²"), {f"stiffness {where}": stiffness}
        x, values = self._where_most(potential, t)
        return self._label("U", "energy"), {f"U at x = {x:.2g}{suffix('length', units)}": values}

    def _where_most(self, curve: Potential, t: Array) -> tuple[float, Array]:
        """The x at which it changes most, among those that the packet visits, and its values there."""
        x = np.linspace(*self._run.visited, _POINTS)
        u = np.asarray(curve(x, t[:: 1 + len(t) // _FEW_TIMES, None]))
        changes = np.ptp(np.where(np.isfinite(u).all(axis=0), u, 0), axis=0)
        most = np.flatnonzero(changes >= (1 - _FELT) * changes.max())
        there = float(x[most[len(most) // 2]])
        return there, np.nan_to_num(curve(there, t))


def _pulses_in_words(plot: Plot, count: int) -> str:
    peaks = []
    for k in range(count):
        curve = plot.marks.get(f"envelope {k}") or plot.marks[f"field {k}"]
        assert isinstance(curve, Curve)
        size, when = abs(curve.y).max(), curve.x[abs(curve.y).argmax()]
        peak = f"reaches a strength of {amount(size, plot.y)} at {place(when, plot.x)}"
        peaks.append(peak if size else "is off")
    subject = "it" if count == 1 else "one"
    return f"Field against time: {subject} {', and another '.join(peaks)}" if count else ""
