"""Coordinates other than the endless line, and what each makes of a potential."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base import checks
from ..base.checks import Array, Numbers
from . import interpolation
from .coupled import with_curves
from .potential import Potential, substituted
from .tabulated import Tabulated

#: Derived: a mean of exp(iφ) below this is rounding, and points nowhere.
_NO_DIRECTION = 1e-10
# A table goes round a ring if its ends are within this many spacings, and a repeated point within this share of its values.
_WIDEST_GAP, _MEETS = 2, 0.02
_ON_RING = "quintic", interpolation.PLAIN  # its spline there, and the rival


@dataclass(frozen=True)
class Ring:
    """x and x + ``period`` are one place, as for a rotor, a torsion or a pendulum.

    U is taken from −period/2 to period/2. For an angle, the mass is the moment of inertia.

    Parameters
    ----------
    period
        The circumference, a length. For an angle in radians it is 2π.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> rotor = xw.eigenstates(xw.Polynomial([0]), 5, coordinate=Ring())
    >>> abs(rotor.energies).round(6).tolist()  # m²/2, for m = 0, ±1, ±2
    [0.0, 0.5, 0.5, 2.0, 2.0]
    """

    period: float = 2 * math.pi

    def __post_init__(self) -> None:
        checks.attributes(self, checks.positive, "period")


@dataclass(frozen=True)
class Radial:
    """A distance r > 0. ψ is r R(r), and U gains the centrifugal term ħ² l(l + 1)/(2 m r²).

    Parameters
    ----------
    l
        The angular momentum quantum number: 0, 1, 2, …

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> xw.eigenstates(xw.Harmonic(1), 2, coordinate=Radial(l=1)).energies.round(6).tolist()  # 2n + l + 3/2
    [2.5, 4.5]
    """

    l: int = 0  # noqa: E741 - the physicist's name

    def __post_init__(self) -> None:
        object.__setattr__(self, "l", checks.integer("l", self.l, 0))


Coordinate = Ring | Radial


def as_coordinate(value: object) -> Coordinate | None:
    if value is not None and not isinstance(value, Coordinate):
        raise TypeError(
            f"coordinate must be Ring(period), Radial(l) or None for a line, got {checks.shown(value)}"
        )
    return value


def period_of(coordinate: Coordinate | None) -> float | None:
    return coordinate.period if isinstance(coordinate, Ring) else None


@dataclass(frozen=True)
class Centrifugal(Potential):
    """``strength``/r², and a hard wall up to r = 0."""

    strength: float

    def _derivative(self, x: Array, order: int) -> Array:
        inverse = 1 / np.where(x > 0, x, 1.0)
        outside = self.strength * math.factorial(order + 1) * (-inverse) ** order * inverse * inverse
        return np.where(x > 0, outside if self.strength else 0.0, np.inf)

    def _corners(self, x: Array) -> Array:
        return np.zeros(int(x[0] < 0 <= x[-1]))


def effective(potential: Potential, coordinate: Coordinate | None, kinetic: float) -> Potential:
    """The effective potential: with the centrifugal term on a radius, and periodic tables on a ring. ``kinetic`` is ħ²/m."""
    if isinstance(coordinate, Radial):
        term = Centrifugal(kinetic * coordinate.l * (coordinate.l + 1) / 2)
        return with_curves(potential, lambda curve: curve + term)
    if isinstance(coordinate, Ring):
        return substituted(potential, partial(_repeated, period=coordinate.period))
    return potential


def _repeated(part: Potential, period: float) -> Potential:
    """A table that goes once round a ring, from any x on, with its points a turn earlier and later too."""
    if not isinstance(part, Tabulated):
        return part
    x, u, spacing = part.x, part.values, np.diff(part.x).max()
    gap = x[0] + period - x[-1]
    twice = gap < np.diff(x).min() / 4  # its last point is its first again
    if not -spacing / 4 < gap < _WIDEST_GAP * spacing or (twice and abs(u[-1] - u[0]) > _MEETS * np.ptp(u)):
        return part
    x, u = x[: len(x) - int(twice)], u[: len(x) - int(twice)]
    turns = np.arange(-2, 2) - math.floor(x[0] / period - 0.5) - 1
    x, u = (x + period * turns[:, None]).ravel(), np.tile(u, len(turns))
    return part._refitted(x, u, interpolation.Choice(*_ON_RING))


def wrapped(x: Numbers, period: float | None) -> Array:
    """The same places, from −period/2 up to period/2. With no period they stay as they are."""
    return np.asarray(x - period * np.floor(x / period + 0.5) if period else x)


def circular_mean(x: Array, weights: Array, period: float) -> float:
    """Where the centre of mass lies, as seen from the middle of the ring. It is 0 if it lies in that middle."""
    centre = weights @ np.exp(2j * np.pi * x / period)
    return float(np.angle(centre)) * period / (2 * math.pi) if abs(centre) > _NO_DIRECTION else 0.0


def arcs(low: float, high: float, period: float | None) -> list[tuple[float, float]]:
    """The parts of the range on show that low < x < high covers. An infinite end stands for that range's own."""
    if period is None or math.isinf(low) or math.isinf(high):
        return [(low, high)]
    first = float(wrapped(low, period))
    last = first + min(high - low, period)
    return [(first, last), (first - period, last - period)]


def sum_of_images(
    function: Callable[[Array], Array], extent: tuple[float, float], period: float, x: Array
) -> Array:
    """Of a function that vanishes beyond its extent, at a flat array of x."""
    turns = np.arange(math.ceil((extent[1] - extent[0]) / period))
    images = function((extent[0] + (x - extent[0]) % period + period * turns[:, None]).ravel())
    return images.reshape(*images.shape[:-1], len(turns), len(x)).sum(axis=-2)
