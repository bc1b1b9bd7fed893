"""Terms whose coefficient is zero, such as l(l+1)/r² with l = 0. No value of U shows them, but their poles are walls."""

import contextlib
from typing import Any

import numpy as np

from .formula import Formula
from .potential import Function, Potential, Sum, weighted_terms

_PROBE = np.array([-0.37, 0.73])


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
            if np.isscalar(plain[k]) and plain[k] == 0:
                self.zeros.append(plain[k])
                plain[k] = self.coefficient
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        if "where" in options:
            options["where"] = _plain(options["where"])
        result = getattr(ufunc, method)(*plain, **options)
        is_real = isinstance(result, np.ndarray | np.floating) and result.dtype.kind == "f"
        return _coordinate(result, self.coefficient, self.zeros) if is_real else result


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
        traced(_PROBE)
    return traced if zeros else None


def restored(potential: Potential, coefficient: float) -> Potential | None:
    """Its terms that have a zero coefficient, with this one instead. None if it has none."""
    found = tuple(
        (weight or coefficient, traced or term)
        for weight, term in weighted_terms(potential)
        if (traced := _traced(term, coefficient)) or not weight
    )
    return Sum(found) if found else None
