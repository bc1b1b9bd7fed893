"""The momentum density."""

from collections.abc import Iterable

from ..base.checks import Array
from ..results.observables import instants
from . import windows
from .axis import roomy, tight
from .picture import Picture
from .plot import NOTHING, Curve, Plot, Plots
from .style import HELLER, RUN


class MomentumPicture(Picture):
    """Against Heller's approximation, in a window that follows the packet."""

    def _frames(self, t: Array) -> Iterable[Plots]:
        unit = self.result.units.symbol("length")
        for now, heller in zip(instants(self._run, t), self._hellers(t), strict=True):
            p = windows.momenta(now)
            density, rough = now.momentum_density(p), heller.momentum_density(p) if heller else NOTHING
            top = min(rough.max(initial=density.max()), 2 * density.max())
            marks = {
                "run": Curve(RUN, p, density, self._method_name),
                "heller": Curve(HELLER, p[: len(rough)], rough, self._heller_name, layer=-1),
            }
            x_axis = tight(p[0], p[-1], self._label("p", "momentum"))
            y_axis = roomy(0, top, f"density ({unit}/ħ)" if unit else "density")
            legend = (self._method_name, RUN), (self._heller_name, HELLER) if heller else None
            yield (Plot("Momentum", x_axis, y_axis, marks, legend),)
