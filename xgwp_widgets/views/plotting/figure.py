"""A bqplot figure that shows a ``Plot``, with its legend above the data."""

from collections.abc import Callable, Collection, Sequence

import bqplot as bq
import ipywidgets as w
import numpy as np

from ...base.checks import Array
from ...plots.axis import Axis
from ...plots.plot import Image, Mark, Plot
from ...plots.style import Pen
from ...plots.thinning import thinned
from ..dispatch import post, put
from . import marks
from .axis import AxisWidgets
from .marks import INK

States = dict[w.Widget, dict[str, object]]

FULL_HEIGHT = 450  # of the panels, in a window 768 px tall
_FULL_WIDTH, _MOST_GROWTH = 1050, 2  # nothing grows in a narrower window
_RIGHT_MARGINS = 16, 54  # without an axis there, and with one
_LEFT_MARGIN, _DIGIT, _DIGITS_THAT_FIT = 64, 7.5, 5  # in pixels, and in characters
_WIDEST = 100  # an aspect ratio that bqplot never has to enforce


def _growing(height: int) -> str:
    """A height that grows with the room that the style sheet finds, as far as both its height and its width allow."""
    tall = f"{height / FULL_HEIGHT:.3f} * var(--xw-tall, 0px)"
    wide = f"{height / _FULL_WIDTH:.3f} * var(--xw-wide, 0px)"
    return f"clamp({height}px, min({tall}, {wide}), {_MOST_GROWTH * height:.0f}px)"


