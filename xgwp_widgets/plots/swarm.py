"""The classical swarm, as the stage and the phase space draw it."""

import math

import numpy as np

from ..base.checks import Array
from ..results.swarm import Swarm
from .axis import Axis
from .plot import Curve, LegendEntry, Mark, Points
from .silhouette import Scale
from .style import GREEN, GREY, ORANGE, VIOLET, Pen, percent

PEN = Pen(ORANGE, width=1.8)  # as the classical path is
# Not orange too, in which the frame's ellipse would be lost among them.
NO_DOTS = {"particles": Points(GREEN, 9, layer=1), "negative particles": Points(VIOLET, 9, layer=1)}
_NO_HISTOGRAM = Curve(PEN, layer=1)
_TIE = 1e-9  # counts often lie half way between two percentages, and must not both be rounded up
_POINTS, _MOST_DOTS = 500, 400


def histogram(swarm: Swarm | None, t: float, axis: Axis, ground: float, scale: Scale) -> Curve:
    """On this ground, to the packet's own scale."""
    if swarm is None:
        return _NO_HISTOGRAM
    x = np.linspace(*axis.limits, _POINTS)
    density = swarm.density(x, t)
    there = np.flatnonzero(density)
    own = slice(max(there.min(initial=_POINTS) - 1, 0), there.max(initial=0) + 2)
    heights = scale.top(ground, abs(density[own])) - ground  # particles of negative weight may prevail
    return _NO_HISTOGRAM._replace(x=x[own], y=ground + np.sign(density[own]) * heights)


def dots(x: Array, p: Array, weights: Array, x_axis: Axis, p_axis: Axis) -> dict[str, Mark]:
    """Some of the particles, as far as they are in view. Those of negative weight have their own colour."""
    seen = (x_axis.low < x) & (x < x_axis.high) & (p_axis.low < p) & (p < p_axis.high)
    seen[_MOST_DOTS:] = False
    chosen = zip(NO_DOTS.items(), (seen & (weights > 0), seen & (weights < 0)), strict=True)
    return {name: mark._replace(x=x[own], y=p[own]) for (name, mark), own in chosen}


def dot_entries(weights: Array) -> list[LegendEntry]:
    return [("● classical", GREEN), ("● negative weight", VIOLET) if (weights < 0).any() else None]


def shares(swarm: Swarm, t: float, marker: float | None) -> LegendEntry:
    if marker is None:
        return "classical", PEN
    left, right = swarm.probability(-math.inf, marker, t), swarm.probability(marker, math.inf, t)
    return f"classical ◀ {percent(float(left) - _TIE)} · {percent(float(right) + _TIE)} ▶", PEN


def lacking(words: str) -> LegendEntry:
    """While there is no swarm, if one is wanted."""
    return (f"classical: {words}", GREY) if words else None
