"""A potential typed as text."""

import contextlib
import copy
import inspect
import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial

import numpy as np

from ..base import checks
from ..base.checks import Array, Numbers
from ..formula.jets import Jet, polynomial_jet
from ..formula.operations import BRANCHES, CONDITIONS, Node, evaluate, nodes
from ..formula.syntax import parse
from ..formula.tokens import spelled
from ..io.numbers import typed_number
from .potential import Expansion, Function, Potential, Sampled, leaves

#: Either is the coordinate of a formula that has no other.
ANGLES = "theta", "phi"
_BISECTIONS, _SUBCELLS = 7, 256  # together they reach the last digit of x
_MOST_CORNERS, _MOST_KEPT = 2000, 50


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


def _uses(tree: Node, name: str) -> bool:
    return any(node.kind == "name" and node.text == name for node in nodes(tree))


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
    """A potential from its formula in x (or r, R, theta or phi), with a value for every other name in it.

    ``t`` is the time and ``y`` a second coordinate, unless they are given values.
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
        self._timed = "t" not in given and _uses(self._tree, "t")
        self._in_plane = "y" not in given and _uses(self._tree, "y")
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

    @property
    def _driven(self) -> bool:
        return self._timed

    @property
    def _planar(self) -> bool:
        return self._in_plane

    def _over(self, x: Array, y: Array, t: Numbers) -> Array:
        values = evaluate(self._tree, {"y": y, "t": t, **self._parameters, self._coordinate: x})
        return values if np.ndim(values) else np.full(x.shape, values)

    def _along(self, y: float) -> Potential:
        if not self._in_plane:
            return self
        line = copy.copy(self)
        line._in_plane, line._seen, line._parameters = False, {}, self._parameters | {"y": y}
        return line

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

    def _at(self, t: float) -> Potential:
        if not self._timed:
            return self
        still = copy.copy(self)
        still._timed, still._seen, still._parameters = False, {}, self._parameters | {"t": t}
        return still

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
        if order and not (self._timed or self._in_plane):
            from ..formula import symbolic

            if exact := symbolic.derivative(self._tree, (self._coordinate, *self._parameters), order):
                values = exact(x, *map(np.float64, self._parameters.values())) + np.zeros_like(x)
                if np.isfinite(values).all():  # or else it is 0/0 or ∞/∞, where the curve itself may be fine
                    return values
        return super()._derivative(x, order)

    def _repr_latex_(self) -> str | None:
        from ..formula import symbolic

        body = symbolic.latex(self._tree)
        return (
            body
            and f"$\\displaystyle U({self._coordinate}{', y' * self._in_plane}{', t' * self._timed}) = {body}$"
        )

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


def with_defaults(text: str, known: Mapping[str, float], may_be_constant: bool = False) -> Formula:
    """A formula with the known values where there are some, and 1 for each new name."""
    known = {spelled(name): value for name, value in known.items()}
    names = _read(text, known, may_be_constant)[2]
    return Formula(text, **{name: known.get(name, 1.0) for name in names})


def typeset(formula: Formula) -> str:
    """The formula in LaTeX, or nothing if it is too long to show."""
    return formula._repr_latex_() or ""


@lru_cache(maxsize=64)
def _degree(node: Node, name: str) -> float:
    """Infinite unless it is a polynomial in this name."""
    if not _uses(node, name):
        return 0
    degrees = [_degree(part, name) for part in node.parts]
    if node.kind in ("name", "sum", "neg") or (node.kind == "where" and not degrees[0]):
        return max(degrees, default=1)
    if node.kind == "power" and (power := node.parts[1].value) and power > 0 and power.is_integer():
        return power * degrees[0]
    return sum(degrees) if node.kind == "product" else math.inf


def is_polynomial(formula: Formula) -> bool:
    """In x. It then has no narrow feature."""
    return _degree(formula._tree, formula._coordinate) < math.inf


def is_angular(formula: Formula) -> bool:
    return formula._coordinate in ANGLES


def is_radial(potential: Potential) -> bool:
    """Whether a formula or a plain function in it calls its coordinate r or R."""
    names = [term._coordinate for term in leaves(potential) if isinstance(term, Formula)]
    for function in (term.function for term in leaves(potential) if isinstance(term, Function)):
        with contextlib.suppress(TypeError, ValueError):  # it has no signature
            names += list(inspect.signature(function).parameters)[:1]
    return "r" in names or "R" in names


def is_sum_of_powers(formula: Formula) -> bool:
    """Whether it is made of powers of x, whole or not, as −1/r is. Its only detail is then at x = 0."""
    name = formula._coordinate

    def is_power(node: Node) -> bool:
        if node.kind in ("neg", "inverse", "product") or (
            node.kind == "power" and not _uses(node.parts[1], name)
        ):
            return all(map(is_power, node.parts))
        return node.kind == "name" or not _uses(node, name)

    def is_sum(node: Node) -> bool:
        return is_power(node) or (node.kind in ("sum", "neg", "product") and all(map(is_sum, node.parts)))

    return is_sum(formula._tree)


def is_piecewise_polynomial(formula: Formula) -> bool:
    """Whether it is polynomials between straight conditions. Its ``corners`` then show all of its detail."""
    return _degree_of_pieces(formula._tree, formula._coordinate) < math.inf


@lru_cache(maxsize=64)
def _degree_of_pieces(node: Node, name: str) -> float:
    if (whole := _degree(node, name)) < math.inf:
        return whole
    degrees = [_degree_of_pieces(part, name) for part in node.parts]
    if node.kind in (*CONDITIONS, "sign", "step", "times inf", "abs", "min", "max"):
        return math.inf if max(degrees) > 1 else max(degrees) * (node.kind in ("abs", "min", "max"))
    if node.kind in ("sum", "neg", "where"):
        return max(degrees)
    return sum(degrees) if node.kind == "product" else math.inf


@lru_cache(maxsize=64)
def _in_time_alone(node: Node, coordinate: str) -> tuple[Node, ...]:
    if not _uses(node, coordinate):
        return (node,) * _uses(node, "t")
    return tuple(dict.fromkeys(found for part in node.parts for found in _in_time_alone(part, coordinate)))


def changing_parts(formula: Formula) -> list[Formula]:
    """Its largest parts that depend on t and not on x, each as a curve whose coordinate is t."""
    parts = []
    for tree in _in_time_alone(formula._tree, formula._coordinate):
        parts.append(part := copy.copy(formula))
        part._tree, part._coordinate, part._timed, part._seen = tree, "t", False, {}
    return parts


def landmarks_in_time(formula: Formula) -> list[float]:
    """Where a part such as t − t0 is zero. A pulse, however short, is likely to be there."""
    roots = set()
    for node in nodes(formula._tree):
        if node.kind == "sum" and _degree(node, "t") == 1 and not _degree(node, formula._coordinate):
            first, second = (np.float64(evaluate(node, formula._parameters | {"t": t})) for t in (0.0, 1.0))
            roots.add(float(first / (first - second)))
    return [root for root in roots if math.isfinite(root)]


def has_cases(formula: Formula) -> bool:
    """Whether it needs what format 1 does not know: the time, conditions, inf, mod, floor, ceil or a step's value at 0."""
    return formula._timed or any(
        node.kind in (*CONDITIONS, "where", "mod", "floor", "ceil")
        or node.value == math.inf
        or (node.kind == "step" and len(node.parts) > 1)
        for node in nodes(formula._tree)
    )


def worked_out(name: str, text: str) -> float:
    """A typed number, which may also be arithmetic on numbers.

    >>> round(worked_out("it", "2π/√3"), 4)
    3.6276
    """
    try:
        return typed_number(name, text)
    except ValueError:
        if re.search(r"[0-9],[0-9]{3}(?![0-9])", text):  # it has two meanings
            raise
        with contextlib.suppress(ValueError):
            plain = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text)
            if not parse(plain)[1] and math.isfinite(value := float(Formula(plain)(0.0))):
                return value
        raise
