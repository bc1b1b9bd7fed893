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
    zeros: list[object] = []  # those met so far

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, _Coordinate):
            self.coefficient, self.zeros = source.coefficient, source.zeros

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [_plain(one) for one in inputs]
        for k in range(2 if ufunc is np.multiply else 1 if ufunc is np.divide else 0):
            if _is_zero(plain[k]):
                self.zeros.append(plain[k])
                plain[k] = self.coefficient
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        if "where" in options:
            options["where"] = _plain(options["where"])
        result = getattr(ufunc, method)(*plain, **options)
        is_real = isinstance(result, np.ndarray | np.floating) and result.dtype.kind == "f"
        return _coordinate(result, self.coefficient, self.zeros) if is_real else result


def _is_zero(factor: Any) -> bool:
    """A condition that fails is no coefficient."""
    return isinstance(factor, numbers.Real) and not isinstance(factor, bool) and abs(factor) < _NEGLIGIBLE


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, _Coordinate) else value


def _coordinate(x: Any, coefficient: float, zeros: list[object]) -> _Coordinate:
    traced = np.asarray(x).view(_Coordinate)
    traced.coefficient, traced.zeros = coefficient, zeros
    return traced


def _traced(term: Potential, coefficient: float) -> Potential | None:
    """None if it has no zero coefficient."""
    zeros: list[object] = []
    if isinstance(term, Formula):
        traced = Function(lambda x: term._values(_coordinate(x, coefficient, zeros)))
    elif isinstance(term, Function):
        traced = Function(lambda x: term.function(_coordinate(x, coefficient, zeros), **dict(term.keywords)))
    else:
        return None
    with contextlib.suppress(TypeError, AttributeError):  # from a function that takes nothing but a float
        for x in _PROBES:
            zeros.clear()
            traced(x)
            if not zeros:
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
            try:
                with np.errstate(all="ignore"):
                    value = term.function(_coordinate(0.0, 0.0, []), **dict(term.keywords))
            except (ArithmeticError, TypeError, AttributeError, ValueError):
                return True
            if not isinstance(value, _Coordinate):
                return True
    return False
