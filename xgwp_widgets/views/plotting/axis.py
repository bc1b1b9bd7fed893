"""A bqplot axis whose limits and ticks are set, never autoscaled."""

import bqplot as bq
import ipywidgets as w

from ...plots.axis import Axis
from ..dispatch import post

_LABEL_OFFSETS = {"bottom": "34px", "left": "50px", "right": "44px"}


class AxisWidgets:
    """A scale and its axis. A logarithmic one is linear in log₁₀, so that a zero cannot blank a line."""

    def __init__(self, side: str) -> None:
        self._side, self.ticks = side, 6
        self._shown: Axis | None = None
        self.scale = bq.LinearScale(min=0.0, max=1.0, allow_padding=False)
        self.widget = bq.Axis(
            scale=self.scale,
            side=side,
            tick_format=".10~g",
            tick_values=[0, 1],  # until it is first drawn. Those that bqplot picks run into each other
            orientation="horizontal" if side == "bottom" else "vertical",
            grid_lines="none" if side == "right" else "solid",
            label_offset=_LABEL_OFFSETS[side],
        )

    def forget(self) -> None:
        self._shown = None

    def draw(self, axis: Axis) -> None:
        if axis == self._shown:
            return
        self._shown = axis
        for widget, state in self.states(axis).items():
            post(widget, **state)

    def states(self, axis: Axis) -> dict[w.Widget, dict[str, object]]:
        """The axis comes first: a change of scale starts a redraw that would bring the old names back."""
        if self._side == "bottom":
            values, names = axis.tick_marks_along(self.ticks)
        else:
            values, names = axis.tick_marks(6 if axis.log else 5)
        return {
            self.widget: {
                "tick_values": values,
                "tick_labels": dict(names or {}),
                "label": axis.label,
                "grid_lines": "solid" if axis.grid and self._side != "right" else "none",
            },
            self.scale: {"min": float(axis.low), "max": float(axis.high)},
        }
