"""What every potential offers. Sums are potentials too, so their module is imported where it is used."""

import dataclasses
import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..units import Units

MAX_ORDER = 40


class Series(NamedTuple):
    """U(x) as a polynomial plus terms A exp(−β (x − x_ref)), which have closed-form matrix elements."""

    polynomials: tuple["Potential", ...] = ()
    degree: int = 0
    exponentials: tuple[tuple[float, float, float], ...] = ()


class Potential(ABC):
    """A potential energy curve U(x): callable on arrays, and open to addition and scaling."""

    __array_ufunc__ = None  # so that a numpy number times a potential reaches __rmul__

    def __call__(self, x: ArrayLike) -> Any:
        return self.derivative(x, 0)

    def derivative(self, x: ArrayLike, order: int = 1) -> Any:
        """The derivative of this order at x; order 0 is U itself."""
        checks.integer("order", order, 0, MAX_ORDER)
        with np.errstate(all="ignore"):
            return np.asarray(self._derivative(checks.array("x", x), order))[()]

    @property
    def parameters(self) -> dict[str, float]:
        """The numbers that a slider can change, by name."""
        return {}

    def replace(self, /, **parameters: float) -> "Potential":
        """The same kind of potential with some of its ``parameters`` changed."""
        for name in parameters:
            checks.choice("the parameter", name, self.parameters)
        return self._replace(parameters) if parameters else self

    @abstractmethod
    def _derivative(self, x: Any, order: int) -> Any: ...

    def _replace(self, parameters: dict[str, float]) -> "Potential":
        return dataclasses.replace(cast(Any, self), **parameters)

    def _local(self, x: Any, width: float) -> tuple[Any, Any, Any]:
        """U, U′ and U″ at a float or an array, for a packet of about this width."""
        x = np.asarray(x)
        return self._derivative(x, 0), self._derivative(x, 1), self._derivative(x, 2)

    def _series(self) -> Series | None:
        """The closed form, if there is one. Such a potential cannot hide a narrow feature."""
        return None

    def _in_units(self, units: Units) -> "Potential":
        """This curve in other units. Only a curve that remembers its units changes."""
        return self

    def _leaves(self) -> tuple["Potential", ...]:
        """The curves that this one is made of."""
        return (self,)

    def _domain(self) -> tuple[float, float]:
        """The range of x in which the curve is known, and not extrapolated."""
        return -math.inf, math.inf

    def __add__(self, other: Any) -> "Potential":

        from .sums import added

        return added(self, other, 1.0)

    __radd__ = __add__

    def __mul__(self, factor: float) -> "Potential":

        from .sums import scaled

        return scaled(self, checks.real("the factor", factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Potential":
        if not checks.real("the divisor", divisor):
            raise ValueError("the divisor must not be 0")
        return self * (1 / divisor)

    def __neg__(self) -> "Potential":
        return self * -1

    def __sub__(self, other: Any) -> "Potential":

        from .sums import added

        return added(self, other, -1.0)

    def __rsub__(self, other: Any) -> "Potential":
        return -self + other
