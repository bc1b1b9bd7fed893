"""The packet's shape on the stage.

Its height is |ψ|, or the root of a mixture's density. One scale then serves a whole run: a packet that has
spread 16-fold is still a quarter as tall, where its density would be a line.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..results.instant import Instant
from ..results.run import Run
from . import sampling
from .plot import Curve, Fill, Mark
from .style import Pen

# All tuned by eye, on the presets.
_UNSEEN = 2e-6  # the probability that may lie off each side, where |ψ| is under a pixel
_TRUE_TO_SCALE = 0.88  # of the room above the ground. It holds every peak that the run's own times show
#: The phase runs through these colours in one turn.
HUES = "#e5484d", "#d9b400", "#30a46c", "#12b5cb", "#5b6ee1", "#c44fc9"
_POINTS_PER_HUE, _MOST_PHASE_POINTS = 1.5, 900

NO_HUES = {
    f"hue {k}": Curve(Pen(hue, width=0), fill=Fill("inside", 0.85), layer=-1) for k, hue in enumerate(HUES)
}


class Shape(NamedTuple):
    """A closed outline."""

    x: Array
    y: Array

    def drawn_as(self, curve: Curve) -> Curve:
        return curve._replace(x=self.x, y=self.y)


class Scale(NamedTuple):
    """``unit`` is the energy that stands for |ψ| = 1, and ``ceiling`` is the top of the plot."""

    unit: float
    ceiling: float

    @classmethod
    def fitting(cls, runs: Sequence[Run], ground: float, ceiling: float) -> "Scale":
        peak = max(one.peak() / run.problem.length for run in runs for one in run.quadratures)
        return cls(_TRUE_TO_SCALE * (ceiling - ground) / math.sqrt(peak), ceiling)

    def top(self, ground: Array | float, density: Array) -> Array:
        """A brief peak between the run's own times may be taller than foreseen. Its tip is pressed into view."""
        height, room = self.unit * np.sqrt(np.maximum(density, 0)), np.fmax(self.ceiling - ground, 0)
        true, spare = np.minimum(height, _TRUE_TO_SCALE * room), (1 - _TRUE_TO_SCALE) * room
        return ground + true + spare * np.tanh((height - true) / np.maximum(spare, 1e-300))

    def shape(self, now: Instant, ground: float) -> Shape:
        x = points(now)
        return Shape(np.r_[x[0], x, x[-1]], self.top(ground, np.r_[0, now.density(x), 0]))

    def part(self, x: Array, ground: Array, density: Array) -> Shape:
        """One that stands on a curve."""
        return Shape(np.append(x, x[::-1]), np.append(self.top(ground, density), ground[::-1]))

    def hues(self, now: Instant, ground: float) -> dict[str, Mark]:
        """A shape for each colour. Where the phase turns too fast for the points, there is none."""
        cover, moments = sampling.positions(now), now.moments()
        turns = (cover[-1] - cover[0]) * (abs(moments.mean_p) + 2 * moments.momentum_width) / (2 * np.pi)
        count = int(np.clip(_POINTS_PER_HUE * len(HUES) * turns, len(cover), _MOST_PHASE_POINTS))
        if count < len(HUES) * turns / 2:
            return {}
        x, step = np.linspace(cover[0], cover[-1], count, retstep=True)
        psi = now.psi(x)[0, 0]
        hue = np.rint(np.angle(psi) / (2 * np.pi) * len(HUES)) % len(HUES)
        marks: dict[str, Mark] = {}
        for k, (name, mark) in enumerate(NO_HUES.items()):
            own = np.flatnonzero(hue == k)
            # Each run of points is a column, which rises from the ground and goes back to it.
            first, last = np.diff(own, prepend=-2) > 1, np.diff(own, append=count + 1) > 1
            across = x[own, None] + step / 2 * np.array([-1, -1, 1, 1])
            up = self.top(ground, abs(psi[own, None]) ** 2 * np.array([0, 1, 1, 0]))
            kept = np.stack([first, first, np.ones_like(first), last], axis=1)
            marks[name] = mark._replace(x=across[kept], y=up[kept])
        return marks


def points(now: Instant) -> Array:
    return sampling.positions(now, _UNSEEN)
