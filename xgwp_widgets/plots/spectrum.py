"""The autocorrelation, and the spectrum that follows from it."""

import numpy as np

from ..results.observables import Observables
from ..results.result import observables_of
from ..solvers.states.state import Quadrature
from .axis import Axis, roomy
from .picture import History
from .plot import Curve, Fill, Plot, Plots
from .style import GREY, RED, RUN

_PEN = RUN._replace(width=1.8)
_FEWEST_TIMES = 600  # fewer may do for the transform, but not for the eye
_NOISE, _UNSEEN = 1e-3, 5e-4  # of the highest intensity, and of the area on each side


class SpectrumPicture(History):
    """|⟨ψ(0)|ψ(t)⟩| against time, and the intensity against absolute energy."""

    slow = True

    def _draw(self) -> Plots:
        return self._autocorrelation(), self._spectrum()

    def _autocorrelation(self) -> Plot:
        signal = observables_of(self.result).signal
        if len(signal.t) < _FEWEST_TIMES:
            signal = Observables(self._run, np.linspace(0, self.result.t_final, _FEWEST_TIMES))
        curve = Curve(_PEN, signal.t, abs(signal.autocorrelation), "autocorrelation")
        return self._against_time("Autocorrelation", Axis(0, 1.05, "|⟨ψ(0)|ψ(t)⟩|"), {"overlap": curve})

    def _spectrum(self) -> Plot:
        result, unit = self.result, self.result.units.symbol("energy")
        energies, intensities = observables_of(result).spectrum
        lines = np.maximum(intensities - _NOISE * intensities.max(), 0) / intensities.sum()
        x_axis = roomy(*Quadrature(energies, lines).support(_UNSEEN), self._label("E", "energy"))
        y_axis = roomy(0, intensities.max(), f"intensity (per {unit})" if unit else "intensity")
        shown = (energies >= x_axis.low) & (energies <= x_axis.high)
        curve = Curve(_PEN, energies[shown], intensities[shown], "spectrum", Fill("bottom", 0.2))
        warning = "⚠ from a run that is not trusted: use the grid", RED
        legend = (
            (f"resolution {result.resolution:.3g} {unit}", GREY),
            warning if result.trusted_until < result.t_final else None,
        )
        return Plot("Spectrum", x_axis, y_axis, {"intensity": curve}, legend)
