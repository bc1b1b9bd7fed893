"""A panel with a still image and a moving one, on axes that may be equal."""

from dataclasses import dataclass

import numpy as np

from xgwp_widgets.base.lazy import lazy
from xgwp_widgets.plots.axis import Axis
from xgwp_widgets.plots.picture import Picture
from xgwp_widgets.plots.plot import Curve, Image, Plot
from xgwp_widgets.plots.style import RUN
from xgwp_widgets.views.panels.panel import Panel


def disc(x, y, centre, colour):
    """Of radius 1."""
    strength = np.clip(10 * (1 - np.hypot(x - centre, y[:, None])), 0, 1) * 0.8
    return Image(np.stack(np.broadcast_arrays(*colour, strength), axis=-1), x, y)


@dataclass(frozen=True)
class DiscsPicture(Picture):
    """With a ``ratio`` of 0, it is an ordinary plot of a line."""

    ratio: float = 3

    @lazy
    def _still(self):
        return disc(np.linspace(0, 4, 560), np.linspace(-1, 1, 240), 1, (0, 0, 1))

    def _frames(self, t):
        across = np.linspace(-1, 1, 160)
        for share in t / self.result.t_final:
            centre = 1 + 2 * share
            marks = {"still": self._still, "moving": disc(centre + across, across, centre, (1, share, 0))}
            marks = marks if self.ratio else {"line": Curve(RUN, across + 1, share * across)}
            x = Axis(0, 2 * self.ratio or 4, "x")
            yield (Plot("Discs", x, Axis(-1, 1, "y"), marks, equal=bool(self.ratio)),)


class DiscsPanel(Panel):
    ratio = 3

    def _make(self):
        return [self._add_figure("Discs", 260).widget]

    def _picture(self, result):
        return DiscsPicture(result, self.ratio)

    def show(self, ratio):
        self.ratio = ratio
        self._follow()
