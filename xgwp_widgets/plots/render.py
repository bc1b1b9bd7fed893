"""Rendering plots with matplotlib, which is loaded only when a figure is asked for."""

import io
import math
import textwrap
from collections.abc import Sequence

import numpy as np

from .axis import Axis
from .plot import Band, Curve, Image, Mark, Plot, Points, Texts, VerticalLine
from .style import GREY, Pen

try:
    from matplotlib import figure
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.text import Text
except ImportError as error:
    raise ImportError(
        "figures need matplotlib: pip install matplotlib, or install this package's plot extra"
    ) from error

_DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "dash_dotted": "-."}
_MARKERS = {"circle": "o", "diamond": "D", "cross": "P"}
_POINTS_PER_PIXEL = 0.7
_PANEL_SIZE, _ALONE_SIZE, _STAGE_HEIGHT = (3.9, 2.9), (7.0, 4.2), 3.4  # in inches
_CAPTION_HEIGHT, _LEGEND_HEIGHT = 0.5, 18  # in inches, and in points
_MOST_COLUMNS, _TICKS_ALONG = 3, 7
_LETTERS_PER_INCH = 11.5  # of the caption


class Figure(figure.Figure):
    """It shows in a notebook whether or not pyplot is in use, and pyplot never keeps it alive."""

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=100)
        return buffer.getvalue()


class Sheet:
    """A figure with a place for each of these plots. With ``stage``, the first has a row to itself."""

    def __init__(self, plots: Sequence[Plot], stage: bool = False) -> None:
        small = len(plots) - stage
        columns = 2 if small == 4 else max(1, min(small, _MOST_COLUMNS))
        heights = [_STAGE_HEIGHT] * stage + [_PANEL_SIZE[1]] * math.ceil(small / columns)
        size = max(_PANEL_SIZE[0] * columns, _ALONE_SIZE[0]), sum(heights) + _CAPTION_HEIGHT
        self.figure = Figure(_ALONE_SIZE if len(plots) == 1 else size, layout="constrained")
        cells = self.figure.add_gridspec(len(heights), columns, height_ratios=heights)
        self._axes = []
        for k, plot in enumerate(plots):
            row, column = divmod(k - stage, columns)
            left = self.figure.add_subplot(cells[0, :] if k < stage else cells[row + stage, column])
            self._axes.append((left, left.twinx() if plot.right else left))

    def show(self, plots: Sequence[Plot], caption: str) -> Figure:
        for axes in self.figure.axes:
            for artist in *axes.lines, *axes.patches, *axes.collections, *axes.texts, *axes.images:
                artist.remove()
        for (left, right), plot in zip(self._axes, plots, strict=True):
            _draw(left, right, plot)
        # Wrapped here, since matplotlib's own wrapping parses $…$ whatever it is told.
        width = int(_LETTERS_PER_INCH * self.figure.get_figwidth())
        lines = (textwrap.fill(line, width, break_on_hyphens=False) for line in caption.splitlines())
        self.figure.suptitle("\n".join(lines), fontsize=11)
        for text in self.figure.findobj(Text):  # any of them may hold a name that a user chose
            text.set_parse_math(False)
        return self.figure


def figure_of(plot: Plot, caption: str) -> Figure:
    return Sheet([plot]).show([plot], caption)


def _draw(axes: Axes, right: Axes, plot: Plot) -> None:
    for order, mark in enumerate(sorted(plot.marks.values(), key=lambda mark: mark.layer)):
        axis = plot.axis_of(mark)
        _mark(axes if axis is plot.y else right, mark, axis, 2 + order / 100)
    axes.set_aspect("equal" if plot.equal else "auto")
    axes.set_xlim(*plot.x.limits)
    axes.set_xlabel(plot.x.label)
    values, names = plot.x.tick_marks_along(_TICKS_ALONG)
    axes.set_xticks(
        values, [names[int(value)] if names else f"{value:.10g}".replace("-", "−") for value in values]
    )
    for own, up in (axes, plot.y), (right, plot.right):
        if up:
            own.set_ylim(*up.limits)
            own.set_ylabel(up.label)
            values, names = up.tick_marks(6)
            if names:
                own.set_yticks(values, [names[int(value)] for value in values])
            else:
                own.ticklabel_format(axis="y", useOffset=False)  # an offset would sit on the legend
    if plot.x.grid:
        axes.grid(alpha=0.2)
    entries = [(name, pen) for name, pen in filter(None, plot.legend) if name]
    room = _LEGEND_HEIGHT if entries else None
    axes.set_title(plot.title, loc="left", fontsize=10, fontweight="bold", y=1, pad=room)
    if entries:
        _legend(axes, entries)


def _legend(axes: Axes, entries: list[tuple[str, Pen | str]]) -> None:
    """In one line above the axes, where it hides nothing."""
    pens = [pen if isinstance(pen, Pen) else Pen(pen, width=0) for _, pen in entries]
    legend = axes.legend(
        [Line2D([], [], **_stroke(pen)) for pen in pens],
        [name for name, _ in entries],
        labelcolor=[pen.colour for pen in pens],
        handlelength=1.6 if any(pen.width for pen in pens) else 0,
        fontsize=8,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=len(entries),
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0.4,
        frameon=False,
    )
    legend.set_in_layout(False)


def _stroke(pen: Pen) -> dict:
    return {"color": pen.colour, "linestyle": _DASHES[pen.dashes], "linewidth": _POINTS_PER_PIXEL * pen.width}


def _mark(axes: Axes, mark: Mark, axis: Axis, order: float) -> None:
    match mark:
        case Curve() if mark.x.size:
            y = axis.heights(mark.y)
            axes.plot(mark.x.T, y.T, zorder=order, label=mark.name, **_stroke(mark.pen))
            if mark.fill:
                x = mark.x
                if mark.fill.region == "bottom":
                    x, y = np.r_[x[0], x, x[-1]], np.r_[axis.low, y, axis.low]
                axes.fill(x, y, color=mark.pen.colour, alpha=mark.fill.opacity, linewidth=0, zorder=order)
        case Points() if mark.x.size:
            size, marker = mark.size * _POINTS_PER_PIXEL**2, _MARKERS[mark.marker]
            axes.scatter(mark.x, axis.heights(mark.y), size, mark.colour, marker=marker, zorder=order)
        case Texts():
            align = "left" if mark.beside and not mark.centred else "center"
            for at, height, text in zip(mark.x, mark.y, mark.text, strict=True):
                axes.text(at, height, text, ha=align, va="center", fontsize=8, zorder=order)
        case VerticalLine(x=x) if x is not None:
            axes.axvline(x, zorder=order, **_stroke(mark.pen))
        case Band(low=low, high=high) if low < high:
            axes.axvspan(low, high, color=GREY, alpha=0.25, linewidth=0, zorder=order)
        case Image() if mark.rgba.size:
            (left, right), (low, high) = mark.edges
            extent = left, right, low, high
            axes.imshow(mark.rgba.clip(0, 1), extent=extent, origin="lower", aspect="auto", zorder=order)
