"""The momentum density."""

import ipywidgets as w

from ...core.runs.result import Result
from ...models import windows
from ..plotting.axis import roomy
from ..style import HELLER, RUN
from .panel import Panel, heller_name, method_name


class MomentumPanel(Panel):
    """The density in momentum, against Heller's approximation, in a window that follows the packet."""

    def _make(self) -> list[w.Widget]:
        self._plot = self._add_plot("Momentum density")
        self._heller, self._run = self._plot.line(HELLER), self._plot.line(RUN)
        return [self._plot.figure]

    def _draw_moment(self, run: Result, t: float) -> None:
        plot, p = self._plot, windows.momenta(run, t)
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
