"""The autocorrelation, and the spectrum that follows from it."""

import numpy as np

from ..base.lazy import lazy
from ..results.levels import populated
from ..results.observables import Observables
from ..results.result import observables_of
from ..scenarios.ranges import rounded
from ..solvers.states.state import Quadrature
from ..system.packet import first_packet
from .axis import Axis, roomy
from .picture import History
from .plot import Curve, Fill, Plot, Plots
from .style import GREY, RED, RUN

_PEN = RUN._replace(width=1.8)
_FEWEST_TIMES = 600  # fewer may do for the transform, but not for the eye
_FAINTEST_LINE, _SHARP = 0.02, 0.4  # of the strongest line, and a line's width over the gap
_ONE_LINE, _ROUNDING = 0.05, 1e-9  # of the widest gap, for a ring's pair of levels, and of an energy
_NOISE, _UNSEEN = 1e-3, 5e-4  # of the highest intensity, and of the area on each side


class SpectrumPicture(History):
    """|⟨ψ(0)|ψ(t)⟩| against time, and the intensity against absolute energy."""

    slow = True

    def _draw(self) -> Plots:
        return self._autocorrelation(), self._spectrum()

    @lazy
    def time_to_resolve(self) -> float | None:
        """A t_final that would show the lines of a bound packet apart, if this run is too short for that."""
        if self._run.problem.curves > 1:
            return None
        try:
            found = populated(self._run, first_packet(self.result.packet).x0, 2)
        except ValueError:  # it has no levels
            return None
        lines = found.energies[found.populations > _FAINTEST_LINE * found.populations.max()]
        gaps = np.diff(lines)
        gaps = gaps[gaps > _ONE_LINE * gaps.max(initial=0)] if self._run.problem.period else gaps
        if found.populations.sum() < 0.5 or not (gaps > _ROUNDING * abs(lines).max()).any():
            return None
        needed = self.result.t_final * self.result.resolution / (_SHARP * np.median(gaps))
        return rounded(needed) if needed > 2 * self.result.t_final else None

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
            ("too short to show its lines", RED) if self.time_to_resolve else None,
            (f"resolution {result.resolution:.3g} {unit}", GREY),
            warning if result.trusted_until < result.t_final else None,
        )
        return Plot("Spectrum", x_axis, y_axis, {"intensity": curve}, legend)
