"""A plot as data: its axes, its marks and its legend."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from ..base.checks import Array, frozen
from .axis import Axis
from .style import Pen, rgb

NOTHING = frozen(np.zeros(0))


class Fill(NamedTuple):
    region: Literal["bottom", "inside"]
    opacity: float


class Curve(NamedTuple):
    """One with a ``name`` goes into the plot's columns. Only one with ``gaps`` may be undefined in places.

    With a row of x and y for each, it is several lines.
    """

    pen: Pen
    x: Array = NOTHING
    y: Array = NOTHING
    name: str = ""
    fill: Fill | None = None
    on_right_axis: bool = False
    gaps: bool = False
    layer: int = 0


class Points(NamedTuple):
    colour: str
    size: int
    x: Array = NOTHING
    y: Array = NOTHING
    marker: str = "circle"
    layer: int = 0


class Texts(NamedTuple):
    """A short text at each point: in black on a coloured cell, or ``beside`` the point in the page's own ink.

    Those are on its right, unless they are ``centred``.
    """

    x: Array = NOTHING
    y: Array = NOTHING
    text: Array = NOTHING
    beside: bool = False
    centred: bool = False
    layer: int = 0


class VerticalLine(NamedTuple):
    """Across the whole plot. It is not drawn while x is None."""

    pen: Pen
    x: float | None = None
    layer: int = 0


class Band(NamedTuple):
    """A shaded range of x, which shows only if it has a width."""

    low: float
    high: float
    layer: int = 0


class Image(NamedTuple):
    """Colours from 0 to 1, of shape (len(y), len(x), 4), centred on evenly spaced x and y."""

    rgba: Array = NOTHING
    x: Array = NOTHING
    y: Array = NOTHING
    layer: int = 0

    @property
    def edges(self) -> tuple[Array, Array]:
        """Where the first pixel begins and the last ends, along x and along y."""
        x, y = (own[[0, -1]] + (own[1] - own[0]) * np.array([-0.5, 0.5]) for own in (self.x, self.y))
        return x, y

    @classmethod
    def shaded(cls, colour: str, opacity: Array, x: Array, y: Array) -> "Image":
        """In one colour, behind all curves. ``opacity`` has a row for each y."""
        return cls(np.stack(np.broadcast_arrays(*rgb(colour), opacity), axis=-1), x, y, layer=-3)


Mark = Curve | Points | Texts | VerticalLine | Band | Image
#: A text with its pen, or with a colour alone. None stands for no entry.
LegendEntry = tuple[str, Pen | str] | None


def legend_of(curves: Mapping[str, Curve]) -> list[LegendEntry]:
    """An entry for each curve that has a name and some points."""
    return [(curve.name, curve.pen) for curve in curves.values() if curve.name and curve.x.size]


@dataclass(frozen=True, eq=False)
class Plot:
    """A picture gives the same ``marks``, by the same names, at every time. A name keeps its style for good.

    They are painted by ``layer``, and within a layer in their order.
    """

    title: str
    x: Axis
    y: Axis
    marks: Mapping[str, Mark]
    legend: Sequence[LegendEntry] = ()
    right: Axis | None = None
    #: The numbers behind the picture, where its named curves are not those.
    table: Mapping[str, Array] | None = field(default=None, repr=False)
    #: A sentence on what it shows, where ``describe`` could not tell that from its named curves. Warnings are added to it.
    words: str = ""
    #: Whether one unit is as long along x as along y. The ratio of their spans must then be the same at every time.
    equal: bool = False

    @property
    def ratio(self) -> float | None:
        """The width that the data must have, over their height. None if any will do."""
        return float((self.x.high - self.x.low) / (self.y.high - self.y.low)) if self.equal else None

    def with_marks(self, **marks: Mark) -> "Plot":
        return replace(self, marks={**self.marks, **marks})

    def axis_of(self, mark: Mark) -> Axis:
        return self.right if self.right and isinstance(mark, Curve) and mark.on_right_axis else self.y

    def columns(self) -> dict[str, Array]:
        """The numbers on show, under headings that carry their units."""
        if self.table is not None:
            return dict(self.table)
        columns: dict[str, Array] = {}
        last = NOTHING
        for curve in self.marks.values():
            if isinstance(curve, Curve) and curve.name and curve.x.size:
                if not np.array_equal(curve.x, last):
                    columns[self.x.label + (f" for {curve.name}" if columns else "")] = last = curve.x
                columns[f"{curve.name}: {self.axis_of(curve).label}"] = curve.y
        return columns


#: What one panel shows at one time.
Plots = tuple[Plot, ...]
