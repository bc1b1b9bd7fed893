"""The probability on each of the coupled curves, against time."""

from dataclasses import dataclass

import numpy as np

from ..base import checks
from ..results.result import Result, observables_of
from ..system.coupled import curve_names
from .axis import Axis
from .picture import History
from .plot import Curve, Plots, legend_of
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
            raise ValueError("there is only one curve: choose a problem with coupled curves")
        outputs = observables_of(self.result).closely
        kind, pens = ("Adiabatic", ADIABATIC) if self.adiabatic else ("Diabatic", CURVES)
        populations = outputs.populations_on(self.adiabatic)
        t = outputs.t
        curves = {f"curve {k}": Curve(pens[k], t, populations[:, k], name) for k, name in enumerate(names)}
        if self._run.problem.window:
            curves["escaped"] = Curve(ESCAPED, t, np.maximum(1 - populations.sum(axis=1), 0), "escaped")
        return (self._against_time(kind, Axis(0, 1.03, "population"), curves, *legend_of(curves)),)
