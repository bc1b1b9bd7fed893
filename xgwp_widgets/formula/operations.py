"""The tree of a formula, and all that it may do. Nothing here evaluates text."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from ..base.checks import Numbers


class Node(NamedTuple):
    """``kind`` is "number", "name", or a key of ALLOWED applied to ``parts``."""

    kind: str
    parts: tuple["Node", ...] = ()
    text: str = ""
    value: float | None = None  # if it depends on no name


def _as_number(test: Callable[..., Numbers]) -> Callable[..., Numbers]:
    return lambda *values: test(*values) * 1.0


COMPARISONS = {
    sign: _as_number(test)
    for sign, test in {
        "<": np.less,
        "<=": np.less_equal,
        ">": np.greater,
        ">=": np.greater_equal,
        "==": np.equal,
        "!=": np.not_equal,
    }.items()
}
#: Each is 1 where it holds, and 0 elsewhere.
CONDITIONS = COMPARISONS | {
    "and": lambda *parts: math.prod(np.not_equal(part, 0) * 1.0 for part in parts),
    "or": lambda *parts: 1 - math.prod(np.equal(part, 0) * 1.0 for part in parts),
    "not": _as_number(np.logical_not),
}
_ARITHMETIC: dict[str, Callable[..., Numbers]] = {
    "neg": np.negative,
    "inverse": lambda a: np.divide(1.0, a),
    "power": np.power,
    "sum": lambda *terms: sum(terms[1:], terms[0]),
    "product": lambda *factors: math.prod(factors[1:], start=factors[0]),
    "times inf": lambda a: np.where(a == 0, 0.0, np.multiply(a, np.inf)),
}
FUNCTIONS: dict[str, Callable[..., Numbers]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "abs", "sign")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "erf": special.erf, "erfc": special.erfc},
    "sech": lambda a: 1 / np.cosh(a),
    "coth": lambda a: 1 / np.tanh(a),
    "step": lambda a, at_zero=0.5: np.heaviside(a, at_zero),
    **{"min": np.minimum, "max": np.maximum, "mod": np.mod, "floor": np.floor, "ceil": np.ceil},
    "where": np.where,
}
#: The fewest and the most, for the functions that do not take just one.
ARGUMENTS = {"min": (2, 2), "max": (2, 2), "mod": (2, 2), "where": (3, 3), "step": (1, 2)}
ALLOWED = _ARITHMETIC | CONDITIONS | FUNCTIONS

#: For each operation that is smooth only in pieces: a function of its parts that is constant on each piece.
BRANCHES: dict[str, Callable[..., Numbers]] = {
    **dict.fromkeys((*COMPARISONS, "min", "max"), np.less),
    **dict.fromkeys(("abs", "sign", "step"), lambda a, *_: a < 0),
    **dict.fromkeys(("where", "times inf"), lambda a, *_: a == 0),
    **dict.fromkeys(("floor", "ceil"), np.floor),
    "mod": np.floor_divide,
}


def evaluate(node: Node, values: Mapping[str, Numbers]) -> Numbers:
    if node.value is not None:
        return node.value
    if node.kind == "name":
        return values[node.text]
    return ALLOWED[node.kind](*[evaluate(part, values) for part in node.parts])


def nodes(tree: Node) -> Iterator[Node]:
    """Each after its own parts."""
    for part in tree.parts:
        yield from nodes(part)
    yield tree


def uses(tree: Node, name: str) -> bool:
    return any(node.kind == "name" and node.text == name for node in nodes(tree))
