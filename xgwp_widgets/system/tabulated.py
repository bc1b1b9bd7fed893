"""A potential through a table of points."""

import bisect
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.units import MOLECULAR, SCALED, UNITS, Units, suffix
from ..io.files import Source
from ..io.tables import read_points
from .potential import Expansion, Potential

LEAST_POINTS = 4


class Tabulated(Potential):
    """A cubic spline through the points, which may come in any order.

    Beyond an end that is a wall, the curve goes on as a parabola. Beyond any other end, it levels off
    exponentially. A run warns with ``ExtrapolationWarning`` when the packet gets there.

    With ``units``, the curve remembers them and is converted for a run in others. Without, its numbers
    are taken in the units of the run.
    """

    def __init__(self, x: ArrayLike, values: ArrayLike, *, units: Units | None = None) -> None:
        from scipy.interpolate import CubicSpline  # slow to import

        xs, us = checks.vector("x", x), checks.vector("values", values)
        if len(xs) != len(us):
            raise ValueError(f"x and values must have the same length, got {len(xs)} and {len(us)}")
        self._x, self._u = _ordered(xs, us, range(len(xs)), "entries")
        self._units = None if units is None else checks.instance("units", units, Units)
        self._offset = float(self._u.min())  # total energies dwarf their own differences
        with np.errstate(all="ignore"):
            self._spline = CubicSpline(self._x, self._u - self._offset)
        self._ends = self._end(0, -1), self._end(-1, 1)

    @classmethod
    def read(
        cls,
        path: Source,
        columns: int | str | Sequence[int | str] | None = None,
        length: str | None = None,
        energy: str | None = None,
        units: Units = MOLECULAR,
        *,
        lines: tuple[int, int] | None = None,
    ) -> "Tabulated":
        """Read a text table, as a program or a spreadsheet saved it.

        Parameters
        ----------
        path
            A path, an open file, or its bytes.
        columns
            The position and energy columns, or the energy column alone: names, or indices from 0.
        length, energy
            The file's units, such as "bohr" and "hartree". Needed where the file does not state them.
        units
            The units to convert to. With ``SCALED``, the numbers are taken as they stand.
        lines
            The first and last line of the table, counted from 1, where the file holds more than one.
        """
        checks.instance("units", units, Units)
        points = read_points(path, columns, lines)
        x, u = _ordered(points.x, points.values, points.line_numbers, "lines")
        if units == SCALED:
            if length or energy:
                raise ValueError(
                    "length and energy must be left out with scaled units, which convert nothing"
                )
            return cls(x, u, units=units)
        return cls(x, u, units=points.units(length, energy))._in_units(units, relabel=True)

    @property
    def x(self) -> Array:
        return self._x

    @property
    def values(self) -> Array:
        return self._u

    @property
    def units(self) -> Units | None:
        return self._units

    def _in_units(self, units: Units, relabel: bool = False) -> "Tabulated":
        own = self._units
        if own is None or ((own.length, own.energy) == (units.length, units.energy) and not relabel):
            return self
        if SCALED in (own, units):
            raise ValueError(
                f"units must be convertible from the table's own ({own.length}, {own.energy}), got "
                f"({units.length}, {units.energy}): pass units=curve.units, and a mass in them"
            )
        length, energy = (
            UNITS[q][getattr(own, q)][0] / UNITS[q][getattr(units, q)][0] for q in ("length", "energy")
        )
        return Tabulated(self._x * length, self._u * energy, units=units)

    def _domain(self) -> tuple[float, float]:
        return float(self._x[0]), float(self._x[-1])

    def _corners(self, x: Array) -> None:
        return None

    def _end(self, index: int, outward: int) -> tuple[float, float, float]:
        """Slope and curvature going outward, and the length over which to level off, or 0 for a wall."""
        x, span = self._x[index], float(self._x[-1] - self._x[0])
        slope, curvature = outward * float(self._spline(x, 1)), float(self._spline(x, 2))
        if (
            slope > 0
            and curvature > -0.5 * slope / span
            and slope * span > 0.5 * (self._u[index] - self._offset)
        ):
            return slope, max(curvature, 0.0), 0.0
        decay = -slope / curvature if curvature else math.inf
        return slope, curvature, decay if 0 < decay < span else span / 10

    def _derivative(self, x: Array, order: int) -> Array:
        low, high = self._domain()
        result = self._spline(np.clip(x, low, high), order) if order < 4 else np.zeros(np.shape(x))
        for s, outward, (slope, curvature, decay) in zip(
            (low - x, x - high), (-1, 1), self._ends, strict=True
        ):
            if (beyond := s > 0).any():
                s = np.maximum(s, 0)
                if decay:
                    tail: Numbers = (
                        -slope
                        * decay
                        * (np.expm1(-s / decay) if order == 0 else np.exp(-s / decay) / (-decay) ** order)
                    )
                else:
                    tail = (s * (slope + 0.5 * curvature * s), slope + curvature * s, curvature, 0.0)[
                        min(order, 3)
                    ]
                result = np.where(beyond, tail * outward**order + (result if order == 0 else 0), result)
        return result + self._offset if order == 0 else result

    def _expansion(self, length: float, energy: float) -> Expansion:
        on_arrays = super()._expansion(length, energy)

        def expand(x: Numbers, t: Numbers) -> tuple[Numbers, Numbers, Numbers]:
            if type(x) is not float or not self._x[0] <= x * length < self._x[-1]:
                return on_arrays(x, t)
            piece = bisect.bisect_right(self._x, x * length) - 1
            (a, b, c, d), s = self._spline.c[:, piece].tolist(), x * length - float(self._x[piece])
            value, slope = ((a * s + b) * s + c) * s + d + self._offset, (3 * a * s + 2 * b) * s + c
            return value / energy, slope * length / energy, (6 * a * s + 2 * b) * length * length / energy

        return expand

    def __repr__(self) -> str:
        unit = suffix("length", self._units) if self._units else ""
        return f"Tabulated({len(self._x)} points from {self._x[0]:g} to {self._x[-1]:g}{unit})"

    def __eq__(self, other: object) -> bool:
        return other is self or (
            isinstance(other, Tabulated)
            and self._units == other._units
            and np.array_equal(self._x, other._x)
            and np.array_equal(self._u, other._u)
        )

    def __hash__(self) -> int:
        return hash((len(self._x), self._offset))


def _ordered(x: Array, u: Array, places: Sequence[int], what: str) -> tuple[Array, Array]:
    """The points by rising x, with exact repeats dropped."""
    order = np.argsort(x, kind="stable")
    x, u = x[order], u[order]
    repeated = x[1:] == x[:-1]
    if (conflicts := np.flatnonzero(repeated & (u[1:] != u[:-1]))).size:
        k = conflicts[0]
        raise ValueError(
            f"{what} {places[order[k]]} and {places[order[k + 1]]} give different energies at x = {x[k]:g}, "
            f"{u[k]} and {u[k + 1]}: remove one"
            + (", or choose one table with lines=(first, last)" if what == "lines" else "")
        )
    keep = np.append(True, ~repeated)
    if keep.sum() < LEAST_POINTS:
        raise ValueError(f"a table must have at least {LEAST_POINTS} different x, got {keep.sum()}")
    return checks.frozen(x[keep]), checks.frozen(u[keep])
