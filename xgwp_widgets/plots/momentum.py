"""The momentum density."""

from collections.abc import Iterable

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..results.instant import Instant, instants
from . import sampling
from .axis import roomy, tight
from .description import place
from .picture import Picture
from .plot import NOTHING, Curve, Plot, Plots, legend_of
from .populations import bars
from .style import HELLER, RUN, percent

_SAMPLE_TIMES = 6  # times at which a ring's momenta are looked at, for an axis that holds still


class MomentumPicture(Picture):
    """Against Heller's approximation, on axes that follow the packet. On a ring it is a bar for each allowed p."""

    def _frames(self, t: Array) -> Iterable[Plots]:
        if period := self._run.problem.period:
            yield from ((self._on_ring(now, period),) for now in instants(self._run, t))
            return
        unit = self.result.units.symbol("length")
        for now, heller in zip(instants(self._run, t), self._hellers(t), strict=True):
            p = sampling.momenta(now)
            density, rough = now.momentum_density(p), heller.momentum_density(p) if heller else NOTHING
            top = min(rough.max(initial=density.max()), 2 * density.max())
            marks = {
                "run": Curve(RUN, p, density, self._method_name),
                "heller": Curve(HELLER, p[: len(rough)], rough, self._heller_name, layer=-1),
            }
            x_axis = tight(p[0], p[-1], self._label("p", "momentum"))
            y_axis = roomy(0, top, f"density ({unit}/ħ)" if unit else "density")
            yield (Plot("Momentum", x_axis, y_axis, marks, legend_of(marks)),)

    @lazy
    def _reached(self) -> tuple[float, float]:
        """The momenta of the whole run."""
        samples = instants(self._run, np.linspace(0, self.result.t_final, _SAMPLE_TIMES))
        ends = np.array([sampling.momenta(now)[[0, -1]] for now in samples])
        return ends.min(), ends.max()

    def _on_ring(self, now: Instant, period: float) -> Plot:
        (p, probabilities), own = now.momentum_quadrature(), sampling.momenta(now)
        spacing = 2 * np.pi / (period * self._run.problem.length)
        low = min(self._reached[0], own[0]) - 0.7 * spacing
        high = max(self._reached[1], own[-1]) + 0.7 * spacing
        p, probabilities = (values[(low < p) & (p < high)] for values in (p, probabilities))
        outline, label = bars(probabilities, RUN), self._label("p", "momentum")
        x_axis, likeliest = tight(low, high, label), probabilities.argmax()
        return Plot(
            "Momenta",
            x_axis,
            roomy(0, probabilities.max(), "probability"),
            {"bars": outline._replace(x=p[0] + spacing * outline.x)},
            table={label: p, "probability": probabilities},
            words=f"Momenta on the ring: the likeliest is {place(p[likeliest], x_axis)}, with {percent(probabilities[likeliest])}",
        )
