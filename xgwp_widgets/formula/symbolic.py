"""A formula's tree in SymPy, and its exact derivatives. Loaded only when it is needed.

Expressions are built node by node, and no text that a user typed is parsed or run.
"""

from collections.abc import Callable
from functools import lru_cache

import sympy

from ..base.checks import Numbers
from .operations import BRANCHES, CONDITIONS, Node, nodes

MOST_NODES = 120
_MOST_OPERATIONS = 600
_NAMED = {"abs": "Abs", "min": "Min", "max": "Max", "ceil": "ceiling"}


def in_sympy(node: Node, leaf: Callable[[Node], sympy.Expr | None], evaluate: bool) -> sympy.Expr:
    """``leaf`` gives the expression for a node that is not to be taken apart. With ``evaluate``, SymPy simplifies."""
    if (found := leaf(node)) is not None:
        return found
    if not evaluate and node.kind == "product" and node.parts[0].kind == "neg":  # −1/x, and not (−1)·1/x
        node = Node("neg", (Node("product", (*node.parts[0].parts, *node.parts[1:])),))
    parts = [in_sympy(part, leaf, evaluate) for part in node.parts]
    match node.kind:
        case "sum":
            return sympy.Add(*parts, evaluate=evaluate)
        case "product":
            return sympy.Mul(*parts, evaluate=evaluate)
        case "neg":
            return sympy.Mul(-1, *sympy.Mul.make_args(parts[0]), evaluate=evaluate)
        case "inverse":
            return sympy.Pow(parts[0], -1, evaluate=evaluate)
        case "power":
            # SymPy works powers of whole numbers out in full, and x/x + x/x is a whole number.
            if any(max(abs(n.p), n.q) > 100 for part in parts for n in part.atoms(sympy.Rational)):
                raise OverflowError
            return sympy.Pow(*parts, evaluate=evaluate)
        case "step":
            return sympy.Heaviside(parts[0], evaluate=evaluate)
        case "mod":
            return sympy.Function("mod")(*parts)
        case "times inf":
            return sympy.Mul(sympy.Symbol(r"\infty"), parts[0], evaluate=False)
        case "log10":
            return sympy.log(parts[0]) / sympy.log(10) if evaluate else sympy.Function(r"\log_{10}")(parts[0])
        case _:
            return getattr(sympy, _NAMED.get(node.kind, node.kind))(*parts, evaluate=evaluate)


@lru_cache(maxsize=64)
def derivative(tree: Node, names: tuple[str, ...], order: int) -> Callable[..., Numbers] | None:
    """The derivative by the first name, as a function of all. None if it has kinks or would grow too long."""
    parts = list(nodes(tree))
    kinked = any(node.kind in BRANCHES | CONDITIONS and node.value is None for node in parts)
    if len(parts) > MOST_NODES or kinked:
        return None
    symbols = {name: sympy.Dummy() for name in names}
    constants: dict[float, sympy.Dummy] = {}

    def leaf(node: Node) -> sympy.Expr | None:
        if node.value is None:
            return symbols.get(node.text) if node.kind == "name" else None
        if node.value.is_integer() and abs(node.value) <= 100:
            return sympy.Integer(int(node.value))
        return constants.setdefault(node.value, sympy.Dummy())

    try:
        expression = in_sympy(tree, leaf, evaluate=True)
    except OverflowError:
        return None
    for _ in range(order):
        if sympy.count_ops(expression) > _MOST_OPERATIONS:
            return None
        expression = expression.diff(symbols[names[0]])
    if expression.has(sympy.zoo, sympy.nan, sympy.I):
        return None
    function = sympy.lambdify([*constants.values(), *symbols.values()], expression, ["scipy", "numpy"])
    return lambda *values: function(*constants, *values)
