"""The faint copies that the packet leaves on the stage, so that a still picture shows its motion."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..results.instant import Instant, instants
from ..results.run import Run
from . import sampling
from .axis import Axis
from .plot import Curve, Fill, Mark, Texts
from .silhouette import Shape
from .style import BLUE, Pen

# All tuned by eye, on the presets.
_COPIES = 5  # at most, with the start
_APART = 0.08  # of the axis, so that the copies' times can be written beside each other
_ABOVE = 0.035  # of the axis: from a peak to the middle of its text
_FAINT, _START = Fill("inside", 0.22), Curve(Pen(BLUE, width=0.8))


class Copy(NamedTuple):
    """The packet at an earlier time, with a shape for each curve."""

    t: float
    shapes: Sequence[Shape]

    @property
    def peak(self) -> tuple[float, float]:
        if len(self.shapes) == 1:
            (x, y), k = self.shapes[0], self.shapes[0].y.argmax()
            return x[k], y[k]
        # A part's outline comes back along its curve.
        rises = [np.nan_to_num(y - y[::-1]) for _, y in self.shapes]
        (x, y), rise = max(zip(self.shapes, rises, strict=True), key=lambda pair: pair[1].max())
        return x[rise.argmax()], y[rise.argmax()]


class Trail:
    """``pens`` are those of the curves, by the suffixes of their marks' names. The first copy is the start."""

    def __init__(self, copies: Sequence[Copy], pens: Mapping[str, Pen], y_axis: Axis) -> None:
        self._copies, self._pens, self._y_axis = copies, pens, y_axis
        self._drawn: dict[int, dict[str, Mark]] = {}

    def until(self, t: float) -> Mapping[str, Mark]:
        """A copy shows only once the packet has been there, so that a lesson's stage gives nothing away."""
        count = max(1, sum(copy.t < t for copy in self._copies))
        if count not in self._drawn:
            self._drawn[count] = self._marks(self._copies[:count])
        return self._drawn[count]

    def _marks(self, copies: Sequence[Copy]) -> dict[str, Mark]:
        marks: dict[str, Mark] = {}
        for k, (name, pen) in enumerate(self._pens.items()):
            faint = Curve(Pen(pen.colour, width=0), fill=_FAINT, gaps=True, layer=-1)
            marks[f"copies {name}"] = joined([copy.shapes[k] for copy in copies]).drawn_as(faint)
        if len(self._pens) == 1:  # it may be too narrow for its filling to show
            marks["start"] = copies[0].shapes[0].drawn_as(_START)
        (x, y), (low, high) = np.array([copy.peak for copy in copies]).T, self._y_axis.limits
        y = np.minimum(y + _ABOVE * (high - low), high - _ABOVE * (high - low))
        times = np.array([f"t = {float(f'{copy.t:.3g}'):g}" if copy.t else "start" for copy in copies])
        return marks | {"times": Texts(x, y, times, beside=True, centred=True, layer=1)}


def joined(shapes: Sequence[Shape]) -> Shape:
    """As one outline with no stroke, which a browser draws as quickly as any one of them.

    It goes back to its first point after each, along the way that it came, and so encloses nothing more.
    """
    x, y = (
        np.concatenate([np.append(one, (one[0], values[0][0])) for one in values])
        for values in zip(*shapes, strict=True)
    )
    return Shape(x, y)


def distinct_moments(run: Run, axis: Axis) -> list[Instant]:
    """The start, and the later moments at which the packet is somewhere new. Copies would overlap otherwise."""
    times = np.linspace(0, run.problem.duration, _COPIES + 1)[1:-1]
    later = instants(run, sampling.affordable(run, times) * run.problem.time)
    start = Instant(run, 0.0, run.start)
    kept, places = [start], [_place(run.quadratures[0], run), _place(run.quadratures[-1], run)]
    for now in later:
        middle, width = _place(now.state.quadrature(), run)
        least = max(width, _APART * (axis.high - axis.low))
        if not sampling.is_empty(now) and all(abs(middle - other) > least for other, _ in places):
            kept.append(now)
            places.append((middle, width))
    return kept


def _place(quadrature: tuple[Array, Array], run: Run) -> tuple[float, float]:
    x, weights = quadrature
    shares = weights / max(weights.sum(), 1e-300)
    mean = float(shares @ x)
    return mean * run.problem.length, math.sqrt(shares @ (x - mean) ** 2) * run.problem.length
