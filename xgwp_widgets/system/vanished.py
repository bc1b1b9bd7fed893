"""Terms whose coefficient is zero, such as l(l+1)/r² with l = 0. No value of U shows them, but their poles are walls.

They are found by handing a formula or a plain function an array for x that records what multiplies and divides it.
"""

import contextlib
import math
import numbers
from functools import lru_cache
from types import FunctionType, SimpleNamespace
from typing import Any, Literal

import numpy as np

from ..formula.operations import Node
from .formula import Formula
from .potential import Function, PlainFunction, Potential, Sum, terms, weighted_terms

_PROBES = 0.37, -0.73, 7.3  # a coefficient is zero at each of these x
_NEGLIGIBLE = 1e-9  # one that is smaller, such as 0.1 + 0.2 − 0.3, may leave no trace in U either
_UFUNCS = {"pow": np.power} | {
    name: getattr(np, name)
    for name in ("exp", "expm1", "sqrt", "fabs", "sin", "cos", "tan", "sinh", "cosh", "tanh")
}
#: What stands in for the math module and its functions, by their ``id``. They would turn x into a plain float.
_STAND_INS = {id(getattr(math, name)): ufunc for name, ufunc in _UFUNCS.items()}
_STAND_INS[id(math)] = SimpleNamespace(**vars(math) | _UFUNCS)
_NOT_A_FLOAT = TypeError, AttributeError  # from a function that takes nothing else

_Met = set[Literal["zero coefficient", "zero divisor"]]


class _Watching(np.ndarray):
    """x, or anything computed from it. A plain 0 that multiplies it, or is divided by it, becomes ``coefficient``."""

    coefficient: float
    met: _Met

    @classmethod
    def of(cls, x: Any, coefficient: float, met: _Met) -> "_Watching":
        watching = np.asarray(x).view(cls)
        watching.coefficient, watching.met = coefficient, met
        return watching

    def __array_finalize__(self, source: Any) -> None:
        self.coefficient, self.met = getattr(source, "coefficient", 0.0), getattr(source, "met", set())

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [_plain(one) for one in inputs]
        for k in range(2 if ufunc is np.multiply else 1 if ufunc is np.divide else 0):
            if method == "__call__" and _is_zero(plain[k]):
                self.met.add("zero coefficient")
                plain[k] = self.coefficient
        result = getattr(ufunc, method)(*plain, **{name: _plain(value) for name, value in options.items()})
        if not (isinstance(result, np.ndarray | np.generic) and result.dtype.kind in "fb"):
            return result
        if ufunc is np.divide and result.ndim == 0 and plain[-1] == 0:
            self.met.add("zero divisor")
        return _Watching.of(result, self.coefficient, self.met)


def _is_zero(factor: Any) -> bool:
    return isinstance(factor, numbers.Real) and abs(float(factor)) < _NEGLIGIBLE


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.view(np.ndarray) if isinstance(value, _Watching) else value


def _with_ufuncs(function: PlainFunction) -> PlainFunction:
    """A copy that calls NumPy where it would call the math module."""
    if not isinstance(function, FunctionType):
        return function
    names, code = function.__globals__, function.__code__
    if not (
        changed := {n: _STAND_INS[id(names[n])] for n in code.co_names if id(names.get(n)) in _STAND_INS}
    ):
        return function
    copy = FunctionType(code, names | changed, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _watched(term: Formula | Function, coefficient: float, met: _Met) -> Potential:
    """With this coefficient in place of each that is zero."""
    function, keywords = (
        (term._values, {})
        if isinstance(term, Formula)
        else (_with_ufuncs(term.function), dict(term.keywords))
    )
    return Function(lambda x: function(_Watching.of(x, coefficient, met), **keywords))


def _has_zero(term: Formula | Function) -> bool:
    """A plain function is asked each time, since its variables may have changed."""
    return _formula_has_zero(term, term._tree) if isinstance(term, Formula) else _shows_zero(term)


@lru_cache(maxsize=64)
def _formula_has_zero(formula: Formula, tree: Node) -> bool:
    """The parts of a formula are equal to it, and differ by their ``tree``."""
    return _shows_zero(formula)


def _shows_zero(term: Formula | Function) -> bool:
    for x in _PROBES:
        met: _Met = set()
        with contextlib.suppress(*_NOT_A_FLOAT):
            _watched(term, 1.0, met)(x)
            if "zero coefficient" in met:
                continue
        return False
    return True


def restored(potential: Potential, coefficient: float) -> Potential | None:
    """Its terms that have a zero coefficient, with this one instead. None if it has none."""
    found = []
    for weight, term in weighted_terms(potential):
        if isinstance(term, Formula | Function) and _has_zero(term):
            found.append((weight or coefficient, _watched(term, coefficient, set())))
        elif _is_zero(weight):
            found.append((coefficient, term))
    return Sum(tuple(found)) if found else None


def may_hide_pole(potential: Potential) -> bool:
    """Whether a plain function in it is undefined at x = 0 by a division that cannot be watched, as after ``float(x)``."""
    for term in terms(potential):
        if isinstance(term, Function) and not np.isfinite(term(0.0)):
            met: _Met = set()
            with np.errstate(all="ignore"), contextlib.suppress(ArithmeticError, ValueError, *_NOT_A_FLOAT):
                _with_ufuncs(term.function)(_Watching.of(0.0, 0.0, met), **dict(term.keywords))
            if "zero divisor" not in met:
                return True
    return False
