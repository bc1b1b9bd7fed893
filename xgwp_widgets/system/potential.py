"""What every potential offers, and the kinds that its arithmetic makes: sums, products, polynomials and functions.

A potential's public names are the user's. Other layers reach the rest through the functions at the end.
"""

import inspect
import math
import numbers
import operator
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.lazy import lazy
from ..formula.jets import Jet, horner
from . import naming, sampling

MAX_ORDER = 40

#: U, U′ and U″ at (x, t), on floats or on arrays. All but t is in scaled units.
Expansion = Callable[[Numbers, Numbers], Jet]
#: U at some fixed points, as a function of t. The two broadcast together.
InTime = Callable[[Numbers], Array]
#: A user's own U(x) or U(x, t). It may take keywords, and may work on arrays or on one number at a time.
PlainFunction = Callable[..., object]


class ClosedForm(NamedTuple):
    """U(x) as polynomials plus terms A exp(−β (x − x_ref)), which have closed-form matrix elements."""

    polynomials: tuple["Potential", ...] = ()
    degree: int = 0
    exponentials: tuple[tuple[float, float, float], ...] = ()


class Signal(naming.HasParameters):
    """A function of time alone, such as a pulse."""

    @abstractmethod
    def _as_potential(self) -> "Potential": ...


class Potential(naming.HasParameters):
    """A potential energy U of x, and perhaps of y and t. Call it on arrays, add to it or multiply it.

    Its numbers are in the units of the run that it is given to. Do not subclass it: a plain function will do.

    Examples
    --------
    >>> from xgwp_widgets import Harmonic
    >>> well = 2 * Harmonic(k=1) + 3
    >>> well([0, 1, 2]).tolist()
    [3.0, 4.0, 7.0]
    """

    def __call__(self, x: ArrayLike, t: ArrayLike | None = None, *, y: ArrayLike | None = None) -> Numbers:
        """U, an energy. The arguments broadcast.

        Parameters
        ----------
        x
            Positions.
        t
            Times, which are needed if U changes with time.
        y
            The second coordinate, which is needed if U depends on it.
        """
        if y is not None:
            if t is None and self._driven:
                raise self._needs_time()
            where = checks.array("x", x), checks.array("y", y), checks.array("t", 0 if t is None else t)
            with np.errstate(all="ignore"):
                return np.asarray(self._over(*np.broadcast_arrays(*where)))[()]
        if t is None:
            return self.derivative(x, 0)
        points, times = np.broadcast_arrays(checks.array("x", x), checks.array("t", t))
        with np.errstate(all="ignore"):
            return np.asarray(self._on(points)(times))[()]

    def at(self, t: float) -> "Potential":
        """The potential frozen at one time.

        Parameters
        ----------
        t
            The time, in the run's unit.
        """
        return self._at(checks.real("t", t))

    def derivative(self, x: ArrayLike, order: int = 1) -> Numbers:
        """dⁿU/dxⁿ, in energy/lengthⁿ.

        Parameters
        ----------
        x
            Positions: a number or an array.
        order
            n, from 0 for U itself up to 40.
        """
        checks.integer("order", order, 0, MAX_ORDER)
        with np.errstate(all="ignore"):
            return np.asarray(self._derivative(checks.array("x", x), order))[()]

    @property
    def parameters(self) -> dict[str, float]:
        """The numbers that a slider can change, by name."""
        return naming.parameters_of(self._parts())

    @abstractmethod
    def _derivative(self, x: Array, order: int) -> Array: ...

    def _replace(self, parameters: dict[str, float]) -> "Potential":
        parts = self._parts()
        return self._with(naming.replaced(parts, parameters)) if parts else super()._replace(parameters)

    def _expansion(self, length: float, energy: float) -> Expansion:
        """In these scales. The trajectory calls it on floats, thousands of times, so a quicker one pays."""

        def expand(x: Numbers, t: Numbers) -> Jet:
            value, slope, curvature = (self._derivative(np.asarray(x * length), k) for k in range(3))
            return value / energy, slope * (length / energy), curvature * (length * length / energy)

        return expand

    def _closed_form(self) -> ClosedForm | None:
        """A potential that has one cannot hide a narrow feature."""
        return None

    def _corners(self, x: Array) -> Array | None:
        """Where its pieces are known to join, within this scan. None if it is smooth everywhere."""
        if not self._parts():
            return None if self._closed_form() else np.zeros(0)
        found = [own for part in self._parts() if (own := part._corners(x)) is not None]
        return np.concatenate(found) if found else None

    def _parts(self) -> tuple["Potential", ...]:
        return ()

    def _with(self, changed: Iterable["Potential"]) -> "Potential":
        """With these in place of its parts."""
        return self

    @property
    def _curves(self) -> tuple["Potential", ...]:
        return (self,)

    @property
    def _driven(self) -> bool:
        """Whether it changes with time. It then has ``_on`` and ``_at``, and no ``_derivative``."""
        return any(part._driven for part in self._parts())

    def _on(self, x: Array) -> InTime:
        values = self._derivative(x, 0)
        return lambda t: values

    @property
    def _planar(self) -> bool:
        """Whether it depends on y. It then has ``_over`` and ``_along``, and neither ``_on`` nor ``_derivative``."""
        return any(part._planar for part in self._parts())

    def _over(self, x: Array, y: Array, t: Numbers) -> Array:
        """U in the plane. Its shape need only broadcast to that of x, y and t."""
        return self._on(x)(t)

    def _along(self, y: float) -> "Potential":
        """The cut through the plane at this y."""
        return self._with(part._along(y) for part in self._parts()) if self._planar else self

    def _needs_y(self) -> ValueError:
        return ValueError(
            "the potential depends on y, so it needs a place in the plane: call it with the keyword y, start from a "
            "Packet2D, or give y a value"
        )

    def _at(self, t: float) -> "Potential":
        return self._with(part._at(t) for part in self._parts()) if self._driven else self

    def _without_fields(self) -> "Potential":
        return self._with(part._without_fields() for part in self._parts()) if self._driven else self

    def _needs_time(self) -> ValueError:
        return ValueError(
            "the potential changes with time: call it with x and t, or hold it still with .at(t)"
        )

    def _as_numbers(self) -> "Potential":
        """With no dipole left for a run to convert, once a field's value has made an energy of it."""
        return self._with(part._as_numbers() for part in self._parts())

    def _domain(self) -> tuple[float, float]:
        lows, highs = zip((-math.inf, math.inf), *map(domain, self._parts()), strict=True)
        return max(lows), min(highs)

    def __add__(self, other: "Potential | Signal | PlainFunction | float") -> "Potential":
        return self._plus(other, 1.0)

    __radd__ = __add__

    def __sub__(self, other: "Potential | Signal | PlainFunction | float") -> "Potential":
        return self._plus(other, -1.0)

    def __rsub__(self, other: PlainFunction | float) -> "Potential":
        return -self + other

    def __mul__(self, factor: "Potential | PlainFunction | float") -> "Potential":
        if isinstance(factor, Signal):
            return NotImplemented
        if callable(factor):
            return Product(self, as_potential(factor))
        number = checks.real("the factor", factor)
        return Sum(tuple((number * weight, term) for weight, term in weighted_terms(self)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Potential":
        if not checks.real("the divisor", divisor):
            raise ValueError("the divisor must not be 0")
        return self * (1 / divisor)

    def __neg__(self) -> "Potential":
        return self * -1

    def _plus(self, other: object, sign: float) -> "Potential":
        if isinstance(other, numbers.Real):
            added: Potential = Polynomial([sign * checks.real("the constant", other)])
        else:
            added = sign * as_potential(other)
        return Sum(weighted_terms(self) + weighted_terms(added))


@dataclass(frozen=True)
class Polynomial(Potential):
    """U = c0 + c1 x + c2 x² + …

    Parameters
    ----------
    coefficients
        c0, c1, …, lowest power first. cₙ is in energy/lengthⁿ.

    Examples
    --------
    >>> Polynomial([0, 0, -2, 0, 1])([-1, 0, 1]).tolist()  # a double well
    [-1.0, 0.0, -1.0]
    """

    coefficients: Sequence[float]

    def __post_init__(self) -> None:
        values = checks.vector("coefficients", self.coefficients)
        object.__setattr__(self, "coefficients", tuple(values.tolist()))

    @property
    def parameters(self) -> dict[str, float]:
        """The coefficients, named ``c0``, ``c1``, …"""
        return {f"c{power}": value for power, value in enumerate(self.coefficients)}

    def _replace(self, parameters: dict[str, float]) -> Potential:
        return Polynomial(list((self.parameters | parameters).values()))

    def _derivative(self, x: Array, order: int) -> Array:
        return polynomial.polyval(x, polynomial.polyder(self.coefficients, order))

    def _expansion(self, length: float, energy: float) -> Expansion:
        highest_first = [coefficient / energy for coefficient in reversed(self.coefficients)]

        def expand(x: Numbers, t: Numbers) -> Jet:
            value, slope, curvature = horner(highest_first, x * length)
            return value, slope * length, curvature * (length * length)

        return expand

    def _closed_form(self) -> ClosedForm:
        return ClosedForm((self,), len(self.coefficients) - 1)


class Sampled(Potential):
    """A potential that is known by its values alone. To hold t or y fixed is to make a parameter of it."""

    @abstractmethod
    def _values(self, x: Array) -> Array: ...

    def _in_time(self, x: Array, t: Numbers) -> Array:
        return self._values(x)

    def _at(self, t: float) -> Potential:
        return self._replace({"t": t}) if self._driven else self

    def _along(self, y: float) -> Potential:
        return self._replace({"y": y}) if self._planar else self

    def _on(self, x: Array) -> InTime:
        return partial(self._in_time, x) if self._driven and not self._planar else super()._on(x)

    def _derivative(self, x: Array, order: int) -> Array:
        if self._planar:
            raise self._needs_y()
        if self._driven:
            raise self._needs_time()
        return sampling.derivative(self._values, x, order) if order else self._values(x)

    def _expansion(self, length: float, energy: float) -> Expansion:
        if self._driven:
            return lambda x, t: sampling.expansion(lambda near: self._in_time(near, t), x, length, energy)
        return lambda x, t: sampling.expansion(self._values, x, length, energy)


@dataclass(frozen=True)
class Function(Sampled):
    """A plain function of x, and of ``y`` and ``t`` if they have no default. Its numeric keywords are its parameters."""

    function: PlainFunction
    keywords: tuple[tuple[str, float], ...] = ()

    @lazy
    def _arguments(self) -> list[inspect.Parameter]:
        """Those after x."""
        try:
            return list(inspect.signature(self.function).parameters.values())[1:]
        except (TypeError, ValueError):
            return []

    def _needs(self, name: str) -> bool:
        wanted = any(one.name == name and one.default is one.empty for one in self._arguments)
        return wanted and name not in dict(self.keywords)

    @lazy
    def _driven(self) -> bool:
        return self._needs("t")

    @lazy
    def _planar(self) -> bool:
        return self._needs("y")

    def _over(self, x: Array, y: Array, t: Numbers) -> Array:
        if not self._planar:
            return super()._over(x, y, t)
        return sampling.call_in_plane(self.function, x, y, t if self._driven else None, dict(self.keywords))

    def _in_time(self, x: Array, t: Numbers) -> Array:
        return sampling.call_in_time(self.function, x, t, dict(self.keywords))

    @property
    def parameters(self) -> dict[str, float]:
        defaults = {
            argument.name: float(argument.default)
            for argument in self._arguments
            if isinstance(argument.default, numbers.Real)
            and not isinstance(argument.default, bool)
            and argument.kind is not argument.POSITIONAL_ONLY
        }
        return defaults | dict(self.keywords)

    def _replace(self, parameters: dict[str, float]) -> Potential:
        changed = {k: checks.real(k, v) for k, v in parameters.items() if v != self.parameters.get(k)}
        return Function(self.function, tuple((dict(self.keywords) | changed).items()))

    def _values(self, x: Array) -> Array:
        return sampling.call(self.function, x, dict(self.keywords))


def _added(values: list[Numbers]) -> Array:
    """A hard wall stays one, whatever another term is within it."""
    total = np.asarray(sum(values[1:], values[0]))
    if np.isnan(total).any():
        return np.where(sum(np.isposinf(own) for own in values), np.inf, total)
    return total


@dataclass(frozen=True)
class Sum(Potential):
    """Σ weight × term. A parameter name that an earlier term has taken gets a suffix: ``beta_2``."""

    terms: tuple[tuple[float, Potential], ...]

    def __post_init__(self) -> None:
        if any(term._curves != (term,) for term in terms(self)):
            raise TypeError("coupled curves cannot be added to or scaled as a whole: change each curve")
        known = {(own.length, own.energy) for term in terms(self) if (own := getattr(term, "units", None))}
        if len(known) > 1:
            raise ValueError(
                f"curves in a sum must have the same units, got {sorted(known)}: read them into the same"
            )

    def _derivative(self, x: Array, order: int) -> Array:
        return _added([weight * term._derivative(x, order) for weight, term in self.terms])

    def _parts(self) -> tuple[Potential, ...]:
        return terms(self)

    def _with(self, changed: Iterable[Potential]) -> Potential:
        pairs = zip(self.terms, changed, strict=True)
        return Sum(tuple((a * b, part) for (a, _), new in pairs for b, part in weighted_terms(new)))

    def _on(self, x: Array) -> InTime:
        fixed = [weight * term._derivative(x, 0) for weight, term in self.terms if not term._driven]
        still = _added([0.0, *fixed])
        moving = [(weight, term._on(x)) for weight, term in self.terms if term._driven]
        return lambda t: _added([still, *(weight * term(t) for weight, term in moving)])

    def _over(self, x: Array, y: Array, t: Numbers) -> Array:
        return _added([weight * term._over(x, y, t) for weight, term in self.terms])

    def _expansion(self, length: float, energy: float) -> Expansion:
        parts = [(weight, term._expansion(length, energy)) for weight, term in self.terms]

        def expand(x: Numbers, t: Numbers) -> Jet:
            value = slope = curvature = 0.0
            for weight, part in parts:
                a, b, c = part(x, t)
                value, slope, curvature = value + weight * a, slope + weight * b, curvature + weight * c
            return value, slope, curvature

        return expand

    def _closed_form(self) -> ClosedForm | None:
        total = ClosedForm()
        for weight, term in self.terms:
            if (part := term._closed_form()) is None:
                return None
            total = ClosedForm(
                total.polynomials + tuple(weight * polynomial for polynomial in part.polynomials),
                max(total.degree, part.degree),
                total.exponentials + tuple((weight * a, beta, ref) for a, beta, ref in part.exponentials),
            )
        return total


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

    def _derivative(self, x: Array, order: int) -> Array:
        leibniz = (
            math.comb(order, k) * _times(self.first._derivative(x, k), self.second._derivative(x, order - k))
            for k in range(order + 1)
        )
        return np.asarray(sum(leibniz))

    def _at(self, t: float) -> Potential:
        return super()._at(t)._as_numbers() if self._driven else self

    def _on(self, x: Array) -> InTime:
        first, second = self.first._on(x), self.second._on(x)
        return lambda t: _times(first(t), second(t))

    def _over(self, x: Array, y: Array, t: Numbers) -> Array:
        return _times(self.first._over(x, y, t), self.second._over(x, y, t))

    def _expansion(self, length: float, energy: float) -> Expansion:
        first, second = self.first._expansion(length, energy), self.second._expansion(length, 1.0)

        def expand(x: Numbers, t: Numbers) -> Jet:
            (u, du, ddu), (v, dv, ddv) = first(x, t), second(x, t)
            times = operator.mul if type(u) is float and math.isfinite(u * v) else _times
            return times(u, v), times(du, v) + times(u, dv), times(ddu, v) + 2 * times(du, dv) + times(u, ddv)

        return expand


def weighted_terms(potential: Potential) -> tuple[tuple[float, Potential], ...]:
    return potential.terms if isinstance(potential, Sum) else ((1.0, potential),)


def as_potential(potential: object) -> Potential:
    """A potential, or a plain function wrapped as one."""
    if isinstance(potential, Potential):
        return potential
    if isinstance(potential, Signal):
        return potential._as_potential()
    if not callable(potential) or isinstance(potential, type):
        raise TypeError(
            "potential must be a function of x or a potential such as Morse(...) or Formula(...), "
            f"got {checks.shown(potential)}"
        )
    return Function(potential)


def terms(potential: Potential) -> tuple[Potential, ...]:
    """The curves that a sum is made of, or else the curve itself."""
    return tuple(term for _, term in weighted_terms(potential))


def domain(potential: Potential) -> tuple[float, float]:
    """The range of x in which the curve is known, and not extrapolated."""
    return potential._domain()


def leaves(potential: Potential) -> Iterator[Potential]:
    """Itself, its parts, their parts, and so on."""
    yield potential
    for part in potential._parts():
        yield from leaves(part)


def substituted(potential: Potential, change: Callable[[Potential], Potential]) -> Potential:
    """With the change made to each of its ``leaves``, from the smallest up."""
    return change(potential._with([substituted(part, change) for part in potential._parts()]))


def is_plain(potential: Potential) -> bool:
    """Whether any part is a user's own function."""
    return any(isinstance(part, Function) for part in leaves(potential))


def is_driven(potential: Potential) -> bool:
    return potential._driven


def is_planar(potential: Potential) -> bool:
    return potential._planar


def field_free(potential: Potential, t: float) -> Potential:
    """As it is at this time, without its pulses."""
    return potential._without_fields()._at(t)
