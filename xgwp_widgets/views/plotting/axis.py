"""A bqplot axis whose limits and ticks are set, never autoscaled."""

import bqplot as bq

from ...plots.axis import Axis
from ..dispatch import post

_LABEL_OFFSETS = {"bottom": "34px", "left": "50px", "right": "44px"}


class AxisWidgets:
    """A scale and its axis. A logarithmic one is linear in log₁₀, so that a zero cannot blank a line."""

    def __init__(self, side: str) -> None:
        self._side = side
        self._shown: Axis | None = None
        self.scale = bq.LinearScale(min=0.0, max=1.0, allow_padding=False)
        self.widget = bq.Axis(
            scale=self.scale,
            side=side,
            tick_format=".10~g",
            orientation="horizontal" if side == "bottom" else "vertical",
            grid_lines="none" if side == "right" else "solid",
            label_offset=_LABEL_OFFSETS[side],
        )

    def draw(self, axis: Axis) -> None:
        if axis == self._shown:
            return
        self._shown = axis
        values, names = axis.tick_marks(6 if self._side == "bottom" or axis.log else 5)
        grid_lines = "solid" if axis.grid and self._side != "right" else "none"
        # The axis first: a change of scale starts a redraw that would bring the old names back.
        post(
            self.widget,
            tick_values=values,
            tick_labels=names and dict(names),
            label=axis.label,
            grid_lines=grid_lines,
        )
        post(self.scale, min=float(axis.low), max=float(axis.high))
