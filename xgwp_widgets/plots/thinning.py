"""Leaving out the points of a curve that no eye would miss. A browser's time for a frame goes with their number."""

from dataclasses import replace

import numpy as np

from ..base.checks import Array
from .axis import Axis
from .plot import Curve, Plot

_UNSEEN = 6e-4  # of the plot's width and height: a quarter of a pixel on a large stage
_PASSES, _FEWEST_POINTS = 5, 24


def thinned(plot: Plot, before: Plot | None = None) -> Plot:
    """Marks that are those of the plot ``before`` are left out, since they need no drawing."""
    marks = {
        name: _thinned(mark, plot.x, plot.axis_of(mark)) if isinstance(mark, Curve) else mark
        for name, mark in plot.marks.items()
        if before is None or before.marks.get(name) is not mark
    }
    return replace(plot, marks=marks)


def off_chord(steps: Array, chord: Array) -> Array:
    """The distance of each point from a chord. All are complex numbers, counted from the chord's start."""
    along = np.clip((steps * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-30), 0, 1)
    return abs(steps - along * chord)


def _thinned(curve: Curve, x_axis: Axis, y_axis: Axis) -> Curve:
    """Each pass drops every other point, where it lies on the line between its neighbours."""
    if curve.x.ndim > 1 or len(curve.x) <= _FEWEST_POINTS:
        return curve
    places = curve.x / (x_axis.high - x_axis.low) + 1j * y_axis.heights(curve.y) / (y_axis.high - y_axis.low)
    kept = np.arange(len(places))
    for _ in range(_PASSES):
        own = places[kept]
        needed = np.ones(len(kept), bool)
        needed[1:-1:2] = off_chord(own[1:-1:2] - own[:-2:2], own[2::2] - own[:-2:2]) > _UNSEEN
        kept = kept[needed]
    return curve._replace(x=curve.x[kept], y=curve.y[kept])
