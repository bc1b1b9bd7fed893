"""Gauss–Lobatto finite elements: the finite-element discrete variable representation (FE-DVR).

ψ is a polynomial on each element, known by its values at the nodes, and neighbours share a node.

A solver's *values* have a row for each curve at each node, and a column for each member of a mixture. They are ψ
times the root of the node's weight, so their squares are probabilities.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from ...base.checks import Array, frozen
from ...base.lazy import lazy
from ...base.piecewise import Piecewise, polynomials

#: Derived: this share of x is beyond the rounding with which a break is placed.
NUDGE = 1e-13


class Rule(NamedTuple):
    """Between −1 and 1. ``slopes`` takes values at the nodes to their derivative, and ``legendre`` to coefficients."""

    nodes: Array
    weights: Array
    slopes: Array
    legendre: Array


@cache
def lobatto(degree: int) -> Rule:
    nodes = np.concatenate([[-1], special.roots_jacobi(degree - 1, 1, 1)[0], [1]])
    heights, identity = special.eval_legendre(degree, nodes), np.eye(degree + 1)
    slopes = np.outer(heights, 1 / heights) / (nodes[:, None] - nodes + identity)
    slopes -= np.diag(slopes.sum(axis=1))  # so that a constant has no slope, to the last digit
    weights = 2 / (degree * (degree + 1) * heights**2)
    return Rule(*map(frozen, (nodes, weights, slopes, np.linalg.inv(polynomials(nodes, degree)).T)))


@dataclass(frozen=True, eq=False)
class Mesh:
    """One that is ``closed`` is a ring: its last element ends on its first node. It has two elements at least."""

    edges: Array
    degree: int
    closed: bool = False

    def with_edges(self, edges: Array) -> "Mesh":
        return Mesh(edges, self.degree, self.closed)

    @property
    def elements(self) -> int:
        return len(self.edges) - 1

    @lazy
    def halves(self) -> Array:
        """Half the length of each element, as a column."""
        return np.diff(self.edges)[:, None] / 2

    @lazy
    def index(self) -> Array:
        """The numbers of each element's nodes."""
        index = self.degree * np.arange(self.elements)[:, None] + np.arange(self.degree + 1)
        index[-1, -1] *= not self.closed
        return index

    @lazy
    def points(self) -> Array:
        """Each element's nodes. Its ends are a hair within it, so that each side of a jump sees its own U."""
        points = self.edges[:-1, None] + self.halves * (lobatto(self.degree).nodes + 1)
        points[:, [0, -1]] += NUDGE * (abs(points[:, [0, -1]]) + self.halves) * np.array([1, -1])
        return points

    @lazy
    def x(self) -> Array:
        return np.append(self.points[:, :-1], [] if self.closed else self.points[-1, -1])

    @lazy
    def shares(self) -> Array:
        """Each element's part of the weights of its nodes."""
        return self.halves * lobatto(self.degree).weights

    @lazy
    def roots(self) -> Array:
        """Of the nodes' weights."""
        return np.sqrt(np.bincount(self.index.ravel(), self.shares.ravel()))

    def sampled(self, psi: Callable[[Array], Array]) -> Array:
        """The values of a ψ that has the axes (member, curve, x)."""
        found = psi(self.x) * self.roots
        return np.ascontiguousarray(found.T.reshape(-1, len(found)), complex)

    def function(self, values: Array) -> Piecewise:
        """With the axes (member, curve, element, degree)."""
        own = values.reshape(len(self.roots), -1, values.shape[1]).T.take(self.index, axis=-1) * self._scales
        return Piecewise(
            self.edges, own.reshape(-1, self.degree + 1).dot(lobatto(self.degree).legendre).reshape(own.shape)
        )

    @lazy
    def _scales(self) -> Array:
        """From values to ψ, with each element stretched to lie between −1 and 1."""
        return np.sqrt(self.halves) / self.roots[self.index]

    def probabilities(self, values: Array) -> Array:
        """At each node."""
        return np.square(np.ascontiguousarray(values).view(float)).reshape(len(self.roots), -1).sum(axis=1)

    def truncation(self, values: Array) -> float:
        """The norm in the two highest degrees, which estimates the truncation error."""
        return float(
            np.linalg.norm(self._highest @ values.reshape(len(self.roots), -1)[self.index].view(float))
        )

    @lazy
    def _highest(self) -> Array:
        return lobatto(self.degree).legendre.T[-2:] * self._scales[:, None]

    def onto(self, other: "Mesh") -> sparse.csr_array:
        """The matrix that takes a row for each of these nodes to one for each of the other's."""
        first, last = self.edges[[0, -1]]
        within = first + (other.x - first) % (last - first) if self.closed else np.clip(other.x, first, last)
        element, rule = self.edges[1:-1].searchsorted(within), lobatto(self.degree)
        t = (within - self.edges[element]) / self.halves[element, 0] - 1
        columns, table = self.index[element], polynomials(t, self.degree) @ rule.legendre.T
        table *= (other.roots * (self.closed | (within == other.x)))[:, None] / self.roots[columns]
        rows = (self.degree + 1) * np.arange(len(t) + 1)
        return sparse.csr_array((table.ravel(), columns.ravel(), rows), shape=(len(t), len(self.x)))
