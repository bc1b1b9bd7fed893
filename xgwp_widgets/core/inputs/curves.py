"""The built-in potentials."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from .. import checks
from .potential import Potential, Series


@dataclass(frozen=True)
class _Curve(Potential):
    """A potential whose fields are all real numbers."""

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, checks.real(field.name, getattr(self, field.name)))

    @property
    def parameters(self) -> dict[str, float]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _exp(x: Any) -> Any:
    """The classical path is stepped in plain floats, on which math is ten times quicker than numpy."""
    return math.exp(x) if type(x) is float else np.exp(x)


@dataclass(frozen=True)
class Morse(_Curve):
    """U = D [1 − exp(−β (x − x_m))]².

    >>> float(Morse(D=10, beta=0.02, x_m=60).derivative(60, 2))
    0.008
    """

    D: float
    beta: float
    x_m: float

    def _derivative(self, x: Any, order: int) -> Any:
        e = np.exp(self.beta * (self.x_m - x))
        if order == 0:
            return self.D * (1 - e) ** 2
        return self.D * np.float64(-self.beta) ** order * e * (2.0**order * e - 2)

    def _local(self, x: Any, width: float) -> tuple[Any, Any, Any]:
        beta = self.beta
        e = _exp(beta * (self.x_m - x))
        rise, force = 1 - e, 2 * self.D * beta * e
        return self.D * rise * rise, force * rise, beta * force * (e - rise)

    def _series(self) -> Series:
        return Series(exponentials=((self.D, 2 * self.beta, self.x_m), (-2 * self.D, self.beta, self.x_m)))


@dataclass(frozen=True)
class Exponential(_Curve):
    """U = A exp(−β (x − x_ref))."""

    A: float
    beta: float
    x_ref: float = 0.0

    def _derivative(self, x: Any, order: int) -> Any:
        return self.A * np.float64(-self.beta) ** order * np.exp(self.beta * (self.x_ref - x))

    def _local(self, x: Any, width: float) -> tuple[Any, Any, Any]:
        value = self.A * _exp(self.beta * (self.x_ref - x))
        return value, -self.beta * value, self.beta * self.beta * value

    def _series(self) -> Series:
        return Series(exponentials=((self.A, self.beta, self.x_ref),))


@dataclass(frozen=True)
class Harmonic(_Curve):
    """U = k (x − center)² / 2. A negative k gives the inverted oscillator."""

    k: float
    center: float = 0.0

    def _derivative(self, x: Any, order: int) -> Any:
        return self._local(x, 1.0)[order] if order < 3 else np.zeros_like(x)

    def _local(self, x: Any, width: float) -> tuple[Any, Any, Any]:
        offset = x - self.center
        return 0.5 * self.k * offset * offset, self.k * offset, self.k + 0 * offset

    def _series(self) -> Series:
        return Series(degree=2)


@dataclass(frozen=True)
class LennardJones(_Curve):
    """U = C1 / x¹² − C2 / x⁶."""

    C1: float
    C2: float

    def _derivative(self, x: Any, order: int) -> Any:
        repulsion = self.C1 * float(math.perm(order + 11, order))
        attraction = self.C2 * float(math.perm(order + 5, order))
        return (repulsion / x**6 - attraction) * (-1 / x) ** (order + 6)

    def _local(self, x: Any, width: float) -> tuple[Any, Any, Any]:
        sixth = x**-6
        repulsion, attraction = self.C1 * sixth * sixth, self.C2 * sixth
        slope = (6 * attraction - 12 * repulsion) / x
        return repulsion - attraction, slope, (156 * repulsion - 42 * attraction) / (x * x)


@dataclass(frozen=True)
class Polynomial(Potential):
    """U = c0 + c1 x + c2 x² + …, lowest power first."""

    coefficients: Sequence[Any]

    def __post_init__(self) -> None:
        values = checks.vector("coefficients", self.coefficients)
        object.__setattr__(self, "coefficients", tuple(values.tolist()))

    @property
    def parameters(self) -> dict[str, float]:
        return {f"c{power}": value for power, value in enumerate(self.coefficients)}

    def _replace(self, parameters: dict[str, float]) -> Potential:
        return Polynomial(list((self.parameters | parameters).values()))

    def _derivative(self, x: Any, order: int) -> Any:
        return polynomial.polyval(x, polynomial.polyder(self.coefficients, order))

    def _local(self, x: Any, width: float) -> tuple[Any, Any, Any]:
        value = slope = half_curvature = 0 * x
        for coefficient in reversed(self.coefficients):
            half_curvature = half_curvature * x + slope
            slope = slope * x + value
            value = value * x + coefficient
        return value, slope, 2 * half_curvature

    def _series(self) -> Series:
        return Series((self,), len(self.coefficients) - 1)
