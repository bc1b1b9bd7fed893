"""A potential through a table of points."""

import bisect
import copy
import math
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.lazy import lazy
from ..base.units import ATOMIC, MOLECULAR, SCALED, TABLE_UNITS, Units, size_of, suffix
from ..base.warnings import AccuracyWarning
from ..formula.jets import Jet, horner
from ..io.files import Source
from ..io.table_columns import Columns
from ..io.table_units import Kind
from ..io.tables import Points, read_points
from . import interpolation
from .potential import Expansion, Potential, leaves, weighted_terms
from .table_points import file_points, given_points, sign_flips

#: The rise beyond an end of a table, or its derivative of some order, at the distance s from that end.
_Continuation = Callable[[Array, int], Numbers]


def _wall(slope: float, curvature: float, s: Array, order: int) -> Numbers:
    return (s * (slope + 0.5 * curvature * s), slope + curvature * s, curvature, 0.0)[min(order, 3)]


def _levelling(slope: float, decay: float, s: Array, order: int) -> Numbers:
    return -slope * decay * (np.expm1(-s / decay) if order == 0 else np.exp(-s / decay) / (-decay) ** order)


class Tabulated(Potential):
    """A spline through the points, which may come in any order.

    It is cubic, unless a quintic or a spline in log x is clearly better at predicting points that are left out.
    Beyond an end that is a wall, the curve goes on as a parabola. Beyond any other end, it levels off
    exponentially. A run or a level warns with ``ExtrapolationWarning`` when it gets there.

    Parameters
    ----------
    x, values
        At least four positions, and the energy or the dipole moment at each.
    units
        Theirs. The curve is then converted for a run in others. Without, its numbers are in the units of the run.
    dipole
        "debye" or "au", if the values are dipole moments. They are converted to debye, which is what a ``Laser``
        multiplies. With any other field in a run in bohr and hartree, they are in atomic units.

    Examples
    --------
    >>> round(float(Tabulated([-2, -1, 0, 1, 2], [4, 1, 0, 1, 4])(1.5)), 9)  # x²
    2.25
    """

    def __init__(
        self, x: ArrayLike, values: ArrayLike, *, units: Units | None = None, dipole: str | None = None
    ) -> None:
        self._fit(*given_points("x", x, values, "dipole" if dipole else "energy"), None)
        self._units = None if units is None else checks.instance("units", units, Units)
        self._dipole = None if dipole is None else checks.choice("dipole", dipole, TABLE_UNITS["dipole"])

    def _fit(self, x: Array, u: Array, choice: interpolation.Choice | None) -> None:
        vars(self).pop("_flips", None)
        self._x, self._u = checks.frozen(x), checks.frozen(u)
        self._offset = float(u.min())  # total energies dwarf their own differences
        with np.errstate(all="ignore"):
            self._choice = choice or interpolation.choose(x, u - self._offset)
            self._spline = interpolation.spline(x, u - self._offset, self._choice.kind)
        self._ends = self._end(0, -1), self._end(-1, 1)

    def _refitted(self, x: Array, u: Array, choice: interpolation.Choice | None) -> "Tabulated":
        changed = copy.copy(self)
        changed._fit(x, u, choice)
        return changed

    @classmethod
    def read(
        cls,
        path: Source,
        columns: Columns = None,
        length: str | None = None,
        energy: str | None = None,
        units: Units = MOLECULAR,
        *,
        dipole: str | None = None,
        lines: tuple[int, int] | None = None,
        sheet: str | None = None,
    ) -> "Tabulated":
        """Read a text table or an .xlsx workbook, as a program or a spreadsheet saved it.

        Parameters
        ----------
        path
            A path, an open file, or its bytes.
        columns
            The position and energy columns, or the energy column alone: names, or indices from 0.
            For turning points, (inner, outer, energy).
        length, energy
            The file's units, such as "bohr" and "hartree". Needed where the file does not state them.
        units
            The units to convert to. With ``SCALED``, the numbers are taken as they stand.
        dipole
            "debye" or "au", in place of ``energy``, for a table of dipole moments. Needed where the file does not
            both call them that and state their unit.
        lines
            The first and last line of the table, counted from 1, where the file holds more than one.
        sheet
            The name of a workbook's sheet, where several hold numbers.

        Examples
        --------
        >>> curve = Tabulated.read(b"R (bohr), E (hartree)\\n1, 1\\n2, 0\\n3, 0.5\\n4, 0.7")
        >>> round(float(curve.x[0]), 4), round(float(curve.values[0]), 2)  # in Å and eV
        (0.5292, 27.21)
        """
        checks.instance("units", units, Units)
        if energy is not None and dipole is not None:
            raise ValueError("give energy for a table of energies or dipole for one of dipoles, and not both")
        kind: Kind | None = "dipole" if dipole is not None else None if energy is None else "energy"
        points = read_points(path, columns, lines, sheet, kind)
        table = from_points(points, length, energy if dipole is None else dipole, units)[0]
        if points.kind == "dipole" and (words := flip_warning(table)):
            warnings.warn(words, AccuracyWarning, stacklevel=2)
        return table

    @property
    def x(self) -> Array:
        """The positions of the points, rising, in the length of ``units``."""
        return self._x

    @property
    def values(self) -> Array:
        """The energy at each of ``x``, in that of ``units``, or the dipole moment in the unit ``dipole``."""
        return self._u

    @property
    def units(self) -> Units | None:
        """Those of its points, or None if they are taken in the units of the run."""
        return self._units

    @property
    def dipole(self) -> str | None:
        """The unit of its values, if they are dipole moments."""
        return self._dipole

    def without_flips(self) -> "Tabulated":
        """A copy without the sudden flips of sign that computed dipoles and couplings have. A true zero crossing stays.

        Examples
        --------
        >>> Tabulated([1, 2, 3, 4, 5], [6, 5, -4, -3, 2]).without_flips().values.tolist()
        [6.0, 5.0, 4.0, 3.0, 2.0]
        """
        return self._refitted(self._x, self._u * np.cumprod(np.append(1, 1 - 2 * self._flips)), None)

    @lazy
    def _flips(self) -> Array:
        return sign_flips(self._x, self._u)

    def _in_units(self, units: Units, times_laser: bool = False) -> "Tabulated":
        """``times_laser`` says that a field in laboratory units multiplies it, and so takes it in debye."""
        own = self._units
        same = own is None or (own.length == units.length and (self._dipole or own.energy == units.energy))
        if times_laser and not (same or self._dipole):
            raise ValueError(
                "a table that was read as energies cannot be converted to serve as a laser's dipole. "
                "Read it with dipole='debye' or dipole='au'"
            )
        converted = self if same else self._converted(units)
        if units == SCALED:
            return converted
        atomic = (units.length, units.energy) == (ATOMIC.length, ATOMIC.energy)
        return converted._with_dipole("au" if atomic and not times_laser else "debye")

    def _as_numbers(self) -> "Tabulated":
        if not self._dipole:
            return self
        bare = copy.copy(self)
        bare._units = bare._dipole = None
        return bare

    def _with_dipole(self, unit: str) -> "Tabulated":
        if self._dipole is None or self._dipole == unit:
            return self
        size = TABLE_UNITS["dipole"][self._dipole][0] / TABLE_UNITS["dipole"][unit][0]
        converted = self._refitted(self._x, self._u * size, self._choice)
        converted._dipole = unit
        return converted

    def _converted(self, units: Units) -> "Tabulated":
        """In x, and in its values if they are energies."""
        own = self._units or units
        if SCALED in (own, units):
            raise ValueError(
                f"units must be convertible from the table's own ({own.length}, {own.energy}), got "
                f"({units.length}, {units.energy}): pass units=curve.units, and a mass in them"
            )
        length = size_of("length", own) / size_of("length", units)
        size = 1 if self._dipole else size_of("energy", own) / size_of("energy", units)
        converted = self._refitted(self._x * length, self._u * size, self._choice)
        converted._units = units
        return converted

    def _domain(self) -> tuple[float, float]:
        return float(self._x[0]), float(self._x[-1])

    def _corners(self, x: Array) -> None:
        return None

    def _end(self, index: int, outward: int) -> _Continuation:
        x, span = self._x[index], float(self._x[-1] - self._x[0])
        slope, curvature = outward * float(self._spline(x, 1)), float(self._spline(x, 2))
        is_steep = slope > 0 and slope * span > 0.5 * (self._u[index] - self._offset)
        if is_steep and curvature > -0.5 * slope / span:
            return partial(_wall, slope, max(curvature, 0.0))
        decay = -slope / curvature if curvature else math.inf
        return partial(_levelling, slope, decay if 0 < decay < span else span / 10)

    def _derivative(self, x: Array, order: int) -> Array:
        low, high = self._domain()
        result = self._spline(np.clip(x, low, high), order)
        for s, outward, continuation in zip((low - x, x - high), (-1, 1), self._ends, strict=True):
            if (beyond := s > 0).any():
                tail = continuation(np.maximum(s, 0), order) * outward**order
                result = np.where(beyond, tail + (result if order == 0 else 0), result)
        return result + self._offset if order == 0 else result

    def _expansion(self, length: float, energy: float) -> Expansion:
        on_arrays, knots, coefficients = super()._expansion(length, energy), self._spline.x, self._spline.c

        def expand(x: Numbers, t: Numbers) -> Jet:
            if type(x) is not float or not self._x[0] <= x * length < self._x[-1]:
                return on_arrays(x, t)
            piece = bisect.bisect_right(knots, x * length) - 1
            value, slope, curvature = horner(
                coefficients[:, piece].tolist(), x * length - float(knots[piece])
            )
            return (value + self._offset) / energy, slope * length / energy, curvature * length**2 / energy

        return expand

    def __repr__(self) -> str:
        unit = suffix("length", self._units) if self._units else ""
        what = f"dipoles in {self._dipole}" if self._dipole else "points"
        return f"Tabulated({len(self._x)} {what} from {self._x[0]:g} to {self._x[-1]:g}{unit})"

    def __eq__(self, other: object) -> bool:
        return other is self or (
            isinstance(other, Tabulated)
            and (self._units, self._dipole, self._choice.kind)
            == (other._units, other._dipole, other._choice.kind)
            and np.array_equal(self._x, other._x)
            and np.array_equal(self._u, other._u)
        )

    def __hash__(self) -> int:
        return hash((len(self._x), self._offset))