class Figure:
    """``name`` is that of its exported files. ``shown`` is the plot that was last drawn."""

    def __init__(self, name: str, height: int, right_axis: bool = False) -> None:
        self.name, self._height, self._narrow = name, height, False
        self.shown: Plot | None = None
        self._x, self._y = AxisWidgets("bottom"), AxisWidgets("left")
        self._right = AxisWidgets("right") if right_axis else None
        self.widget = bq.Figure(
            axes=[axis.widget for axis in (self._x, self._y, self._right) if axis],
            fig_margin={"top": 26, "bottom": 40, "left": _LEFT_MARGIN, "right": _RIGHT_MARGINS[right_axis]},
            padding_y=0,
            display_toolbar=False,
            min_aspect_ratio=1 / _WIDEST,
            max_aspect_ratio=_WIDEST,
            layout=w.Layout(width="auto", height=_growing(height), min_width="0", margin="0"),
        )
        self._marks: dict[str, bq.Mark] = {}
        self._layers: dict[str, int] = {}
        self._encoded: dict[str, tuple[Image, dict[str, object]]] = {}  # the last of each image in a film
        self._ratio: float | None = None  # of the width to the height of the data, where that is fixed
        self._wiring: dict[str, Callable[[bq.Mark], None]] = {}
        self._legend: list[bq.Label] = []
        # Its size of 0 hides it, and tells page.js to give its text to screen readers.
        self._description = self._label(name, default_size=0)
        self.widget.marks = [self._description]

    def resize(self, height: int, narrow: bool) -> None:
        """A ``narrow`` one has fewer ticks and a smaller legend."""
        if (height, narrow) == (self._height, self._narrow):
            return
        self._height, self._narrow, self._x.ticks = height, narrow, 5 if narrow else 8
        self._fit()
        self._x.forget()
        if (plot := self.shown) is not None:
            self._x.draw(plot.x)
            self._draw_legend(plot)

    def states(self, plots: Sequence[Plot]) -> list[States]:
        """What ``draw`` would set for each of these. The state of a mark that does not move is worked out once."""
        frames: list[States] = []
        for before, plot in zip([None, *plots], plots, strict=False):
            frame = dict(frames[-1]) if frames else {}
            same_axes = before is not None and self._axes(before) == self._axes(plot)
            for widgets, axis in [] if same_axes else self._axes(plot):
                frame |= widgets.states(axis)
            for name, mark in thinned(plot, before if same_axes else None).marks.items():
                frame[self._marks[name]] = self._state(name, mark, plot.axis_of(mark))
            if not before or (before.title, before.legend) != (plot.title, plot.legend):
                frame |= self._legend_states(plot)
            frames.append(frame)
        return frames

    def _axes(self, plot: Plot) -> list[tuple[AxisWidgets, Axis]]:
        right = [(self._right, plot.right)] if self._right and plot.right else []
        return [(self._x, plot.x), (self._y, plot.y), *right]

    def _state(self, name: str, mark: Mark, axis: Axis) -> dict[str, object]:
        """An image that does not move is encoded once, whatever the axes do and however a film is cut up."""
        if not isinstance(mark, Image):
            return marks.state(mark, axis)
        if name not in self._encoded or self._encoded[name][0] is not mark:
            self._encoded[name] = mark, marks.state(mark, axis)
        return self._encoded[name][1]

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

    def draw(self, plot: Plot, dragged: Collection[str] = ()) -> None:
        """Send what differs from the last plot. Marks ``dragged`` stay where the mouse has them."""
        before, self.shown = self.shown, None
        if plot.marks.keys() - self._marks.keys():
            self._make_marks(plot)
        for name in self._marks.keys() - plot.marks.keys():
            marks.clear(self._marks[name])
        for widgets, axis in self._axes(plot):
            widgets.draw(axis)
        same_axes = before is not None and (before.y, before.right) == (plot.y, plot.right)
        if not same_axes:
            self._make_room(plot.y, right=plot.right is not None)
        if plot.ratio or self._ratio:
            self._ratio = plot.ratio
            self._fit()
        for name, mark in plot.marks.items():
            if name not in dragged and not (before and same_axes and before.marks.get(name) is mark):
                marks.update(self._marks[name], mark, plot.axis_of(mark))
        if not before or (before.title, before.legend) != (plot.title, plot.legend):
            self._draw_legend(plot)
        self.shown = plot

    def announce(self, sentence: str) -> None:
        """To screen readers."""
        post(self._description, text=np.array([sentence]))

    def _fit(self) -> None:
        """The whole width, or else the largest box within that and the height whose data have the ratio."""
        height, margin, ratio = _growing(self._height), self.widget.fig_margin, self._ratio
        layout = {"width": "auto", "height": height, "padding": "0", "margin": "0", "flex": ""}
        if ratio:
            beside, above = margin["left"] + margin["right"], margin["top"] + margin["bottom"]
            layout = {
                "width": f"min(100%, ({height} - {above}px) * {ratio:.5f} + {beside}px)",
                "height": "0",  # the padding stands in, since a percentage there is one of the parent's width
                "padding": f"0 0 min({height}, (100% - {beside}px) / {ratio:.5f} + {above}px)",
                "margin": "0 auto",
                "flex": "none",
            }
        post(self.widget.layout, **layout)
        (self.widget.add_class if ratio else self.widget.remove_class)("xw-equal")
        # bqplot sees no change of padding, but measures itself again for a new limit.
        post(self.widget, max_aspect_ratio=_WIDEST + (ratio or 0))

    def _make_room(self, axis: Axis, right: bool) -> None:
        """So that long tick numbers do not run into the axis label."""
        values, names = axis.tick_marks(5)
        digits = max(map(len, names.values() if names else (f"{value:.10g}" for value in values)), default=0)
        more = round(_DIGIT * max(0, digits - _DIGITS_THAT_FIT))
        margins = {"left": _LEFT_MARGIN + more, "right": _RIGHT_MARGINS[right]}
        post(self.widget, fig_margin=self.widget.fig_margin | margins)
        if self._right:
            post(self._right.widget, visible=right)
        post(self._y.widget, label_offset=f"{50 + more}px")

    def _make_marks(self, plot: Plot) -> None:
        """Each when it is first needed, since even an empty mark slows every change of the axes."""
        others = [mark for mark in self.widget.marks[1:] if mark not in self._marks.values()]
        for name, mark in plot.marks.items():
            if name not in self._marks:
                y = self._right if self._right and plot.axis_of(mark) is plot.right else self._y
                self._marks[name] = marks.make(mark, self._x.scale, y.scale, self.widget.scale_y)
                self._layers[name] = mark.layer
                if name in self._wiring:
                    self._wiring[name](self._marks[name])
        self.widget.marks = [
            self._description,  # first, or bqplot would make it anew, and the figure would briefly have no name
            *(self._marks[name] for name in sorted(self._marks, key=self._layers.__getitem__)),
            *others,
        ]

    def _draw_legend(self, plot: Plot) -> None:
        count = 1 + len([entry for entry in plot.legend if entry])
        if new := [
            self._label("", font_weight="normal" if k else "bold") for k in range(len(self._legend), count)
        ]:
            self._legend += new
            self.widget.marks = [*self.widget.marks, *new]
        for label, state in self._legend_states(plot).items():
            post(label, **state)

    def _legend_states(self, plot: Plot) -> States:
        """Every digit is as wide as any other, so a number that changes moves its neighbours only when it grows."""
        texts = [(plot.title, INK)] + [
            (f"{pen.sample[: 2 if self._narrow else None].strip()} {name}", pen.colour)
            if isinstance(pen, Pen)
            else (name, pen)
            for name, pen in filter(None, plot.legend)
        ]
        offset, size = -56.0, 11.5 if self._narrow else 13.5
        states: States = {}
        for label, (content, colour) in zip(
            self._legend, texts + [("", INK)] * len(self._legend), strict=False
        ):
            place = int(offset) if content else 0
            states[label] = {
                "text": np.array([content]),
                "colors": [colour],
                "x_offset": place,
                "default_size": size,
            }
            width = sum(
                11.5 if c in "━─■█mwMW<>=◀▶%" else 4.5 if c in " ijlt,.|()•" else 8.3 for c in content
            )
            offset += (7 if self._narrow else 13) + width * (1.08 if len(states) == 1 else 1) * size / 13.5
        return states

    def _label(self, text: str, **traits: object) -> bq.Label:
        scales = {"x": self.widget.scale_x, "y": self.widget.scale_y}
        return bq.Label(
            x=[0.0], y=[1.0], text=[text], scales=scales, y_offset=-14, apply_clip=False, **traits
        )
