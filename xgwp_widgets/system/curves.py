"""The built-in curves."""

import math
from dataclasses import dataclass, fields

import numpy as np

from ..base import checks
from ..base.checks import Array, Numbers
from ..formula.jets import Jet
from .potential import ClosedForm, Expansion, Potential


@dataclass(frozen=True)
class Curve(Potential):
    """A potential whose fields are all real numbers."""

    def __post_init__(self) -> None:
        checks.attributes(self, checks.real, *self.parameters)

    @property
    def parameters(self) -> dict[str, float]:
        """Its arguments, by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _exp(x: Numbers) -> Numbers:
    """The trajectory is stepped in plain floats, on which math is ten times quicker than numpy."""
    return math.exp(x) if type(x) is float else np.exp(x)


@dataclass(frozen=True)
class Morse(Curve):
    """U = D [1 − exp(−β (x − x_m))]².

    Parameters
    ----------
    D
        The depth of the well, an energy.
    beta
        β, in 1/length.
    x_m
        The position of the minimum, a length.

    Examples
    --------
    >>> float(Morse(D=10, beta=0.02, x_m=60).derivative(60, 2))  # the force constant, 2 D β²
    0.008
    """

    D: float
    beta: float
    x_m: float

    def _derivative(self, x: Array, order: int) -> Array:
        e = np.exp(self.beta * (self.x_m - x))
        if order == 0:
            return self.D * (1 - e) ** 2
        return self.D * np.float64(-self.beta) ** order * e * (2.0**order * e - 2)

    def _expansion(self, length: float, energy: float) -> Expansion:
        depth, beta, x_m = self.D / energy, self.beta * length, self.x_m / length

        def expand(x: Numbers, t: Numbers) -> Jet:
            e = _exp(beta * (x_m - x))
            rise, force = 1 - e, 2 * depth * beta * e
            return depth * rise * rise, force * rise, beta * force * (e - rise)

        return expand

    def _closed_form(self) -> ClosedForm:
        repulsion, attraction = (self.D, 2 * self.beta, self.x_m), (-2 * self.D, self.beta, self.x_m)
        return ClosedForm(exponentials=(repulsion, attraction))


@dataclass(frozen=True)
class Exponential(Curve):
    """U = A exp(−β (x − x_ref)).

    Parameters
    ----------
    A
        The energy at ``x_ref``.
    beta
        β, in 1/length. With A and β positive, the force is towards larger x.
    x_ref
        A position.

    Examples
    --------
    >>> float(Exponential(A=3, beta=2).derivative(0))  # −β A
    -6.0
    """

    A: float
    beta: float
    x_ref: float = 0.0

    def _derivative(self, x: Array, order: int) -> Array:
        return self.A * np.float64(-self.beta) ** order * np.exp(self.beta * (self.x_ref - x))

    def _expansion(self, length: float, energy: float) -> Expansion:
        height, beta, x_ref = self.A / energy, self.beta * length, self.x_ref / length

        def expand(x: Numbers, t: Numbers) -> Jet:
            value = height * _exp(beta * (x_ref - x))
            return value, -beta * value, beta * beta * value

        return expand

    def _closed_form(self) -> ClosedForm:
        return ClosedForm(exponentials=((self.A, self.beta, self.x_ref),))


@dataclass(frozen=True)
class Harmonic(Curve):
    """U = k (x − center)² / 2.

    Parameters
    ----------
    k
        The force constant m ω², in energy/length². A negative one gives the inverted oscillator.
    center
        The position of the minimum, a length.

    Examples
    --------
    >>> float(Harmonic(k=4, center=1)(3))
    8.0
    """

    k: float
    center: float = 0.0

    def _derivative(self, x: Array, order: int) -> Array:
        return self._expansion(1.0, 1.0)(x, 0.0)[order] if order < 3 else np.zeros_like(x)

    def _expansion(self, length: float, energy: float) -> Expansion:
        k, center = self.k * length * length / energy, self.center / length

        def expand(x: Numbers, t: Numbers) -> Jet:
            offset = x - center
            return 0.5 * k * offset * offset, k * offset, k + 0 * offset

        return expand

    def _closed_form(self) -> ClosedForm:
        return ClosedForm(degree=2)


class _Flat(Curve):
    """The same at every x."""

    def _derivative(self, x: Array, order: int) -> Array:
        return np.full(x.shape, 0.0 if order else next(iter(self.parameters.values())))

    def _closed_form(self) -> ClosedForm:
        return ClosedForm()


@dataclass(frozen=True)
class Constant(_Flat):
    """A number that stands for a curve or a coupling."""

    V: float


@dataclass(frozen=True)
class Dipole(_Flat):
    """A number that multiplies a pulse."""

    dipole: float


@dataclass(frozen=True)
class LennardJones(Curve):
    """U = C1 / x¹² − C2 / x⁶.

    Parameters
    ----------
    C1
        The repulsion 4 ε σ¹², in energy × length¹², for a well of depth ε that crosses 0 at x = σ.
    C2
        The attraction 4 ε σ⁶, in energy × length⁶.

    Examples
    --------
    >>> round(float(LennardJones(C1=4, C2=4)(2 ** (1 / 6))), 9)  # the minimum, −ε
    -1.0
    """

    C1: float
    C2: float

    def _derivative(self, x: Array, order: int) -> Array:
        repulsion = self.C1 * float(math.perm(order + 11, order))
        attraction = self.C2 * float(math.perm(order + 5, order))
        sixth = 1 / (x * x * x) ** 2  # a general power of a negative x takes ten times as long
        return (repulsion * sixth - attraction) * sixth * (-1 / x) ** order

    def _expansion(self, length: float, energy: float) -> Expansion:
        c1, c2 = self.C1 / energy, self.C2 / energy

        def expand(x: Numbers, t: Numbers) -> Jet:
            sixth = (x * length) ** -6
            repulsion, attraction = c1 * sixth * sixth, c2 * sixth
            slope = (6 * attraction - 12 * repulsion) / x
            return repulsion - attraction, slope, (156 * repulsion - 42 * attraction) / (x * x)

        return expand
