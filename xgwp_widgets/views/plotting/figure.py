"""A bqplot figure that shows a ``Plot``, with its legend above the data."""

from collections.abc import Callable, Collection

import bqplot as bq
import ipywidgets as w
import numpy as np

from ...base.checks import Array
from ...plots.plot import Plot
from ...plots.style import Pen
from ..dispatch import post, put
from . import marks
from .axis import AxisWidgets
from .marks import INK


class Figure:
    """``name`` is that of its exported files. ``shown`` is the plot that was last drawn."""

    def __init__(self, name: str, height: int, right_axis: bool = False) -> None:
        self.name = name
        self.shown: Plot | None = None
        self._x, self._y = AxisWidgets("bottom"), AxisWidgets("left")
        self._right = AxisWidgets("right") if right_axis else None
        self.widget = bq.Figure(
            axes=[axis.widget for axis in (self._x, self._y, self._right) if axis],
            fig_margin={"top": 26, "bottom": 40, "left": 64, "right": 54 if right_axis else 16},
            padding_y=0,
            display_toolbar=False,
            min_aspect_ratio=0.01,
            max_aspect_ratio=100,
            layout=w.Layout(width="auto", height=f"{height}px", min_width="0", margin="0"),
        )
        self._marks: dict[str, bq.Mark] = {}
        self._wiring: dict[str, Callable[[bq.Mark], None]] = {}
        self._legend: list[bq.Label] = []

    @property
    def stale(self) -> bool:
        """Whether it is greyed, because it does not show the present settings."""
        return "xw-stale" in self.widget._dom_classes

    @stale.setter
    def stale(self, stale: bool) -> None:
        (self.widget.add_class if stale else self.widget.remove_class)("xw-stale")

    def wire(self, name: str, connect: Callable[[bq.Mark], None]) -> None:
        """Have ``connect`` give the mouse to the mark of this name, once there is one."""
        self._wiring[name] = connect

    def clickable_cells(self, act: Callable[[int, int], None]) -> Callable[[Array, Array], None]:
        """Clear cells over an image, which itself takes no clicks. ``act`` gets the column and the row.

        Returns the function that centres them on evenly spaced x, with their rows between any edges in y.
        """
        scales = {"x": self._x.scale, "y": self._y.scale}
        cells = bq.Bars(scales=scales, base=0.0, padding=0.0, opacities=[0.0], type="stacked")
        cells.on_element_click(lambda _, event: act(event["data"]["index"], event["data"]["subIndex"]))
        self.widget.marks = [*self.widget.marks, cells]

        def cover(x: Array, edges: Array) -> None:
            base = float(edges[0])
            put(cells, x=x, y=(base + np.diff(edges))[:, None].repeat(len(x), axis=1), base=base)

        return cover

    def draw(self, plot: Plot, in_hand: Collection[str] = ()) -> None:
        """Send what differs from the last plot. Marks ``in_hand`` stay where the mouse has them."""
        before, self.shown = self.shown, None
        if not self._marks:
            self._make_marks(plot)
        for widgets, axis in (self._x, plot.x), (self._y, plot.y), (self._right, plot.right):
            if widgets and axis:
                widgets.draw(axis)
        same_axes = before is not None and (before.y, before.right) == (plot.y, plot.right)
        for name, mark in plot.marks.items():
            if name not in in_hand and not (before and same_axes and before.marks[name] is mark):
                marks.update(self._marks[name], mark, plot.axis_of(mark))
        if not before or (before.title, before.legend) != (plot.title, plot.legend):
            self._draw_legend(plot)
        self.shown = plot

    def _make_marks(self, plot: Plot) -> None:
        for name, mark in sorted(plot.marks.items(), key=lambda item: item[1].layer):
            y = self._right if self._right and plot.axis_of(mark) is plot.right else self._y
            self._marks[name] = marks.make(mark, self._x.scale, y.scale, self.widget.scale_y)
            if name in self._wiring:
                self._wiring[name](self._marks[name])
        self.widget.marks = [*self._marks.values(), *self.widget.marks]

    def _draw_legend(self, plot: Plot) -> None:
        texts = [(plot.title, INK)] + [
            (f"{pen.sample} {name}", pen.colour) if isinstance(pen, Pen) else (name, pen)
            for name, pen in filter(None, plot.legend)
        ]
        if new := [self._legend_label(bold=not k) for k in range(len(self._legend), len(texts))]:
            self._legend += new
            self.widget.marks = [*self.widget.marks, *new]
        offset = -56.0
        for label, (content, colour) in zip(
            self._legend, texts + [("", INK)] * len(self._legend), strict=False
        ):
            post(label, text=np.array([content]), colors=[colour], x_offset=int(offset) if content else 0)
            width = sum(11.5 if c in "━─■█mMW<>=" else 4.5 if c in " ijlt,.|()•" else 8.3 for c in content)
            offset += 13 + width * (1.08 if offset < 0 else 1)

    def _legend_label(self, bold: bool) -> bq.Label:
        return bq.Label(
            x=[0.0],
            y=[1.0],
            text=[""],
            scales={"x": self.widget.scale_x, "y": self.widget.scale_y},
            y_offset=-14,
            default_size=13.5,
            font_weight="bold" if bold else "normal",
            apply_clip=False,
        )
