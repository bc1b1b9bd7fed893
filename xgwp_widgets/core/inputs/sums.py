"""Sums and multiples of potentials."""

import numbers
from dataclasses import dataclass
from typing import Any

from .. import checks
from ..units import Units
from .curves import Polynomial
from .functions import as_potential
from .potential import Potential, Series


def added(potential: Potential, other: Any, sign: float) -> "Sum":
    """The potential plus or minus a number, a function or another potential."""
    if isinstance(other, numbers.Real):
        return Sum((*_terms(potential), (1.0, Polynomial([sign * checks.real("the constant", other)]))))
    return Sum((*_terms(potential), *scaled(as_potential(other), sign).terms))


def scaled(potential: Potential, factor: float) -> "Sum":
    return Sum(tuple((factor * weight, term) for weight, term in _terms(potential)))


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
