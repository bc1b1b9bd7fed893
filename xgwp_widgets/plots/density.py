"""The density or the wave function, on axes that follow the packet."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..base.checks import Array
from ..results.instant import Instant, instants
from ..results.result import Result
from . import sampling
from .axis import Axis, roomy, steady, tight
from .picture import Picture
from .plot import Curve, Fill, LegendEntry, Mark, Plot, Plots
from .style import EXACT, GREY, HELLER, RUN, SERIES

_FEWEST_POINTS, _MOST_POINTS, _MOST_POINTS_FOR_PSI = 200, 2000, 6000
_RADIANS_PER_POINT = 0.5  # of the phase, at three standard deviations above the mean momentum
_MOST_RANGES = 20  # of x, in a film
_CURVES = {
    "run": Curve(RUN),
    "heller": Curve(HELLER, layer=-1),
    "exact": Curve(EXACT, fill=Fill("bottom", 0.18), layer=-2),  # dots alone lose fine fringes
    "real": Curve(SERIES[0]._replace(width=1.3), layer=-3),
    "imaginary": Curve(SERIES[1]._replace(width=1.3), layer=-3),
}


@dataclass(frozen=True)
class DensityPicture(Picture):
    """|ψ|² against Heller's approximation and the ``exact`` answer, or with ``parts`` Re ψ and Im ψ.

    While the exact answer is ``wanted``, the legend names it, or says that it is ``out_of_reach``.
    While time plays the axes follow the packet, and if the time is ``held`` they stay as still as they can.
    """

    exact: Result | None = None
    wanted: bool = False
    out_of_reach: bool = False
    parts: bool = False
    held: bool = False
    heller: bool = True

    def _frames(self, t: Array) -> Iterable[Plots]:
        x_axis, y_axis, _ = self._axes_before
        exact = self._instants(None if self.exact is self.result else self.exact, t)
        hellers = self._hellers(t) if self.heller else [None] * len(t)
        shown = list(zip(instants(self._run, t), hellers, exact, strict=True))
        label, bounds = self._label(self._x, "length"), np.array([_x_range(*each) for each in shown])
        # Many frames share a range, since an axis that moves is slow to draw and hard to read.
        for part in np.array_split(np.arange(len(t)), min(len(t), _MOST_RANGES)):
            low, high, spacing = bounds[part, 0].min(), bounds[part, 1].max(), bounds[part, 2].min()
            x_axis = steady(x_axis, low, high, label) if self.held else tight(low, high, label)
            x_axis = self._whole_ring or x_axis
            plots = [
                self._psi(shown[k][0], x_axis, spacing)
                if self.parts
                else self._density(shown[k][0], shown[k][1], shown[k][2], x_axis, y_axis, spacing)
                for k in part
            ]
            y_axis = max((plot.y for plot in plots), key=lambda axis: axis.high)
            yield from ((replace(plot, y=y_axis),) for plot in plots)

    def _density(
        self,
        now: Instant,
        heller: Instant | None,
        exact: Instant | None,
        x_axis: Axis,
        y_before: Axis | None,
        spacing: float,
    ) -> Plot:
        x = _points(x_axis, spacing, _MOST_POINTS)
        shown = {
            "run": (self._method_name, now),
            "heller": (self._heller_name, heller),
            "exact": ("exact", exact),
        }
        curves = {key: (name, instant.density(x)) for key, (name, instant) in shown.items() if instant}
        peaks = {key: y.max() for key, (_, y) in curves.items()}
        peak = max(peaks["run"], peaks.get("exact", 0))
        peak = max(peak, min(peaks.get("heller", 0), 2 * peak))
        y_axis = steady(y_before, 0, peak, self._label("|ψ|²", "density"))
        legend: list[LegendEntry] = [
            (self._method_name, RUN),
            (self._heller_name, HELLER) if heller else None,
        ]
        if self.wanted and not self._run.solver.exact:
            legend.append(("exact: out of reach", GREY) if self.out_of_reach else ("exact", EXACT))
        return Plot("Density", x_axis, y_axis, _marks(x, curves), legend)

    def _psi(self, now: Instant, x_axis: Axis, spacing: float) -> Plot:
        moments, unit = now.moments(), self.result.units.symbol("length")
        fastest = abs(moments.mean_p) + 3 * moments.momentum_width
        x = _points(x_axis, min(spacing, _RADIANS_PER_POINT / fastest), _MOST_POINTS_FOR_PSI)
        psi = now.psi(x)[0, 0]
        top = roomy(0, abs(psi).max()).high
        curves = {"run": ("modulus", abs(psi)), "real": ("Re", psi.real), "imaginary": ("Im", psi.imag)}
        legend = ("|ψ|", RUN), ("Re", SERIES[0]), ("Im", SERIES[1])
        y_axis = Axis(-top, top, f"ψ (1/√{unit})" if unit else "ψ")
        return Plot("Wave function", x_axis, y_axis, _marks(x, curves), legend)


def _x_range(now: Instant, heller: Instant | None, exact: Instant | None) -> tuple[float, float, float]:
    """The range of x to show, and a spacing that resolves it."""
    covers = [sampling.positions(shown) for shown in (now, exact) if shown]
    low, high = min(x[0] for x in covers), max(x[-1] for x in covers)
    if heller:  # in a long bound run it grows far wider than the packet, and must not dwarf it
        reach, own = 0.5 * (high - low), sampling.positions(heller)
        low, high = max(min(low, own[0]), low - reach), min(max(high, own[-1]), high + reach)
    return low, high, min(x[1] - x[0] for x in covers)


def _points(axis: Axis, spacing: float, most: int) -> Array:
    return np.linspace(*axis.limits, min(max(round((axis.high - axis.low) / spacing), _FEWEST_POINTS), most))


def _marks(x: Array, curves: dict[str, tuple[str, Array]]) -> dict[str, Mark]:
    drawn = {key: _CURVES[key]._replace(x=x, y=y, name=name) for key, (name, y) in curves.items()}
    return {**_CURVES, **drawn}
