"""A formula's tree in SymPy, for exact derivatives and for typesetting. Loaded only when one is asked for.

Expressions are built node by node, and no text that a user typed is parsed or run.
"""

import itertools
import re
from collections.abc import Callable
from functools import lru_cache

import sympy

from ..base.checks import Numbers
from .operations import BRANCHES, COMPARISONS, CONDITIONS, Node, nodes
from .tokens import GREEK

_MOST_NODES = 120
_MOST_OPERATIONS = 600
_NAMED = {"abs": "Abs", "min": "Min", "max": "Max", "ceil": "ceiling"}
_SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}


def _build(node: Node, leaf: Callable[[Node], sympy.Expr | None], evaluate: bool) -> sympy.Expr:
    if (found := leaf(node)) is not None:
        return found
    if not evaluate and node.kind == "product" and node.parts[0].kind == "neg":  # −1/x, and not (−1)·1/x
        node = Node("neg", (Node("product", (*node.parts[0].parts, *node.parts[1:])),))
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
    kinked = [
        (node.kind in BRANCHES or node.kind in CONDITIONS) and node.value is None for node in nodes(tree)
    ]
    if len(kinked) > _MOST_NODES or any(kinked):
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
    return _typeset(tree) if len(list(nodes(tree))) <= _MOST_NODES else None


def _typeset(tree: Node) -> str:
    if tree.kind == "where" or tree.kind in CONDITIONS:
        return _cases(tree)
    expression = _build(tree, _typeset_leaf, evaluate=False)
    names = {sympy.Symbol(node.text): _typeset_name(node.text) for node in nodes(tree) if node.kind == "name"}
    typeset = str(sympy.latex(expression, order="none", mul_symbol=r"\,", symbol_names=names))
    # Numbers are the symbols in braces. One that follows another factor needs a dot before it.
    return typeset.replace(r"\,{", r" \cdot {")


def _typeset_leaf(node: Node) -> sympy.Expr | None:
    """SymPy prints a name that holds braces as it stands."""
    if node.kind == "where" or node.kind in CONDITIONS:
        return sympy.Symbol(rf"\left({_cases(node)}\right)")
    if node.kind == "number" and node.text == "inf":
        return sympy.Symbol(r"\infty")
    if node.kind == "number" and node.text not in ("e", "pi"):
        digits, _, power = node.text.lower().partition("e")
        return sympy.Symbol(rf"{{{digits} \cdot 10^{{{int(power)}}}}}" if power else f"{{{digits}}}")
    return sympy.Symbol(node.text) if node.kind in ("name", "number") else None


def _typeset_name(name: str) -> str:
    """With its subscript lowered. SymPy would also read an ending as an accent, and print Bmag as |B|."""
    parts = re.fullmatch(r"([A-Za-z]+)(?:([0-9]+)|_([A-Za-z0-9]+))?", name)
    stem, subscript = (parts[1], parts[2] or parts[3]) if parts else (name.replace("_", r"\_"), None)
    return _typeset_word(stem) + (f"_{{{_typeset_word(subscript)}}}" if subscript else "")


def _typeset_word(word: str) -> str:
    if word in GREEK or word == "hbar":
        return rf"\{word}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"


def _cases(node: Node) -> str:
    rows = []
    while node.kind == "where":
        condition, value, node = node.parts
        rows.append(f"{_typeset(value)} & {_condition(condition)}")
    if node.kind in CONDITIONS:
        rows.append(f"1 & {_condition(node)}")
    rows.append(rf"{0 if node.kind in CONDITIONS else _typeset(node)} & \text{{otherwise}}")
    return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"


def _condition(node: Node) -> str:
    if node.kind not in CONDITIONS:
        return rf"{_typeset(node)} \ne 0"
    if node.kind in COMPARISONS:
        return f"{_typeset(node.parts[0])} {_link(node)}"
    first, *others = node.parts
    if node.kind == "not":
        return rf"\text{{not }}\left({_condition(first)}\right)"
    compared = node.kind == "and" and all(part.kind in COMPARISONS for part in node.parts)
    if compared and all(a.parts[1] == b.parts[0] for a, b in itertools.pairwise(node.parts)):
        return " ".join([_condition(first), *map(_link, others)])
    return rf"\text{{ {node.kind} }}".join(
        rf"\left({_condition(part)}\right)" if part.kind == "or" else _condition(part) for part in node.parts
    )


def _link(comparison: Node) -> str:
    """Its sign and its right side."""
    return f"{_SIGNS.get(comparison.kind, comparison.kind)} {_typeset(comparison.parts[1])}"
