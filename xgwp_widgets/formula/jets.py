"""U, U′ and U″ of a polynomial in x: from its coefficients, or by the product rule on a formula's tree.

A trajectory asks for them thousands of times, at single numbers, where a stencil of values takes four times as long.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce

import numpy as np

from ..base.checks import Numbers
from .operations import ALLOWED, Node, evaluate, nodes, uses

#: A value, with its first and second derivatives.
Jet = tuple[Numbers, Numbers, Numbers]
#: From x and the values of the parts that depend on t alone.
_Rule = Callable[[Numbers, Sequence[Numbers]], Jet]
_InTime = Callable[[Numbers], Numbers]
_CHAINED = {"sum": operator.add, "product": operator.mul}


def horner(highest_first: Sequence[float], x: Numbers) -> Jet:
    value = slope = half_curvature = 0 * x
    for coefficient in highest_first:
        half_curvature = half_curvature * x + slope
        slope = slope * x + value
        value = value * x + coefficient
    return value, slope, 2 * half_curvature


def polynomial_jet(
    tree: Node, coordinate: str, parameters: Mapping[str, float]
) -> Callable[[Numbers, Numbers], Jet]:
    """As a function of x and t, on floats or on arrays."""
    signals: list[Node] = []
    rule = _rule(_folded(tree, parameters), coordinate, signals)
    in_time = [_function_of_time(signal) for signal in signals]

    def jet(x: Numbers, t: Numbers) -> Jet:
        if type(x) is float:
            return rule(x, [float(signal(t)) for signal in in_time])
        value, slope, curvature = rule(x, [signal(t) for signal in in_time])
        return value + 0 * x, slope + 0 * x, curvature + 0 * x

    return jet


def _folded(node: Node, parameters: Mapping[str, float]) -> Node:
    """With a number for each part that depends on the parameters alone."""
    if all(part.text in parameters for part in nodes(node) if part.kind == "name"):
        return Node("number", value=float(evaluate(node, parameters)))
    return node._replace(parts=tuple(_folded(part, parameters) for part in node.parts))


def _function_of_time(node: Node) -> _InTime:
    """As ``evaluate`` would give it, without walking the tree each time."""
    if (number := node.value) is not None:
        return lambda t: number
    if node.kind == "name":
        return lambda t: t
    parts, operation = [_function_of_time(part) for part in node.parts], ALLOWED[node.kind]
    if node.kind in _CHAINED:
        return reduce(partial(_joined, _CHAINED[node.kind]), parts)
    if len(parts) == 1:
        return lambda t: operation(parts[0](t))
    if len(parts) == 2:
        return _joined(operation, *parts)
    return lambda t: operation(*[part(t) for part in parts])


def _joined(operation: Callable[..., Numbers], first: _InTime, second: _InTime) -> _InTime:
    return lambda t: operation(first(t), second(t))


def _rule(node: Node, coordinate: str, signals: list[Node]) -> _Rule:
    if (number := node.value) is not None:
        return lambda x, known: (number, 0.0, 0.0)
    if not uses(node, coordinate):
        signals += [node] * (node not in signals)
        index = signals.index(node)
        return lambda x, known: (known[index], 0.0, 0.0)
    if node.kind == "name":
        return lambda x, known: (x, 1.0, 0.0)
    parts = [_rule(part, coordinate, signals) for part in node.parts]
    combine = _COMBINATIONS[node.kind]
    if len(parts) == 2:  # as most are
        first, second = parts
        return lambda x, known: combine(first(x, known), second(x, known))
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
