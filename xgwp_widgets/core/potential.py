"""What every potential offers, and how potentials combine: sums, multiples and plain functions."""

import dataclasses
import inspect
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from . import checks
from .checks import Array
from .units import Units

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
        return dataclasses.replace(self, **parameters)  # type: ignore[type-var]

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
        if isinstance(other, numbers.Real):
            from .curves import Polynomial  # curves builds on this module

            other = Polynomial([other])
        return Sum((*_terms(self), *_terms(as_potential(other))))

    __radd__ = __add__

    def __mul__(self, factor: float) -> "Potential":
        factor = checks.real("the factor", factor)
        return Sum(tuple((factor * weight, term) for weight, term in _terms(self)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Potential":
        return self * (1 / checks.real("the divisor", divisor))

    def __neg__(self) -> "Potential":
        return self * -1

    def __sub__(self, other: Any) -> "Potential":
        return self + -(other if isinstance(other, numbers.Real) else as_potential(other))

    def __rsub__(self, other: Any) -> "Potential":
        return -self + other


def _terms(potential: Potential) -> tuple[tuple[float, Potential], ...]:
    return potential.terms if isinstance(potential, Sum) else ((1.0, potential),)


@dataclass(frozen=True)
class Sum(Potential):
    """Σ weight × term. A parameter name that an earlier term has taken gets a suffix: ``beta_2``."""

    terms: tuple[tuple[float, Potential], ...]

    def __post_init__(self) -> None:
        known = {(u.length, u.energy) for u in self._units() if u}
        if len(known) > 1:
            raise ValueError(f"curves in a sum must have the same units, got {sorted(known)}")

    def _units(self) -> list[Units | None]:
        return [getattr(term, "units", None) for term in self._leaves()]

    def _derivative(self, x: Any, order: int) -> Any:
        return sum(weight * term._derivative(x, order) for weight, term in self.terms)

    def _local(self, x: Any, width: float) -> tuple[Any, Any, Any]:
        value = slope = curvature = 0.0
        for weight, term in self.terms:
            a, b, c = term._local(x, width)
            value, slope, curvature = value + weight * a, slope + weight * b, curvature + weight * c
        return value, slope, curvature

    def _names(self) -> dict[str, tuple[int, str]]:
        names: dict[str, tuple[int, str]] = {}
        for index, (_, term) in enumerate(self.terms):
            for own in term.parameters:
                name = own
                while name in names:
                    name += f"_{index + 1}"
                names[name] = index, own
        return names

    @property
    def parameters(self) -> dict[str, float]:
        return {name: self.terms[index][1].parameters[own] for name, (index, own) in self._names().items()}

    def _replace(self, parameters: dict[str, float]) -> Potential:
        terms, names = list(self.terms), self._names()
        for name, value in parameters.items():
            index, own = names[name]
            terms[index] = terms[index][0], terms[index][1].replace(**{own: value})
        return Sum(tuple(terms))

    def _series(self) -> Series | None:
        total = Series()
        for weight, term in self.terms:
            if (part := term._series()) is None:
                return None
            total = Series(
                total.polynomials + tuple(weight * polynomial for polynomial in part.polynomials),
                max(total.degree, part.degree),
                total.exponentials + tuple((weight * a, beta, ref) for a, beta, ref in part.exponentials),
            )
        return total

    def _in_units(self, units: Units) -> Potential:
        terms = tuple((weight, term._in_units(units)) for weight, term in self.terms)
        if all(new is old for (_, new), (_, old) in zip(terms, self.terms, strict=True)):
            return self
        if None in self._units():
            raise ValueError(
                f"units must be those of the table in this sum, {next(filter(None, self._units()))}, "
                f"because its other terms cannot be converted, got {units}"
            )
        return Sum(terms)

    def _leaves(self) -> tuple[Potential, ...]:
        return tuple(term for _, term in self.terms)

    def _domain(self) -> tuple[float, float]:
        lows, highs = zip(*(term._domain() for term in self._leaves()), strict=True)
        return max(lows), min(highs)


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