def from_points(points: Points, length: str | None, unit: str | None, units: Units) -> tuple[Tabulated, str]:
    """The curve in these units, and words on how it was read. ``unit`` is that of its energies or dipoles."""
    x, u = file_points(points, units == SCALED, bool(length or unit))
    if units == SCALED:
        curve, stated = Tabulated(x, u, units=units), None
    else:
        stated = points.units(length, unit)
        length, unit = stated[0].unit, stated[1].unit
        own, dipole = (Units(length), unit) if points.kind == "dipole" else (Units(length, unit), None)
        curve = Tabulated(x, u, units=own, dipole=dipole)._converted(units)._in_units(units)
    return curve, f"{points.describe(stated)} The spline is {curve._choice.kind}."


def tables_in(potential: Potential) -> list[Tabulated]:
    return [part for part in leaves(potential) if isinstance(part, Tabulated)]


def is_dipole(part: object) -> bool:
    return isinstance(part, Tabulated) and part.dipole is not None


def in_debye(part: Potential) -> Potential:
    """A table of dipoles in that unit. Anything else stays as it is."""
    return part._with_dipole("debye") if isinstance(part, Tabulated) else part


def flip_warning(table: Tabulated) -> str:
    """Nothing if its sign does not flip."""
    if not len(rows := np.flatnonzero(table._flips)):
        return ""
    unit, more = suffix("length", table.units or SCALED), f", and at {len(rows) - 1} more" * (len(rows) > 1)
    return (
        f"the table flips its sign between the rows at x = {table.x[rows[0]]:.4g} and {table.x[rows[0] + 1]:.4g}{unit}"
        f"{more}, as a computed dipole or coupling does when a wave function changes its sign. "
        "To give it one sign there, use table.without_flips()"
    )


def spline_kind(table: Tabulated) -> str:
    return table._choice.kind


def with_spline(table: Tabulated, kind: str) -> Tabulated:
    """With this kind of spline, as a saved result was solved with."""
    if checks.choice("spline", kind, interpolation.KINDS) == table._choice.kind:
        return table
    return table._refitted(table.x, table.values, interpolation.Choice(kind, table._choice.kind))


def doubt(potential: Potential, x: Array) -> Array:
    """How much higher U would be if each table had its rival spline. It is 0 beyond a table."""
    total = np.zeros(np.shape(x))
    for weight, table in weighted_terms(potential):
        if isinstance(table, Tabulated) and table._choice.rival:
            rival = interpolation.spline(table.x, table.values - table._offset, table._choice.rival)
            inside = np.clip(x, table.x[0], table.x[-1])
            total += weight * (rival(inside) - table._spline(inside))
    return total
