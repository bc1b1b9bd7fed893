"""A formula's tree in SymPy, for exact derivatives and for typesetting. Loaded only when one is asked for.

Expressions are built node by node, and no text that a user typed is parsed or run.
"""

from collections.abc import Callable
from functools import lru_cache

import sympy

from ..base.checks import Numbers
from .syntax import Node

_MOST_NODES = 120
_MOST_OPERATIONS = 600
_NAMED = {"abs": "Abs", "step": "Heaviside", "min": "Min", "max": "Max"}
_KINKED = {"abs", "sign", "step", "min", "max"}


def _nodes(node: Node) -> list[Node]:
    return [node, *(inner for part in node.parts for inner in _nodes(part))]


def _build(node: Node, leaf: Callable[[Node], sympy.Expr | None], evaluate: bool) -> sympy.Expr:
    if (found := leaf(node)) is not None:
        return found
    parts = [_build(part, leaf, evaluate) for part in node.parts]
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
        case "log10":
            return sympy.log(parts[0]) / sympy.log(10) if evaluate else sympy.Function(r"\log_{10}")(parts[0])
        case _:
            return getattr(sympy, _NAMED.get(node.kind, node.kind))(*parts, evaluate=evaluate)


@lru_cache(maxsize=64)
def derivative(tree: Node, names: tuple[str, ...], order: int) -> Callable[..., Numbers] | None:
    """The derivative by the first name, as a function of all. None if it has kinks or would grow too long."""
    nodes = _nodes(tree)
    if len(nodes) > _MOST_NODES or any(node.kind in _KINKED and node.value is None for node in nodes):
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
        expression = _build(tree, leaf, evaluate=True)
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


def latex(tree: Node) -> str | None:
    """The formula as it was typed, not simplified. None if it is too long to show."""

    def leaf(node: Node) -> sympy.Expr | None:
        if node.kind == "number" and node.text not in ("e", "pi"):
            digits, _, power = node.text.lower().partition("e")
            return sympy.Symbol(rf"{{{digits} \cdot 10^{{{int(power)}}}}}" if power else f"{{{digits}}}")
        return sympy.Symbol(node.text) if node.kind in ("name", "number") else None

    if len(_nodes(tree)) > _MOST_NODES:
        return None
    expression = _build(tree, leaf, evaluate=False)
    # Numbers are the symbols in braces. One that follows another factor needs a dot before it.
    return str(sympy.latex(expression, order="none", mul_symbol=r"\,")).replace(r"\,{", r" \cdot {")
