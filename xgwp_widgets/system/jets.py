"""U, U′ and U″ of a formula that is a polynomial in x, by the product rule on its tree.

A trajectory asks for them thousands of times, at single numbers, where a stencil of values takes four times as long.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..base.checks import Numbers
from .operations import Node, evaluate, nodes

Jet = tuple[Numbers, Numbers, Numbers]
#: From x and the values of the parts that depend on t alone.
_Rule = Callable[[Numbers, Sequence[Numbers]], Jet]


def polynomial_jet(
    tree: Node, coordinate: str, parameters: Mapping[str, float]
) -> Callable[[Numbers, Numbers], Jet]:
    """As a function of x and t, on floats or on arrays."""
    signals: list[Node] = []
    rule = _rule(_folded(tree, parameters), coordinate, signals)

    def jet(x: Numbers, t: Numbers) -> Jet:
        now = {"t": t}
        if type(x) is float:
            return rule(x, [float(evaluate(signal, now)) for signal in signals])
        value, slope, curvature = rule(x, [evaluate(signal, now) for signal in signals])
        return value + 0 * x, slope + 0 * x, curvature + 0 * x

    return jet


def _folded(node: Node, parameters: Mapping[str, float]) -> Node:
    """With a number for each part that depends on the parameters alone."""
    if all(part.text in parameters for part in nodes(node) if part.kind == "name"):
        return Node("number", value=float(evaluate(node, parameters)))
    return node._replace(parts=tuple(_folded(part, parameters) for part in node.parts))


def _rule(node: Node, coordinate: str, signals: list[Node]) -> _Rule:
    if (number := node.value) is not None:
        return lambda x, known: (number, 0.0, 0.0)
    if not any(part.kind == "name" and part.text == coordinate for part in nodes(node)):
        signals += [node] * (node not in signals)
        index = signals.index(node)
        return lambda x, known: (known[index], 0.0, 0.0)
    if node.kind == "name":
        return lambda x, known: (x, 1.0, 0.0)
    parts = [_rule(part, coordinate, signals) for part in node.parts]
    combine = _COMBINATIONS[node.kind]
    return lambda x, known: combine(*[part(x, known) for part in parts])


def _sum(first: Jet, *others: Jet) -> Jet:
    u, du, ddu = first
    for v, dv, ddv in others:
        u, du, ddu = u + v, du + dv, ddu + ddv
    return u, du, ddu


def _product(first: Jet, *others: Jet) -> Jet:
    u, du, ddu = first
    for v, dv, ddv in others:
        u, du, ddu = u * v, du * v + u * dv, ddu * v + 2 * du * dv + u * ddv
    return u, du, ddu


def _power(base: Jet, exponent: Jet) -> Jet:
    (u, du, ddu), n = base, exponent[0]
    if n == 1:
        return base
    lower = u ** (n - 2)
    return lower * u * u, n * lower * u * du, n * lower * ((n - 1) * du * du + u * ddu)


def _where(condition: Jet, chosen: Jet, other: Jet) -> Jet:
    if type(condition[0]) is float:
        return chosen if condition[0] else other
    u, du, ddu = (np.where(condition[0], *pair) for pair in zip(chosen, other, strict=True))
    return u, du, ddu


_COMBINATIONS: dict[str, Callable[..., Jet]] = {
    "sum": _sum,
    "product": _product,
    "power": _power,
    "where": _where,
    "neg": lambda u: (-u[0], -u[1], -u[2]),
}
