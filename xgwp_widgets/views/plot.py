"""A bqplot figure with limits and ticks that are set, never autoscaled, and a legend above the data."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import Array
from .dispatch import post
from .style import GREY, GUIDE, INK, Pen

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NOTHING = np.zeros(0)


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
        old, (low, high) = self.limits, _apart(low, high)
        if (
            label != self.widget.label
            or low < old[0]
            or high > old[1]
            or high - low < 0.75 * (old[1] - old[0])
        ):
            pad = 0.03 * (high - low)
            self.set(*roomy(low and low - pad, high + pad), label)

    @property
    def limits(self) -> tuple[float, float]:
        return self.scale.min, self.scale.max


class Plot:
    def __init__(self, name: str, height: int, log_y: bool = False, right_axis: bool = False) -> None:
        self.name = name
        self.x, self.y = Axis("bottom"), Axis("left", log_y)
        self.right = Axis("right") if right_axis else None
        self.figure = bq.Figure(
            axes=[axis.widget for axis in (self.x, self.y, self.right) if axis],
            fig_margin={"top": 26, "bottom": 40, "left": 64, "right": 54 if right_axis else 16},
            padding_y=0,
            display_toolbar=False,
            min_aspect_ratio=0.01,
            max_aspect_ratio=100,
            layout=w.Layout(width="auto", height=f"{height}px", min_width="0", margin="0"),
        )
        self._legend: list[bq.Label] = []
        self._entries: Any = None
        self._curves: dict[bq.Mark, tuple[str, Axis, Array, Array]] = {}

    def add(self, kind: Any, y: Any = None, **traits: Any) -> Any:
        scales = {"x": self.x.scale, "y": y or self.y.scale} | traits.pop("scales", {})
        mark = kind(scales=scales, **traits)
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def line(self, pen: Pen, axis: Axis | None = None, **traits: Any) -> bq.Lines:
        style = {"colors": [pen.colour], "line_style": pen.dashes, "stroke_width": pen.width}
        return self.add(bq.Lines, (axis or self.y).scale, **style | traits)

    def draw(
        self,
        mark: bq.Mark,
        x: ArrayLike = _NOTHING,
        y: ArrayLike = _NOTHING,
        name: str = "",
        axis: Axis | None = None,
    ) -> None:
        """Give a mark its points, or none. Curves with a name go into the panel's CSV."""
        x, y, axis = np.asarray(x, float), np.asarray(y, float), axis or self.y
        self._curves[mark] = name, axis, x, y
        if not x.size and not mark.x.size:
            return
        low, high = axis.limits
        if axis.log:
            y = np.log10(np.maximum(y, 10 ** (low - 1)))
        # Far outside the axes, a browser is slow to clip a dashed line.
        post(
            mark,
            x=x,
            y=np.maximum(np.fmin(y, high + 20 * (high - low)), low - 20 * (high - low)),
        )

    def columns(self) -> dict[str, Array]:
        """The named curves as they are on show, under the axes' labels."""
        columns: dict[str, Array] = {}
        last = _NOTHING
        for name, axis, x, y in self._curves.values():
            if name and x.size:
                if not np.array_equal(x, last):
                    columns[self.x.widget.label + (f" for {name}" if columns else "")] = last = x
                columns[f"{name}: {axis.widget.label}"] = y
        return columns

    def upright(self, pen: Pen = GUIDE) -> Callable[[float | None], None]:
        """A vertical line, as the function that places or hides it."""
        mark = self.line(pen, scales={"y": self.figure.scale_y})
        return lambda x: post(
            mark, x=np.array([] if x is None else [x, x], float), y=np.arange(0.0 if x is None else 2.0)
        )

    def shade(self) -> Callable[[float, float], bool]:
        """A shaded band of x, as the function that places it and says whether any of it shows."""
        mark = self.add(
            bq.Lines, self.figure.scale_y, colors=[GREY], stroke_width=0, fill="inside", fill_opacities=[0.25]
        )

        def place(start: float, end: float) -> bool:
            corners = 4 * (start < end)
            post(
                mark,
                x=np.array([start, end, end, start][:corners], float),
                y=np.array([0.0, 0, 1, 1][:corners]),
            )
            return start < end

        return place

    def legend(self, title: str, *entries: tuple[str, Pen | str] | None) -> None:
        """A row above the axes. Each entry is a text with its pen, or with a colour alone."""
        if self._entries == (title, entries):
            return
        self._entries, texts = (title, entries), [(title, INK)]
        texts += [
            (f"{pen.sample} {name}", pen.colour) if isinstance(pen, Pen) else (name, pen)
            for name, pen in filter(None, entries)
        ]
        while len(self._legend) < len(texts):
            weight = "normal" if self._legend else "bold"
            scales = {"x": self.figure.scale_x, "y": self.figure.scale_y}
            label = bq.Label(
                x=[0.0],
                y=[1.0],
                text=[""],
                scales=scales,
                y_offset=-14,
                default_size=13.5,
                font_weight=weight,
                apply_clip=False,
            )
            self._legend.append(label)
            self.figure.marks = [*self.figure.marks, label]
        offset = -56.0
        for label, (content, colour) in zip(
            self._legend, texts + [("", INK)] * len(self._legend), strict=False
        ):
            post(label, text=np.array([content]), colors=[colour], x_offset=int(offset) if content else 0)
            offset += 13 + sum(
                11.5 if c in "━─■█mMW<>=" else 4.5 if c in " ijlt,.|()•" else 8.3 for c in content
            ) * (1.08 if offset < 0 else 1)
