"""What the form of a tree shows of its function: its degree, its parts in time, and where its pieces join."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial

import numpy as np

from ..base.checks import Array
from .operations import BRANCHES, CONDITIONS, Node, evaluate, nodes, uses

_BISECTIONS, _SUBCELLS = 7, 256  # together they reach the last digit of x
_MOST_CORNERS, _MOST_KEPT = 2000, 50


@lru_cache(maxsize=64)
def degree(node: Node, name: str) -> float:
    """Infinite unless it is a polynomial in this name."""
    if not uses(node, name):
        return 0
    degrees = [degree(part, name) for part in node.parts]
    if node.kind in ("name", "sum", "neg") or (node.kind == "where" and not degrees[0]):
        return max(degrees, default=1)
    if node.kind == "power" and (power := node.parts[1].value) and power > 0 and power.is_integer():
        return power * degrees[0]
    return sum(degrees) if node.kind == "product" else math.inf


@lru_cache(maxsize=64)
def degree_of_pieces(node: Node, name: str) -> float:
    """Infinite unless it is made of polynomials, between conditions that are linear in this name."""
    if (whole := degree(node, name)) < math.inf:
        return whole
    degrees = [degree_of_pieces(part, name) for part in node.parts]
    if node.kind in (*CONDITIONS, "sign", "step", "times inf", "abs", "min", "max"):
        return math.inf if max(degrees) > 1 else max(degrees) * (node.kind in ("abs", "min", "max"))
    if node.kind in ("sum", "neg", "where"):
        return max(degrees)
    return sum(degrees) if node.kind == "product" else math.inf


def is_sum_of_powers(node: Node, name: str) -> bool:
    """Whether it is made of powers of this name, whole or not, as −1/r is."""
    if node.kind in ("sum", "neg", "product"):
        return all(is_sum_of_powers(part, name) for part in node.parts)
    return _is_power(node, name)


def _is_power(node: Node, name: str) -> bool:
    if node.kind in ("neg", "inverse", "product") or (node.kind == "power" and not uses(node.parts[1], name)):
        return all(_is_power(part, name) for part in node.parts)
    return node.kind == "name" or not uses(node, name)


@lru_cache(maxsize=64)
def parts_in_time(node: Node, coordinate: str) -> tuple[Node, ...]:
    """Its largest parts that depend on t and not on the coordinate."""
    if not uses(node, coordinate):
        return (node,) * uses(node, "t")
    return tuple(dict.fromkeys(found for part in node.parts for found in parts_in_time(part, coordinate)))


def roots_in_time(tree: Node, coordinate: str, parameters: Mapping[str, float]) -> list[float]:
    """The times at which a part such as t − t0 is zero."""
    roots = set()
    for node in nodes(tree):
        if node.kind == "sum" and degree(node, "t") == 1 and not degree(node, coordinate):
            first, second = (np.float64(evaluate(node, {**parameters, "t": t})) for t in (0.0, 1.0))
            roots.add(float(first / (first - second)))
    return [root for root in roots if math.isfinite(root)]


def corners(
    tree: Node, coordinate: str, parameters: Mapping[str, float], x: Array, seen: dict[int, Array]
) -> Array:
    """Where its pieces join, within the scan x. ``seen`` keeps each node's corners for the next scan.

    Inner ones are found first. They join the scan, so that |x| < a shows up however small a is.
    """

    def branch(node: Node, x: Array) -> Array:
        which = BRANCHES[node.kind](*[evaluate(part, {**parameters, coordinate: x}) for part in node.parts])
        return np.broadcast_to(np.where(which == which, which, 0), x.shape)  # NaN is a branch too

    found = np.zeros(0)
    for index, node in enumerate(nodes(tree)):
        if node.kind in BRANCHES and node.value is None:
            scan = np.insert(x, x.searchsorted(found), found)
            own = _changes(partial(branch, node), scan, seen.get(index, np.zeros(0)))
            seen[index], found = own[:_MOST_KEPT], np.union1d(found, own)
    return found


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
