"""The product of two potentials."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..base.checks import Array, Numbers
from ..base.units import Units
from . import naming
from .potential import Expansion, InTime, Potential, substituted
from .pulses import fields_in, profile_in_units
from .tabulated import as_numbers


def _times(first: Array, second: Array) -> Array:
    """A factor of 0 switches even a hard wall off, as it does in a formula."""
    return np.where((first == 0) | (second == 0), 0.0, first * second)


@dataclass(frozen=True)
class Product(Potential):
    """Either factor may change with time. A parameter name that the first has taken gets a suffix, as in a sum."""

    first: Potential
    second: Potential

    def __post_init__(self) -> None:
        if any(factor._curves != (factor,) for factor in self._parts()):
            raise TypeError("coupled curves cannot be multiplied as a whole: change each curve")

    def _parts(self) -> tuple[Potential, ...]:
        return self.first, self.second

    def _with(self, changed: Iterable[Potential]) -> Potential:
        return Product(*changed)

    @property
    def parameters(self) -> dict[str, float]:
        return naming.parameters_of(self._parts())

    def _replace(self, parameters: dict[str, float]) -> Potential:
        return self._with(naming.replaced(self._parts(), parameters))

    def _derivative(self, x: Array, order: int) -> Array:
        leibniz = (
            math.comb(order, k) * _times(self.first._derivative(x, k), self.second._derivative(x, order - k))
            for k in range(order + 1)
        )
        return np.asarray(sum(leibniz))

    def _at(self, t: float) -> Potential:
        return substituted(super()._at(t), as_numbers) if self._driven else self

    def _on(self, x: Array) -> InTime:
        first, second = self.first._on(x), self.second._on(x)
        return lambda t: _times(first(t), second(t))

    def _expansion(self, length: float, energy: float) -> Expansion:
        first, second = self.first._expansion(length, energy), self.second._expansion(length, 1.0)

        def expand(x: Numbers, t: Numbers) -> tuple[Numbers, Numbers, Numbers]:
            (u, du, ddu), (v, dv, ddv) = first(x, t), second(x, t)
            return u * v, du * v + u * dv, ddu * v + 2 * du * dv + u * ddv

        return expand

    def _in_units(self, units: Units) -> Potential:
        first = profile_in_units(self.first, fields_in(self.second), units)
        second = profile_in_units(self.second, fields_in(self.first), units)
        if first is self.first and second is self.second:
            return self
        if not self._driven:
            raise ValueError(
                f"units must be those of the tables in this product, which cannot be converted, got {units}"
            )
        return Product(first, second)
