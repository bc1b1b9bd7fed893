"""A potential typed as text."""

import contextlib
import copy
import inspect
import math
from collections.abc import Mapping

import numpy as np

from ..base import checks
from ..base.checks import Array, Numbers
from ..formula import form
from ..formula.jets import Jet, polynomial_jet
from ..formula.operations import Node, evaluate, uses
from ..formula.syntax import parse
from ..formula.tokens import spelled
from .potential import Expansion, Function, Potential, Sampled, leaves

#: Either is the coordinate of a formula that has no other.
ANGLES = "theta", "phi"


def _read(text: str, given: Mapping[str, float], may_be_constant: bool) -> tuple[Node, str, list[str]]:
    """The tree, the name of the coordinate and the names of the parameters."""
    tree, names = parse(checks.instance("text", text, str), given)
    if "y" in names and "y" not in given:
        if "x" in given:
            raise ValueError("a formula in y needs x as its other coordinate, so x cannot have a value")
        return tree, "x", [name for name in names if name not in ("x", "y", "t") or name in given]
    free: list[str] = [name for name in ("x", "r", "R") if name in names and name not in given]
    angles = [name for name in ANGLES if name in names and name not in given]
    if not (free or may_be_constant or "x" in names) and len(angles) == 1:
        free = angles
    constant = "x" not in names and (may_be_constant or set(names) <= set(given))
    if not free and names and not constant and ("t" not in names or "t" in given):
        raise ValueError(
            f"a formula must use x, r or R as its coordinate, but its names are {', '.join(names)}"
        )
    if free == ["r", "R"]:
        raise ValueError("a formula with both r and R needs a value for one of them, or x as its coordinate")
    coordinate = free[0] if free else "x"
    return tree, coordinate, [name for name in names if name != coordinate and (name != "t" or name in given)]


