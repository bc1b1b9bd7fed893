"""The autocorrelation, and the spectrum that follows from it."""

import ipywidgets as w
import numpy as np

from ...core.checks import Array
from ...core.runs.result import Result
from ...core.samples import support
from ..plotting.axis import roomy
from ..plotting.time_axis import TimeAxis
from ..style import GREY, RED, RUN
from .panel import Panel


class SpectrumPanel(Panel):
    """|⟨ψ(0)|ψ(t)⟩| against time, and the intensity against absolute energy."""

    def _make(self) -> list[w.Widget]:
        self._signal, self._lines = self._add_plot("Autocorrelation"), self._add_plot("Spectrum")
        self._time = TimeAxis(self._signal)
        self._overlap = self._signal.line(RUN._replace(width=1.8))
        self._intensity = self._lines.line(RUN._replace(width=1.8), fill="bottom", fill_opacities=[0.2])
        self._signal.y.set(0, 1.05, "|⟨ψ(0)|ψ(t)⟩|")
        return self.figures

    def _draw_run(self, run: Result) -> None:
        def work() -> tuple[Array, ...]:
            t, overlaps = run._signal
            fine = np.linspace(0, run.t_final, 600)
            if len(t) < len(fine):  # enough for the transform, but not for the eye
                t, overlaps = fine, run._overlaps(fine)
            return t, abs(overlaps), *run._spectrum

        self._later(work, self._draw_curves)

    def _draw_curves(self, curves: tuple[Array, ...]) -> None:
        (t, overlap, energies, intensities), run, plot = curves, self.model.result, self._lines
        self._signal.legend("Autocorrelation", self._time.fit(run))
        self._signal.draw(self._overlap, t, overlap, "autocorrelation")
        low, high = support(
            energies, np.maximum(intensities - 1e-3 * intensities.max(), 0) / intensities.sum(), 5e-4
        )
        plot.x.set(*roomy(low, high), self._label("E", "energy"))
        unit = run.units.symbol("energy")
        plot.y.set(*roomy(0, intensities.max()), f"intensity (per {unit})" if unit else "intensity")
        shown = (energies >= plot.x.limits[0]) & (energies <= plot.x.limits[1])
        plot.draw(self._intensity, energies[shown], intensities[shown], "spectrum")
        doubt = (
            ("⚠ from a run that is not trusted: use the grid", RED)
            if run.trusted_until < run.t_final
            else None
        )
        plot.legend("Spectrum", (f"resolution {run.resolution:.3g} {unit}", GREY), doubt)

    def _draw_moment(self, run: Result, t: float) -> None:
        self._time.cursor(t)
