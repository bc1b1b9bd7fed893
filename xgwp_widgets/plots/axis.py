"""An axis as data. Its limits are always chosen here, and never left to a renderer."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..base.checks import Array

RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# As shares of the data's span. Tuned on the benchmark's drag of D, to move an axis seldom.
_PADDING, _ROOM, _ROOM_AHEAD = 0.02, 0.03, 0.2
_OVERHANG = 20  # axis heights. Further outside the axes, a browser is slow to clip a dashed line
_CREEP = 0.3  # data that leave the axis by less than this have crept, and not jumped
_LETTERS_PER_TICK = 5  # that fit along an axis, with the gap, for each tick that it is asked for
_MOST_COUNTED = 7  # ticks under bars
_LEAST_FILLED = 0.65  # limits stay while the data fill this much of them


class Axis(NamedTuple):
    """With ``log``, the limits are powers of ten. ``ticks`` places and names the ticks by hand."""

    low: float
    high: float
    label: str
    log: bool = False
    ticks: Mapping[int, str] | None = None
    grid: bool = True

    @property
    def limits(self) -> tuple[float, float]:
        return self.low, self.high

    def heights(self, values: Array) -> Array:
        """Where these values lie along it. Inf, and a gap in a curve, lie far above, as a wall does."""
        y, overhang = np.asarray(values, float), _OVERHANG * (self.high - self.low)
        if self.log:
            y = np.log10(np.maximum(y, 10.0 ** (self.low - 1)))
        return np.maximum(np.fmin(y, self.high + overhang), self.low - overhang)

    def tick_marks(self, count: int) -> tuple[Array, Mapping[int, str] | None]:
        """Up to about this many ticks on round numbers, with their names unless those are the numbers."""
        if self.ticks is not None:
            return np.array(list(self.ticks), float), self.ticks
        step = max(_step(self.high - self.low, count), 1.0 if self.log else 0.0)
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        values = np.arange(first, last + 1) * step + 0.0
        if not self.log:
            return values, None
        return values, {int(v): "10" + str(int(v)).translate(RAISED) if v else "1" for v in values}

    def tick_marks_along(self, count: int) -> tuple[Array, Mapping[int, str] | None]:
        """The same for a horizontal axis, with fewer of them where long numbers would run into each other."""
        values, names = self.tick_marks(count)
        if names or len(values) < 3:
            return values, names
        letters = max(len(f"{value:.10g}") for value in values)
        width = (letters + 1) * (self.high - self.low) / (_LETTERS_PER_TICK * count)
        if letters > _LETTERS_PER_TICK and values[-1] + width / 2 > self.high:  # it would be cut off
            values = values[:-1]
        return values[:: min(math.ceil(width / (values[1] - values[0]) - 1e-9), len(values) - 1)], None


def _step(span: float, count: float) -> float:
    """A round step that divides the span into at most about this many."""
    power = 10.0 ** math.floor(math.log10(span / count))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= span / count)


def _apart(low: float, high: float) -> tuple[float, float]:
    if not (math.isfinite(low) and math.isfinite(high)):
        return 0.0, 1.0
    least = 1e-9 * max(abs(low), abs(high)) or 1.0
    return (float(low), float(high)) if high - low > least else (float(low - least), float(high + least))


def tight(low: float, high: float, label: str) -> Axis:
    return Axis(*_apart(low, high), label)


def roomy(low: float, high: float, label: str = "") -> Axis:
    """With slightly wider limits on round numbers, which a small change of the data leaves as they are."""
    low, high = _apart(low, high)
    step, pad = _step(high - low, 20), _PADDING * (high - low)
    return tight(low and step * math.floor((low - pad) / step), step * math.ceil((high + pad) / step), label)


def at_least(low: float, high: float, span: float) -> tuple[float, float]:
    """This range, widened about its middle if it is narrower than ``span``, so that noise is not magnified."""
    room = max(0.0, span - (high - low)) / 2
    return low - room, high + room


def steady(before: Axis | None, low: float, high: float, label: str) -> Axis:
    """The axis from before while it still suits this range, so that under a slider only the curve moves."""
    low, high = _apart(low, high)
    span, below, above = high - low, _ROOM, _ROOM
    if before and before.label == label:
        if before.low <= low and high <= before.high and span >= _LEAST_FILLED * (before.high - before.low):
            return before
        # A curve that has just crept out of the frame is likely to go on, so it gets more room on that side.
        below, above = (
            _ROOM_AHEAD if 0 < over < _CREEP * span else _ROOM
            for over in (before.low - low, high - before.high)
        )
    return roomy(low and low - below * span, high + above * span, label)


def counting(count: int, label: str) -> Axis:
    """For bars at 0, 1, 2, …, with ticks on whole numbers alone."""
    step = max(1, round(_step(count, _MOST_COUNTED)))
    return Axis(-0.7, count - 0.3, label, ticks={k: str(k) for k in range(0, count, step)})
