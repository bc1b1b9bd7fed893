"""Terms whose coefficient is zero, such as l(l+1)/r² with l = 0. No value of U shows them, but their poles are walls."""

import contextlib
import numbers
from typing import Any

import numpy as np

from .formula import Formula
from .potential import Function, Potential, Sum, terms, weighted_terms

_PROBES = 0.37, -0.73, 7.3  # a coefficient is zero at each of these x
_NEGLIGIBLE = 1e-9  # one that is smaller, such as 0.1 + 0.2 − 0.3, may leave no trace in U either


class _Coordinate(np.ndarray):
    """x, or anything computed from it. A plain 0 that multiplies it, or is divided by it, becomes ``coefficient``."""

    coefficient: float = 0.0
    met: set[str] = set()  # of "zero coefficient" and "zero divisor", so far

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, _Coordinate):
            self.coefficient, self.met = source.coefficient, source.met

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [_plain(one) for one in inputs]
        for k in range(2 if ufunc is np.multiply else 1 if ufunc is np.divide else 0):
            if _is_zero(plain[k]):
                self.met.add("zero coefficient")
                plain[k] = self.coefficient
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        if "where" in options:
            options["where"] = _plain(options["where"])
        result = getattr(ufunc, method)(*plain, **options)
        if not (isinstance(result, np.ndarray | np.floating) and result.dtype.kind == "f"):
            return result
        if ufunc is np.divide and result.ndim == 0 and plain[1] == 0:
            self.met.add("zero divisor")
        return _coordinate(result, self.coefficient, self.met)


def _is_zero(factor: Any) -> bool:
    """A condition that fails is no coefficient."""
    return isinstance(factor, numbers.Real) and not isinstance(factor, bool) and abs(factor) < _NEGLIGIBLE


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, _Coordinate) else value


def _coordinate(x: Any, coefficient: float, met: set[str]) -> _Coordinate:
    traced = np.asarray(x).view(_Coordinate)
    traced.coefficient, traced.met = coefficient, met
    return traced


def _traced(term: Potential, coefficient: float) -> Potential | None:
    """None if it has no zero coefficient."""
    met: set[str] = set()
    if isinstance(term, Formula):
        traced = Function(lambda x: term._values(_coordinate(x, coefficient, met)))
    elif isinstance(term, Function):
        traced = Function(lambda x: term.function(_coordinate(x, coefficient, met), **dict(term.keywords)))
    else:
        return None
    with contextlib.suppress(TypeError, AttributeError):  # from a function that takes nothing but a float
        for x in _PROBES:
            met.clear()
            traced(x)
            if "zero coefficient" not in met:
                return None
        return traced
    return None


def restored(potential: Potential, coefficient: float) -> Potential | None:
    """Its terms that have a zero coefficient, with this one instead. None if it has none."""
    found = tuple(
        (coefficient if _is_zero(weight) else weight, traced or term)
        for weight, term in weighted_terms(potential)
        if (traced := _traced(term, coefficient)) or _is_zero(weight)
    )
    return Sum(found) if found else None


def may_hide_pole(potential: Potential) -> bool:
    """Whether a plain function in it is undefined at x = 0, and has a form in which a zero coefficient is not seen.

    That is one that takes x out of NumPy's arithmetic, as the math module does.
    """
    for term in terms(potential):
        if isinstance(term, Function) and not np.isfinite(term(0.0)):
            met: set[str] = set()
            with np.errstate(all="ignore"), contextlib.suppress(ArithmeticError, TypeError, AttributeError, ValueError):
                term.function(_coordinate(0.0, 0.0, met), **dict(term.keywords))
            if "zero divisor" not in met:
                return True
    return False
