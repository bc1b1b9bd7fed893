"""The momentum density."""

import ipywidgets as w

from ..core import windows
from ..core.result import Result
from .panel import Panel, heller_name, method_name
from .plot import roomy
from .style import HELLER, RUN


class MomentumPanel(Panel):
    """The density in momentum, against Heller's approximation, in a window that follows the packet."""

    def _make(self) -> list[w.Widget]:
        self.plot = self._plot(
            "Momentum density",
        )
        self._heller, self._run = self.plot.line(HELLER), self.plot.line(RUN)
        return [self.plot.figure]

    def _draw_moment(self, run: Result, t: float) -> None:
        plot, p = self.plot, windows.momenta(run, t)
        density, heller = run.momentum_density(p, t), self.model._heller if run.method != "gwp" else None
        rough = heller.momentum_density(p, t) if heller else p[:0]
        plot.x.set(p[0], p[-1], self._label("p", "momentum"))
        unit = run.units.symbol("length")
        plot.y.set(
            *roomy(0, min(rough.max(initial=density.max()), 2 * density.max())),
            f"density ({unit}/ħ)" if unit else "density",
        )
        plot.draw(self._run, p, density, method_name(run))
        plot.draw(self._heller, p[: len(rough)], rough, heller_name(run))
        plot.legend("Momentum", (method_name(run), RUN), (heller_name(run), HELLER) if heller else None)
