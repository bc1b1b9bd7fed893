"""What drives the packet, against time."""

import math
from dataclasses import replace

import numpy as np

from ..base.checks import Array
from ..base.units import suffix
from ..system.coupled import Coupled
from ..system.drive import fastest_carrier, megavolts_per_centimetre
from ..system.formula import Formula, is_polynomial
from ..system.potential import Potential, is_driven
from ..system.pulses import Field, envelope, fields_in
from .axis import steady
from .description import amount, place
from .picture import History
from .plot import Curve, Fill, LegendEntry, Mark, Plot, Plots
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
            raise ValueError("this potential does not change with time")
        marks: dict[str, Mark] = {}
        legend: list[LegendEntry] = []
        if fields := fields_in(potential)[: len(FIELDS)]:
            title, label = "Field", self._pulses(fields, t, marks)
        else:
            title, (label, signals) = "Drive", self._signals(potential, t)
            for k, (pen, (name, values)) in enumerate(zip(FIELDS, signals.items(), strict=False)):
                marks[f"field {k}"] = Curve(pen, t, values, name)
                legend.append((name, pen))
        shown = np.concatenate([mark.y for mark in marks.values() if isinstance(mark, Curve)])
        shown = np.append(shown[np.isfinite(shown)], 0)
        y_axis = steady(self._axes_before[1], shown.min(), shown.max(), label)
        plot = self._against_time(title, y_axis, marks, *legend)
        return (replace(plot, words=_pulses_in_words(plot, len(fields))),)

    @property
    def _cycles(self) -> float:
        return fastest_carrier(self.result.potential) * self.result.t_final / (2 * math.pi)

    def _times(self) -> Array:
        problem = self._run.problem
        step_boundaries = problem.step_boundaries * problem.time
        places = np.linspace(
            0, len(step_boundaries) - 1, min(_PER_STRETCH * (len(step_boundaries) - 1) + 1, _MOST_TIMES)
        )
        even = max(_EVEN_TIMES, int(_PER_CYCLE * self._cycles) if self._cycles < _MOST_CYCLES else 0)
        return np.union1d(
            np.interp(places, np.arange(len(step_boundaries)), step_boundaries),
            np.linspace(0, problem.t_final, even),
        )

    def _pulses(self, fields: list[Field], t: Array, marks: dict[str, Mark]) -> str:
        """Adds their marks, and returns the label of the axis."""
        sizes = [megavolts_per_centimetre(field, self.result.units) for field in fields]
        for k, (field, size, pen) in enumerate(zip(fields, sizes, FIELDS, strict=False)):
            size = size if size and all(sizes) else 1.0
            height = size * envelope(field, t)
            outline = np.append(t, t[::-1]), np.append(height, -height[::-1])
            if self._cycles:
                marks[f"envelope {k}"] = Curve(
                    pen._replace(width=0.8), *outline, f"envelope {k}", Fill("inside", 0.2)
                )
            if self._cycles < _MOST_CYCLES:
                marks[f"field {k}"] = Curve(pen, t, size * np.asarray(field(t)), f"field {k}")
        return "field (MV/cm)" if all(sizes) else "field"

    def _signals(self, potential: Potential, t: Array) -> tuple[str, dict[str, Array]]:
        if isinstance(potential, Coupled):
            entries = {
                **potential.curves,
                **{"–".join(pair): own for pair, own in potential.couplings.items()},
            }
            signals = {name: self._where_most(own, t)[1] for name, own in entries.items() if is_driven(own)}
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
            return "U″" + per.format("²"), {
                f"stiffness {where}": curvature * problem.energy / problem.length**2
            }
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
        peaks.append(
            f"reaches a strength of {amount(size, plot.y)} at {place(when, plot.x)}" if size else "is off"
        )
    return (
        f"Field against time: {'it' if count == 1 else 'one'} {', and another '.join(peaks)}" if count else ""
    )
