"""A potential typed as text."""

import copy
import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from ..base import checks
from ..base.checks import Array
from .operations import BRANCHES, CONDITIONS, Node, evaluate, nodes
from .potential import Potential, Sampled
from .syntax import parse
from .tokens import spelled

_BISECTIONS, _SUBCELLS = 7, 256  # together they reach the last digit of x
_MOST_CORNERS, _MOST_KEPT = 2000, 50


def _read(text: str, given: Mapping[str, float]) -> tuple[Node, str, list[str]]:
    """The tree, the name of the coordinate and the names of the parameters."""
    tree, names = parse(checks.instance("text", text, str), given)
    free = [name for name in ("x", "r", "R") if name in names and name not in given]
    if not free and names:
        raise ValueError(
            f"a formula must use x, r or R as its coordinate, but its names are {', '.join(names)}"
        )
    if free == ["r", "R"]:
        raise ValueError("a formula with both r and R needs a value for one of them, or x as its coordinate")
    coordinate = free[0] if free else "x"
    return tree, coordinate, [name for name in names if name != coordinate]


def _changes(branch: Callable[[Array], Array], x: Array, known: Array) -> Array:
    """Where a function that is constant in pieces changes: the ``known`` places, and one in each other cell at most."""
    values, known = branch(x), known[(known > x[0]) & (known <= x[-1])]
    changing = values[1:] != values[:-1]
    changing[x.searchsorted(known) - 1] = False
    cells = np.flatnonzero(changing)
    cells = cells[np.argsort(abs(cells - len(x) / 2))[:_MOST_CORNERS]]
    low, high, rows = x[cells], x[cells + 1], np.arange(len(cells))
    for _ in range(_BISECTIONS if len(cells) else 0):
        points = low[:, None] + (high - low)[:, None] * (np.arange(_SUBCELLS + 1) / _SUBCELLS)
        points[:, -1] = high
        values = branch(points)
        k = (values[:, 1:] != values[:, :-1]).argmax(axis=1)
        low, high = points[rows, k], points[rows, k + 1]
    return np.append(known, high)


class Formula(Sampled):
    """A potential from its formula in x (or r or R), with a value for every other name in it.

    The text is read by a parser that knows only arithmetic and a list of functions. It is never run.

    >>> well = Formula("D(1 − e^(−β(r − 2)))²", D=5, beta=1)
    >>> float(well(2)), float(well.derivative(2, order=2))
    (0.0, 10.0)
    """

    def __init__(self, text: str, /, **parameters: float) -> None:
        if walls := [
            name for name, value in parameters.items() if isinstance(value, float) and value == math.inf
        ]:
            raise ValueError(f"{walls[0]} must be finite: for a hard wall, write inf in the formula itself")
        if imaginary := [name for name, value in parameters.items() if isinstance(value, complex)]:
            raise TypeError(f"{imaginary[0]} must be a real number: a complex potential cannot be solved")
        given = {spelled(name): checks.real(name, value) for name, value in parameters.items()}
        self._tree, self._coordinate, names = _read(text, given)
        if missing := [name for name in names if name not in given]:
            raise ValueError(
                f"the formula needs a value for {', '.join(missing)}: add {missing[0]}=... after its text"
            )
        if unused := [name for name in given if name not in names]:
            raise ValueError(
                f"{checks.shown(unused[0])} is not in the formula, whose parameters are: {', '.join(names) or 'none'}"
            )
        self._text, self._parameters = text, {name: given[name] for name in names}
        self._seen: dict[int, Array] = {}  # each node's last corners, since one run scans several times

    @property
    def text(self) -> str:
        return self._text

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self._parameters)

    def _replace(self, parameters: dict[str, float]) -> Potential:
        changed = copy.copy(self)
        changed._seen = {}
        changed._parameters = self._parameters | {
            name: checks.real(name, value) for name, value in parameters.items()
        }
        return changed

    def _values(self, x: Array) -> Array:
        values = evaluate(self._tree, {**self._parameters, self._coordinate: x})
        return values if np.shape(values) == x.shape else np.full(x.shape, values)

    def _corners(self, x: Array) -> Array:
        """Inner ones first. They join the scan, so that |x| < a shows up however small a is."""
        found = np.zeros(0)
        for index, node in enumerate(nodes(self._tree)):
            if node.kind in BRANCHES and node.value is None:
                scan = np.insert(x, x.searchsorted(found), found)
                own = _changes(partial(self._branch, node), scan, self._seen.get(index, np.zeros(0)))
                self._seen[index], found = own[:_MOST_KEPT], np.union1d(found, own)
        return found

    def _branch(self, node: Node, x: Array) -> Array:
        values = {**self._parameters, self._coordinate: x}
        branch = BRANCHES[node.kind](*[evaluate(part, values) for part in node.parts])
        return np.broadcast_to(np.where(branch == branch, branch, 0), x.shape)  # NaN is a branch too

    def _derivative(self, x: Array, order: int) -> Array:
        if order:
            from . import symbolic

            if exact := symbolic.derivative(self._tree, (self._coordinate, *self._parameters), order):
                values = exact(x, *map(np.float64, self._parameters.values())) + np.zeros_like(x)
                if np.isfinite(values).all():  # or else it is 0/0 or ∞/∞, where the curve itself may be fine
                    return values
        return super()._derivative(x, order)

    def _repr_latex_(self) -> str | None:
        from . import symbolic

        body = symbolic.latex(self._tree)
        return body and f"$\\displaystyle U({self._coordinate}) = {body}$"

    def __repr__(self) -> str:
        return (
            f"Formula({', '.join([repr(self._text), *(f'{k}={v!r}' for k, v in self._parameters.items())])})"
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and (self._text, self._parameters) == (
            other._text,
            other._parameters,
        )

    def __hash__(self) -> int:
        return hash((self._text, *self._parameters.values()))


def with_defaults(text: str, known: Mapping[str, float]) -> Formula:
    """A formula with the known values where there are some, and 1 for each new name."""
    known = {spelled(name): value for name, value in known.items()}
    return Formula(text, **{name: known.get(name, 1.0) for name in _read(text, known)[2]})


def typeset(formula: Formula) -> str:
    """The formula in LaTeX, or nothing if it is too long to show."""
    return formula._repr_latex_() or ""


def has_cases(formula: Formula) -> bool:
    """Whether it needs what format 1 does not know: conditions, inf, mod, floor, ceil or a step's value at 0."""
    return any(
        node.kind in (*CONDITIONS, "where", "mod", "floor", "ceil")
        or node.value == math.inf
        or (node.kind == "step" and len(node.parts) > 1)
        for node in nodes(formula._tree)
    )
