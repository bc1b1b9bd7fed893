"""The density, in a window that follows the packet."""

import ipywidgets as w
import numpy as np

from ...core.inputs.packet import Mixture
from ...core.runs.result import Result
from ...models import windows
from ..dispatch import put
from ..plotting.axis import roomy
from ..style import EXACT, GREY, HELLER, RUN, SERIES
from .panel import Panel, heller_name, method_name


class DensityPanel(Panel):
    """|ψ|² by the model's method, against Heller's approximation and the exact answer. Or Re ψ and Im ψ."""

    def _make(self) -> list[w.Widget]:
        plot = self._plot = self._add_plot("Density")
        self._time_drawn = self.model.time
        self._parts = [plot.line(pen._replace(width=1.3)) for pen in SERIES[:2]]
        self._exact = plot.line(EXACT, fill="bottom", fill_opacities=[0.18])  # dots alone lose fine fringes
        self._heller, self._run = plot.line(HELLER), plot.line(RUN)
        self._show_parts = w.ToggleButton(
            description="Re, Im",
            tooltip="Show the real and imaginary parts of the wave function in place of the density",
            layout={"width": "auto", "height": "20px", "padding": "0 6px", "margin": "0"},
        )
        self._show_parts.observe(self._follow, "value")
        self._show_parts.add_class("xw-corner")
        return [plot.figure, self._show_parts]

    def _draw_moment(self, run: Result, t: float) -> None:
        model, plot = self.model, self._plot
        heller = model._heller if run.method != "gwp" else None
        exact = model.exact if model.show_exact and model.exact is not run else None
        covers = [windows.positions(shown, t) for shown in (run, exact) if shown]
        spacing = min(x[1] - x[0] for x in covers)
        low, high = min(x[0] for x in covers), max(x[-1] for x in covers)
        if heller:  # in a long bound run it grows far wider than the packet, and must not dwarf it
            reach, own = 0.5 * (high - low), windows.positions(heller, t)
            low, high = max(min(low, own[0]), low - reach), min(max(high, own[-1]), high + reach)
        # While time plays the window follows smoothly, and under any other slider it holds as still as it can.
        (plot.x.fit if t == self._time_drawn else plot.x.set)(low, high, self._label("x", "length"))
        self._time_drawn, (low, high) = t, plot.x.limits
        pure = not isinstance(run.packet, Mixture)
        put(self._show_parts, disabled=not pure)
        parts = self._show_parts.value and pure
        if parts:  # ψ turns far faster than the density varies
            spacing = min(spacing, 0.5 / np.interp(t, run.times, abs(run.mean_p) + 3 * run.momentum_width))
        x = np.linspace(low, high, int(np.clip((high - low) / spacing, 200, 6000 if parts else 2000)))
        if parts:
            self._draw_parts(run, x, t)
            return

        curves = [
            (mark, shown.density(x, t) if shown else None)
            for mark, shown in ((self._run, run), (self._heller, heller), (self._exact, exact))
        ]
        own_peak, heller_peak, exact_peak = (0.0 if y is None else y.max() for _, y in curves)
        peak = max(own_peak, exact_peak)
        plot.y.fit(0, max(peak, min(heller_peak, 2 * peak)), self._label("|ψ|²", "density"))
        for (mark, y), name in zip(curves, (method_name(run), heller_name(run), "exact"), strict=True):
            if y is None:
                plot.draw(mark)
            else:
                plot.draw(mark, x, y, name)
        for mark in self._parts:
            plot.draw(mark)
        third = None
        if model.show_exact and run.method != "grid":
            third = ("exact: out of reach", GREY) if model._search.problem else ("exact", EXACT)
        plot.legend("Density", (method_name(run), RUN), (heller_name(run), HELLER) if heller else None, third)

    def _draw_parts(self, run: Result, x: np.ndarray, t: float) -> None:
        plot, psi, unit = self._plot, run.psi(x, t), run.units.symbol("length")
        top = roomy(0, abs(psi).max())[1]
        plot.y.set(-top, top, f"ψ (1/√{unit})" if unit else "ψ")
        for mark, y, name in zip(
            (self._run, *self._parts), (abs(psi), psi.real, psi.imag), ("modulus", "Re", "Im"), strict=True
        ):
            plot.draw(mark, x, y, name)
        plot.draw(self._heller)
        plot.draw(self._exact)
        plot.legend("Wave function", ("|ψ|", RUN), ("Re", SERIES[0]), ("Im", SERIES[1]))
