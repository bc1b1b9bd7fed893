"""An axis whose limits and ticks are set, never autoscaled."""

import math
from collections.abc import Mapping
from typing import Any

import bqplot as bq
import numpy as np

from ..dispatch import post

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _step(span: float, count: float) -> float:
    """A round step that divides the span into at most about this many."""
    power = 10.0 ** math.floor(math.log10(span / count))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= span / count)


def _apart(low: float, high: float) -> tuple[float, float]:
    if not (math.isfinite(low) and math.isfinite(high)):
        return 0.0, 1.0
    least = 1e-9 * max(abs(low), abs(high)) or 1.0
    return (float(low), float(high)) if high - low > least else (float(low - least), float(high + least))


def roomy(low: float, high: float) -> tuple[float, float]:
    """Slightly wider limits on round numbers, which a small change of the data leaves as they are."""
    low, high = _apart(low, high)
    step, pad = _step(high - low, 20), 0.02 * (high - low)
    return (0.0 if low == 0 else step * math.floor((low - pad) / step)), step * math.ceil((high + pad) / step)


class Axis:
    """A scale and its axis. A logarithmic one is linear in log₁₀, so that a zero cannot blank a line."""

    def __init__(self, side: str, log: bool = False) -> None:
        self.scale = bq.LinearScale(min=0.0, max=1.0, allow_padding=False)
        self.log, self.upright = log, side != "bottom"
        self._asked: Any = None
        self.widget = bq.Axis(
            scale=self.scale,
            side=side,
            tick_format=".10~g",
            orientation="vertical" if self.upright else "horizontal",
            grid_lines="none" if side == "right" else "solid",
            label_offset={"bottom": "34px", "left": "50px", "right": "44px"}[side],
        )

    def set(
        self, low: float, high: float, label: str | None = None, ticks: Mapping[int, str] | None = None
    ) -> None:
        """``ticks`` places and names the ticks. Without it they fall on round numbers."""
        if self._asked == (asked := (low, high, label, ticks)):
            return
        self._asked, (low, high) = asked, _apart(low, high)
        step = _step(high - low, 5 if self.upright and not self.log else 6)
        step = max(step, 1.0) if self.log else step
        values = np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * step + 0.0
        if self.log:
            ticks = {int(v): "10" + str(int(v)).translate(_RAISED) if v else "1" for v in values}
        # The axis first: a change of scale starts a redraw that would bring the old names back.
        post(
            self.widget,
            tick_values=values if ticks is None else np.array(list(ticks), float),
            tick_labels=ticks and dict(ticks),
            label=self.widget.label if label is None else label,
        )
        post(self.scale, min=low, max=high)

    def fit(self, low: float, high: float, label: str) -> None:
        """Show this range. Limits that still suit it stay, so that under a slider the curve moves and not the axis."""
        (bottom, top), (low, high) = self.limits, _apart(low, high)
        span, same = high - low, label == self.widget.label
        if same and bottom <= low and high <= top and span >= 0.65 * (top - bottom):
            return
        # A curve that has just crept out of the frame is likely to go on, so it gets more room on that side.
        below, above = (
            0.2 if same and 0 < over < 0.3 * span else 0.03 for over in (bottom - low, high - top)
        )
        self.set(*roomy(low and low - below * span, high + above * span), label)

    @property
    def limits(self) -> tuple[float, float]:
        return self.scale.min, self.scale.max
