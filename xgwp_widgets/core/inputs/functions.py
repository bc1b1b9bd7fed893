"""Potentials that are known by their values alone, such as a plain function."""

import inspect
import math
import numbers
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from .. import checks
from ..checks import Array
from .potential import Potential


class Sampled(Potential):
    """A potential that is known by its values alone."""

    @abstractmethod
    def _values(self, x: Array) -> Array: ...

    def _local(self, x: Any, width: float) -> tuple[Any, Any, Any]:
        # The method is exact for any U′ and U″, so a stencil this wide costs nothing, and it keeps
        # rounding noise and kinks out of the classical path.
        h = 0.05 * width
        u = self._values(np.add.outer(h * np.arange(-2.0, 3.0), x))
        a, b, value, c, d = u.tolist() if u.ndim == 1 else u
        slope = (8 * (c - b) - (d - a)) / (12 * h)
        return value, slope, (16 * (b + c - 2 * value) - (a + d - 2 * value)) / (12 * h * h)

    def _derivative(self, x: Any, order: int) -> Any:
        if order == 0:
            return self._values(x)
        # Interpolate on ever narrower windows, and keep the estimate with the smallest error.
        degree = order + 12
        nodes = chebyshev.chebpts1(degree + 1)
        fit = np.linalg.inv(chebyshev.chebvander(nodes, degree))
        weights = chebyshev.chebval(0.0, chebyshev.chebder(fit, order))
        best, least = np.full(x.shape, np.nan), np.full(x.shape, np.inf)
        for radius in 2.0 ** np.arange(7, -15, -1):
            u = self._values(np.add.outer(x, radius * nodes))
            tail = abs(u @ fit[-3:].T).sum(axis=-1) + 1e-15 * abs(u).max(axis=-1)
            misfit = abs(u @ chebyshev.chebval(0.0, fit) - self._values(x))
            error = (tail + misfit) / radius**order
            best = np.where(error < least, u @ weights / radius**order, best)
            least = np.fmin(error, least)
        return best


@dataclass(frozen=True)
class Function(Sampled):
    """A plain function of x. Its numeric keyword arguments are its parameters."""

    function: Callable[..., Any]
    keywords: tuple[tuple[str, float], ...] = ()

    @property
    def parameters(self) -> dict[str, float]:
        try:
            arguments = list(inspect.signature(self.function).parameters.values())[1:]
        except (TypeError, ValueError):
            return {}
        defaults = {
            argument.name: float(argument.default)
            for argument in arguments
            if isinstance(argument.default, numbers.Real)
            and not isinstance(argument.default, bool)
            and argument.kind is not argument.POSITIONAL_ONLY
        }
        return defaults | dict(self.keywords)

    def _replace(self, parameters: dict[str, float]) -> Potential:
        changed = {k: checks.real(k, v) for k, v in parameters.items() if v != self.parameters[k]}
        return Function(self.function, tuple((dict(self.keywords) | changed).items()))

    def _values(self, x: Array) -> Array:
        flat, keywords = x.flatten(), dict(self.keywords)
        try:
            values = np.asarray(self.function(flat, **keywords))
            if values.shape != flat.shape:  # a constant, or a function that reduced the array
                raise TypeError
        except (TypeError, ValueError):  # written for one number at a time, with math.exp or an if
            values = np.array([self._value(point, keywords) for point in x.ravel().tolist()])
        if values.dtype.kind == "c":
            values = np.where(values.imag == 0, values.real, np.nan)
        if values.dtype.kind not in "biuf" or values.shape != flat.shape:
            raise TypeError(f"potential must return one real number for each x, got {checks.shown(values)}")
        return values.astype(float, copy=False).reshape(x.shape)

    def _value(self, x: float, keywords: dict[str, float]) -> Any:
        try:
            return self.function(x, **keywords)
        except (OverflowError, ZeroDivisionError):
            return math.inf
        except ValueError as error:
            if "math domain" in str(error) or "expected a" in str(error):
                return math.nan
            raise


def as_potential(potential: Any) -> Potential:
    """A potential, or a plain function wrapped as one."""
    if isinstance(potential, Potential):
        return potential
    if not callable(potential) or isinstance(potential, type):
        raise TypeError(
            "potential must be a function of x or a potential such as Morse(...) or Formula(...), "
            f"got {checks.shown(potential)}"
        )
    return Function(potential)
