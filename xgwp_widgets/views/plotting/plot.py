"""A bqplot figure whose marks are made once, with a legend above the data."""

from collections.abc import Callable
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np
from numpy.typing import ArrayLike

from ...core.checks import Array
from ..dispatch import post
from ..style import GREY, GUIDE, INK, Pen
from .axis import Axis

_NOTHING = np.zeros(0)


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
        post(mark, x=x, y=np.maximum(np.fmin(y, high + 20 * (high - low)), low - 20 * (high - low)))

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
            width = sum(11.5 if c in "━─■█mMW<>=" else 4.5 if c in " ijlt,.|()•" else 8.3 for c in content)
            offset += 13 + width * (1.08 if offset < 0 else 1)
