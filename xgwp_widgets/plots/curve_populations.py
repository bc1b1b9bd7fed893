"""The probability on each of the coupled curves, against time."""

from dataclasses import dataclass

import numpy as np

from ..base import checks
from ..results.result import Result, observables_of
from ..system.coupled import curve_names
from .axis import Axis
from .picture import History
from .plot import Curve, Mark, Plots
from .style import ADIABATIC, CURVES, ESCAPED

_LONGEST_NAME = 12


def adiabatic_names(count: int) -> list[str]:
    return ["lower", "upper"] if count == 2 else [f"no. {k}" for k in range(count)]


def names_of(result: Result, adiabatic: bool) -> list[str]:
    """For a legend."""
    names = curve_names(result.potential)
    if adiabatic:
        return adiabatic_names(len(names))
    return [checks.clipped(name, _LONGEST_NAME) for name in names]


@dataclass(frozen=True)
class CurvePopulationPicture(History):
    adiabatic: bool = False

    slow = in_plane = True

    def _draw(self) -> Plots:
        if not (names := names_of(self.result, self.adiabatic)):
            raise ValueError("there is only one curve")
        outputs = observables_of(self.result).closely
        kind, pens = ("Adiabatic", ADIABATIC) if self.adiabatic else ("Diabatic", CURVES)
        populations = outputs.populations_on(self.adiabatic)
        marks: dict[str, Mark] = {
            f"curve {k}": Curve(pens[k], outputs.t, populations[:, k], name) for k, name in enumerate(names)
        }
        if self._run.problem.window:
            marks["escaped"] = Curve(
                ESCAPED, outputs.t, np.maximum(1 - populations.sum(axis=1), 0), "escaped"
            )
        legend = [(mark.name, mark.pen) for mark in marks.values() if isinstance(mark, Curve)]
        return (self._against_time(kind, Axis(0, 1.03, "population"), marks, *legend),)
