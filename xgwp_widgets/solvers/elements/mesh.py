"""The elements, with the potential integrated on each."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...base.checks import Array, frozen
from ...base.piecewise import at_gauss_points, gauss, polynomials
from ...system.potential import closed_form
from .scan import FINER, Scan

#: The degree of a run's polynomials, and of those that check it. Tuned on the benchmark.
DEGREE, CHECK_DEGREE = 16, 21
#: Derived: values at this many points fix the product of two polynomials.
POINTS = 2 * CHECK_DEGREE + 1

_MOST_HALVINGS = 10  # U is integrated on up to 2¹⁰ panels in an element
_MOST_ROUNDS = 24
_BESIDE_POLE = 0.2  # where an element that ends on a pole is cut, as a share of its length


@cache
def _merging() -> Array:
    """It takes weights on the Gauss points of two halves to weights on those of the whole, for the same integrals."""
    points, weights = gauss(POINTS)
    halves = polynomials(np.append(points - 1, points + 1) / 2, POINTS - 1)
    return frozen(halves @ at_gauss_points(POINTS, POINTS - 1).T * weights / 2)


def _integrate(scan: Scan, low: Array, high: Array, samples: Array) -> Array:
    """On enough panels that a thin feature keeps its area."""
    wanted = 0 * samples if closed_form(scan.curve.potential) else FINER * samples / POINTS
    halvings = np.minimum(np.rint(np.log2(np.maximum(wanted, 1))), _MOST_HALVINGS).astype(int)
    (points, weights), result = gauss(POINTS), np.empty((len(low), POINTS))
    for count in np.unique(halvings):
        own = halvings == count
        shares = (np.arange(2**count)[:, None] + (points + 1) / 2) / 2**count
        values = scan.curve(low[own, None, None] + (high - low)[own, None, None] * shares) * weights
        for _ in range(count):
            values = values.reshape(-1, 2 * POINTS) @ _merging()
        result[own] = values.reshape(-1, POINTS)
    return result


@dataclass(frozen=True, eq=False)
class Mesh:
    """∫ U f dt over an element, with t from −1 to 1, is its row of ``potential`` times f at the Gauss points.

    That holds for any U, if f is the product of two of the polynomials.
    """

    scan: Scan
    edges: Array
    potential: Array

    @classmethod
    def resolving(cls, scan: Scan, edges: Array, tolerance: float, most: int) -> "Mesh":
        """These elements, cut where U has detail that would change ψ by more than this share."""
        mesh = cls(scan, edges, _integrate(scan, edges[:-1], edges[1:], scan.samples_within(edges)))
        for _ in range(_MOST_ROUNDS):
            rough = mesh._unresolved() > tolerance
            if not rough.any() or len(rough) + rough.sum() > most:
                break
            mesh = mesh.cut(rough)
        return mesh

    def _poles(self) -> list[bool]:
        """Whether the first edge is on one, and the last."""
        ends = zip(self.scan.ends, self.edges[[0, -1]], strict=True)
        return [end is not None and end.kind == "pole" and end.x == edge for end, edge in ends]

    def _unresolved(self) -> Array:
        """A ripple δU of wavelength 2π/k changes ψ by the share 2δU/k²."""
        weighted, t = self.potential.copy(), gauss(POINTS)[0]
        for index, inward, pole in zip((0, -1), (1, -1), self._poles(), strict=True):
            if pole:  # ψ vanishes there
                weighted[index] *= ((1 + inward * t) / 2) ** 2
        ripple = np.linalg.norm(weighted @ at_gauss_points(POINTS, POINTS - 3)[:, DEGREE + 1 :], axis=1)
        ripple -= 1e-13 * abs(weighted).sum(axis=1)  # rounding
        return 2 * ripple * (np.diff(self.edges) / (2 * DEGREE)) ** 2

    def cut(self, chosen: Array) -> "Mesh":
        """With each chosen element in two."""
        shares, (at_left, at_right) = np.full(len(chosen), 0.5), self._poles()
        shares[0] -= at_left * (0.5 - _BESIDE_POLE)
        shares[-1] += at_right * (0.5 - _BESIDE_POLE)
        cuts = (self.edges[:-1] + shares * np.diff(self.edges))[chosen]
        edges = np.insert(self.edges, np.flatnonzero(chosen) + 1, cuts)
        new, potential = chosen.repeat(1 + chosen), self.potential.repeat(1 + chosen, axis=0)
        potential[new] = _integrate(
            self.scan, edges[:-1][new], edges[1:][new], self.scan.samples_within(edges)[new]
        )
        return Mesh(self.scan, edges, potential)

    def between(self, low: float, high: float) -> "Mesh":
        """From one of its edges to another."""
        first, last = self.edges.searchsorted([low, high])
        return Mesh(self.scan, self.edges[first : last + 1], self.potential[first:last])