class Formula(Sampled):
    """A potential from its formula.

    The text is read by a parser that knows only arithmetic and a list of functions. It is never run.

    Parameters
    ----------
    text
        U as an energy, in x (or r, R, theta or phi). ``t`` is the time and ``y`` a second coordinate, unless they are
        given values. Cases are written as in "V if x > 0 else 0", and ``inf`` is a hard wall.
    **parameters
        A value for every other name in it, in the run's units.

    Examples
    --------
    >>> well = Formula("D(1 − e^(−β(r − 2)))²", D=5, beta=1)
    >>> float(well(2)), float(well.derivative(2, order=2))
    (0.0, 10.0)
    """

    _driven = _planar = False

    def __init__(self, text: str, /, **parameters: float) -> None:
        for name, value in parameters.items():
            if isinstance(value, float) and value == math.inf:
                raise ValueError(f"{name} must be finite: for a hard wall, write inf in the formula itself")
            if isinstance(value, complex):
                raise TypeError(f"{name} must be a real number: a complex potential cannot be solved")
        given = {spelled(name): checks.real(name, value) for name, value in parameters.items()}
        self._tree, self._coordinate, names = _read(text, given, may_be_constant=False)
        if missing := [name for name in names if name not in given]:
            raise ValueError(
                f"the formula needs a value for {', '.join(missing)}: add {missing[0]}=... after its text"
            )
        if unused := [name for name in given if name not in names]:
            raise ValueError(
                f"{checks.shown(unused[0])} is not in the formula, whose parameters are: {', '.join(names) or 'none'}"
            )
        self._text, self._parameters = text, {name: given[name] for name in names}
        self._driven = "t" not in given and uses(self._tree, "t")
        self._planar = "y" not in given and uses(self._tree, "y")
        self._seen: dict[int, Array] = {}  # each node's last corners, since one run scans several times

    @property
    def text(self) -> str:
        """The formula as it was typed."""
        return self._text

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each name that is neither a coordinate nor the time."""
        return dict(self._parameters)

    def _replace(self, parameters: dict[str, float]) -> Potential:
        """Given a value for t or y, it no longer depends on that."""
        changed = copy.copy(self)
        changed._parameters = self._parameters | {
            name: checks.real(name, v) for name, v in parameters.items()
        }
        changed._driven, changed._seen = self._driven and "t" not in parameters, {}
        changed._planar = self._planar and "y" not in parameters
        return changed

    def _values(self, x: Array) -> Array:
        values = evaluate(self._tree, {**self._parameters, self._coordinate: x})
        return values if np.shape(values) == x.shape else np.full(x.shape, values)

    def _over(self, x: Array, y: Array, t: Numbers) -> Array:
        values = evaluate(self._tree, {"y": y, "t": t, **self._parameters, self._coordinate: x})
        return values if np.ndim(values) else np.full(x.shape, values)

    def _in_time(self, x: Array, t: Numbers) -> Array:
        values = evaluate(self._tree, {**self._parameters, self._coordinate: x, "t": t})
        return values if np.shape(values) == x.shape and not np.ndim(t) else values + np.zeros_like(x + t)

    def _expansion(self, length: float, energy: float) -> Expansion:
        if not is_polynomial(self):
            return super()._expansion(length, energy)
        with np.errstate(all="ignore"):
            jet = polynomial_jet(self._tree, self._coordinate, self._parameters)

        def expand(x: Numbers, t: Numbers) -> Jet:
            value, slope, curvature = jet(x * length, t)
            return value / energy, slope * (length / energy), curvature * (length * length / energy)

        return expand

    def _corners(self, x: Array) -> Array:
        return form.corners(self._tree, self._coordinate, self._parameters, x, self._seen)

    def _derivative(self, x: Array, order: int) -> Array:
        if order and not (self._driven or self._planar):
            from ..formula import symbolic

            if exact := symbolic.derivative(self._tree, (self._coordinate, *self._parameters), order):
                values = exact(x, *map(np.float64, self._parameters.values())) + np.zeros_like(x)
                if np.isfinite(values).all():  # or else it is 0/0 or ∞/∞, where the curve itself may be fine
                    return values
        return super()._derivative(x, order)

    def _repr_latex_(self) -> str | None:
        from ..formula.typesetting import latex

        body, variables = latex(self._tree), self._coordinate + ", y" * self._planar + ", t" * self._driven
        return body and rf"$\displaystyle U({variables}) = {body}$"

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self._parameters.items())
        return f"Formula({self._text!r}{values})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and (self.text, self._parameters) == (other.text, other._parameters)

    def __hash__(self) -> int:
        return hash((self._text, *self._parameters.values()))


def with_defaults(text: str, known: Mapping[str, float], may_be_constant: bool = False) -> Formula:
    """A formula with the known values where there are some, and 1 for each new name."""
    known = {spelled(name): value for name, value in known.items()}
    names = _read(text, known, may_be_constant)[2]
    return Formula(text, **{name: known.get(name, 1.0) for name in names})


def typeset(formula: Formula) -> str:
    """The formula in LaTeX, or nothing if it is too long to show."""
    return formula._repr_latex_() or ""


def is_polynomial(formula: Formula) -> bool:
    """In x. It then has no narrow feature."""
    return form.degree(formula._tree, formula._coordinate) < math.inf


def is_radial(potential: Potential) -> bool:
    """Whether a formula or a plain function in it calls its coordinate r or R."""
    names = [term._coordinate for term in leaves(potential) if isinstance(term, Formula)]
    for function in (term.function for term in leaves(potential) if isinstance(term, Function)):
        with contextlib.suppress(TypeError, ValueError):  # it has no signature
            names += list(inspect.signature(function).parameters)[:1]
    return "r" in names or "R" in names


def has_plain_form(formula: Formula) -> bool:
    """Whether all its detail is at its corners or at x = 0: it is a polynomial in pieces, or a sum of powers."""
    tree, name = formula._tree, formula._coordinate
    return form.degree_of_pieces(tree, name) < math.inf or form.is_sum_of_powers(tree, name)


def driven_formulas(potential: Potential) -> list[Formula]:
    return [part for part in leaves(potential) if isinstance(part, Formula) and part._driven]


def parts_in_time(potential: Potential) -> list[Formula]:
    """The largest parts of its formulas that depend on t and not on x, each as a curve whose coordinate is t."""
    parts = []
    for formula in driven_formulas(potential):
        for tree in form.parts_in_time(formula._tree, formula._coordinate):
            parts.append(part := copy.copy(formula))
            part._tree, part._coordinate, part._driven, part._seen = tree, "t", False, {}
    return parts


def roots_in_time(potential: Potential) -> list[float]:
    """When a part of its formulas such as t − t0 is zero. A pulse, however short, is likely to be there."""
    formulas = driven_formulas(potential)
    return [t for one in formulas for t in form.roots_in_time(one._tree, one._coordinate, one._parameters)]
