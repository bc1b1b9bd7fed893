"""A formula's tree as LaTeX. Loaded only when it is needed."""

import itertools
import re

import sympy

from .operations import COMPARISONS, CONDITIONS, Node, nodes
from .symbolic import MOST_NODES, in_sympy
from .tokens import GREEK

_SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}


def latex(tree: Node) -> str | None:
    """The formula as it was typed, not simplified. None if it is too long to show."""
    return _typeset(tree) if len(list(nodes(tree))) <= MOST_NODES else None


def _typeset(tree: Node) -> str:
    if tree.kind == "where" or tree.kind in CONDITIONS:
        return _cases(tree)
    expression = in_sympy(tree, _typeset_leaf, evaluate=False)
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
        return f"{_typeset(node.parts[0])} {_sign_and_right_side(node)}"
    first, *others = node.parts
    if node.kind == "not":
        return rf"\text{{not }}\left({_condition(first)}\right)"
    compared = node.kind == "and" and all(part.kind in COMPARISONS for part in node.parts)
    if compared and all(a.parts[1] == b.parts[0] for a, b in itertools.pairwise(node.parts)):
        return " ".join([_condition(first), *map(_sign_and_right_side, others)])
    return rf"\text{{ {node.kind} }}".join(
        rf"\left({_condition(part)}\right)" if part.kind == "or" else _condition(part) for part in node.parts
    )


def _sign_and_right_side(comparison: Node) -> str:
    return f"{_SIGNS.get(comparison.kind, comparison.kind)} {_typeset(comparison.parts[1])}"
