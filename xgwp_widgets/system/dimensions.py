"""The dimensions of a formula's parameters, as far as the formula settles them.

A dimension is a vector of powers: of energy, length and time, of the unknown unit of a factor such as a dipole, and
of each parameter's own. What must agree gives linear equations for the last. Bare numbers may carry units, as the 2
in r − 2 does, so wherever there are two readings, neither is taken.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..base.checks import Array
from ..formula.operations import COMPARISONS, CONDITIONS, Node, nodes
from .coupled import Coupled
from .formula import ANGLES, Formula
from .owners import nudged
from .potential import Potential, Sum

#: The powers of energy, length and time.
Dimension = tuple[int, ...]

_ENERGY, _LENGTH, _TIME, _FACTOR = range(_BASES := 4)
#: As factors, these are taken for pure numbers. Any other may be a constant such as 14.4 eV Å, or convert a unit.
_PURE_NUMBERS = 0.25, 0.5, 1, 2, 3, 4, math.e, math.pi
_ALIKE = "sum", "neg", "min", "max", "mod", "where"  # these have the dimension of each of their terms
_POWERS = {"inverse": -1.0, "sqrt": 0.5, "abs": 1.0}
_HIGHEST_POWER, _ROUNDING = 100, 1e-6


def _is_known(dimension: Array) -> bool:
    return not dimension[_BASES:].any()


class _Equations:
    """Each of the ``rows`` must vanish. A dimension that could be anything is NaN."""

    def __init__(self, coordinate: str, names: tuple[str, ...]) -> None:
        self.bases = np.eye(_BASES + len(names))
        self.pure, self.anything = 0 * self.bases[0], math.nan * self.bases[0]
        self.names = {"t": self.bases[_TIME], "y": self.bases[_LENGTH]}
        self.names[coordinate] = self.bases[_LENGTH] * (coordinate not in ANGLES)
        self.names |= zip(names, self.bases[_BASES:], strict=True)
        self.rows = [self.pure]

    def of(self, node: Node) -> Array:
        kind, parts = node.kind, node.parts
        if node.value is not None:
            pure = all(one.value in _PURE_NUMBERS for one in nodes(node) if not one.parts)
            return self.pure if pure else self.anything
        if kind == "name":
            return self.names[node.text]
        if kind in _ALIKE:
            return self.agree((node,))
        if kind in _POWERS:
            return _POWERS[kind] * self.of(parts[0])
        if kind == "power":
            return self.power(*parts)
        if kind == "product":
            total = sum(map(self.of, parts), self.pure)
            scaled = any(part.value not in (None, 1, -1) for part in parts)  # the 3 in 3/r may be a length
            return self.anything if scaled and _is_known(total) and total.any() else total
        if kind in COMPARISONS:
            self.agree(parts)
        elif kind in (*CONDITIONS, "sign", "step", "times inf"):
            for part in parts:
                self.of(part)
        else:
            self.agree(parts, self.pure)
        return self.anything if kind == "times inf" else self.pure

    def power(self, base: Node, exponent: Node) -> Array:
        own = self.pure if base.value is not None else self.of(base)
        if exponent.value is not None:
            return exponent.value * own if abs(exponent.value) < _HIGHEST_POWER else self.anything
        self.agree((exponent,), self.pure)
        if own.any() and (_is_known(own) or np.isnan(own).any()):  # as in xⁿ, but not in (x/a)ⁿ
            return self.anything
        self.rows.append(own)
        return self.pure

    def terms(self, parts: tuple[Node, ...]) -> Iterator[Node]:
        for part in parts:
            if part.kind not in _ALIKE or part.value is not None:
                yield part
            elif part.kind == "where":
                self.of(part.parts[0])
                yield from self.terms(part.parts[1:])
            else:
                yield from self.terms(part.parts)

    def agree(self, parts: tuple[Node, ...], wanted: Array | None = None) -> Array:
        """The dimension that these share. A number among them fits any, but a 1 is pure unless it stands beside x or t."""
        terms = list(self.terms(parts))
        found = [own for term in terms if term.value is None and not np.isnan(own := self.of(term)).any()]
        known = [own for own in found if _is_known(own)]
        if wanted is None:
            placed = any(term.kind == "name" and _is_known(self.of(term)) for term in terms)
            known += [self.pure for term in terms if term.value in (1, -1) and not placed]
            agreed = all(np.allclose(own, known[0]) for own in known)
            wanted = [*known, *found, self.anything][0] if agreed else self.anything
        elif any(np.array_equal(own, base) for own in known for base in self.bases[[_LENGTH, _TIME]]):
            wanted = self.anything  # in sin(x − a), a may be a length or an angle
        self.rows += [own - wanted for own in found]
        return wanted


@lru_cache(maxsize=64)
def _dimensions(tree: Node, coordinate: str, names: tuple[str, ...], whole: int) -> dict[str, Dimension]:
    equations = _Equations(coordinate, names)
    equations.agree((tree,), equations.bases[whole])
    rows = np.array([row for row in equations.rows if not np.isnan(row).any()])
    given, matrix = -rows[:, :_BASES], rows[:, _BASES:]
    # A parameter in an equation that cannot be met settles nothing.
    unmet = abs(matrix @ np.linalg.pinv(matrix) @ given - given).max(axis=1) > _ROUNDING
    matrix = matrix * ~matrix[:, matrix[unmet].any(axis=0)].any(axis=1, keepdims=True)
    inverse = np.linalg.pinv(matrix)
    powers, settled = inverse @ given, np.diag(inverse @ matrix) > 1 - _ROUNDING
    # Any other power of energy means that a constant was left out, as the mass is from ω²x²/2.
    return {
        name: tuple(map(round, own[:_FACTOR]))
        for name, own in zip(np.array(names)[settled].tolist(), powers[settled], strict=True)
        if abs(own - own.round()).max() < _ROUNDING
        and round(own[_ENERGY]) in (0, 1)
        and not round(own[_FACTOR])
    }


def _formulas(potential: Potential, whole: int = _ENERGY) -> Iterator[tuple[Formula, int]]:
    """Each with what it is as a whole."""
    if isinstance(potential, Formula):
        yield potential, whole
    elif isinstance(potential, Sum):
        for weight, term in potential.terms:
            yield from _formulas(term, whole if abs(weight) in _PURE_NUMBERS else _FACTOR)
    else:
        for part in potential._parts():
            yield from _formulas(part, whole if isinstance(potential, Coupled) else _FACTOR)


def dimension_of(potential: Potential, name: str) -> Dimension | None:
    """That of a formula's parameter, if it is certain. Coupled formulas that share the parameter must agree.

    >>> dimension_of(Formula("C exp(−D x²)", C=0.005, D=1), "D")
    (0, -2, 0)
    """
    changed = nudged(potential, name)
    found = {
        _dimensions(old._tree, old._coordinate, tuple(old.parameters), whole).get(own)
        for (old, whole), (new, _) in zip(_formulas(potential), _formulas(changed), strict=True)
        for own, _ in old.parameters.items() - new.parameters.items()
    } - {None}
    return found.pop() if len(found) == 1 else None
