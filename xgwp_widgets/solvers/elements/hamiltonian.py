"""The Schrödinger equation on a mesh, in Galerkin's form:    i M v′ = H v

Each element has a ramp down from its left edge, a ramp up to its right edge, and polynomials that vanish at
both. Neighbours share the ramps, which makes ψ continuous. The two outermost are left out, which makes it
vanish at the ends. The unknowns v are the weights of these shapes. M holds their overlaps, and both matrices
are real and banded.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from ...base.checks import Array, frozen
from ...base.piecewise import Piecewise, at_gauss_points
from .mesh import POINTS, Mesh

_LOST = 1e-13  # derived: an eigenvalue this far below the largest is rounding


@cache
def _shapes(degree: int) -> tuple[Array, Array]:
    """The shapes' Legendre coefficients, and the overlaps of their slopes, between −1 and 1."""
    shapes, slopes = np.zeros((degree + 1, degree + 1)), np.eye(degree + 1)
    shapes[[0, -1], 0], shapes[[0, -1], 1] = 0.5, (-0.5, 0.5)
    slopes[np.ix_([0, -1], [0, -1])] = [[0.5, -0.5], [-0.5, 0.5]]
    for n in range(2, degree + 1):  # the integrals of the normalised Legendre polynomials
        shapes[n - 1, [n - 2, n]] = np.array([-1, 1]) / math.sqrt(4 * n - 2)
    return frozen(shapes / np.sqrt(np.arange(degree + 1) + 0.5)), frozen(slopes)


class Modes(NamedTuple):
    """Eigenstates, lowest first. The first axis of ``shapes`` runs over them."""

    energies: Array
    shapes: Piecewise


class Hamiltonian:
    """The last axes of a vector are (element, shape), so each ramp's weight stands in it twice."""

    def __init__(self, mesh: Mesh, degree: int) -> None:
        self.edges, self.degree, self.size = mesh.edges, degree, (len(mesh.edges) - 1) * degree - 1
        (shapes, slopes), halves = _shapes(degree), np.diff(mesh.edges)[:, None, None] / 2
        at_points = shapes @ at_gauss_points(POINTS, degree).T
        self._roots = np.sqrt(halves)
        self._overlap = halves * (shapes @ shapes.T)
        self._energy = slopes / (2 * halves) + halves * ((at_points * mesh.potential[:, None]) @ at_points.T)

    def function(self, vectors: Array) -> Piecewise:
        coefficients = vectors.reshape(-1, self.degree + 1) @ _shapes(self.degree)[0]
        return Piecewise(self.edges, coefficients.reshape(vectors.shape) * self._roots[:, 0])

    def nearest(self, function: Piecewise) -> Array:
        """The vectors whose functions are nearest to these, which are on the same mesh."""
        solve = _solver(self._overlap, self._roots * _shapes(self.degree)[0])
        return solve(function.coefficients[..., : self.degree + 1])

    def resolvent(self, energy: complex) -> Callable[[Array], Array]:
        """The function that takes vectors v to (H − EM)⁻¹ M v."""
        return _solver(self._energy - energy * self._overlap, self._overlap)

    def _banded(self, blocks: Array) -> Array:
        """The elements' blocks, summed. Row k holds the kth diagonal below the main one."""
        degree, bands = self.degree, np.zeros((self.degree + 1, len(blocks), self.degree))
        rows, columns = (index[:-1] for index in np.tril_indices(degree + 1))
        bands[rows - columns, :, columns] = blocks[:, rows, columns].T
        bands[0, 1:, 0] += blocks[:-1, -1, -1]
        bands = bands.reshape(degree + 1, -1)[:, 1:]
        return bands * (np.arange(degree + 1)[:, None] + np.arange(self.size) < self.size)

    def below_all_levels(self, guess: float, gap: float) -> float:
        """An energy at least ``gap`` below the lowest level: H − EM then has a Cholesky factor."""
        while lapack.dpbtrf(self._banded(self._energy - guess * self._overlap), lower=1)[1]:
            guess, gap = guess - gap, 4 * gap
        return guess - gap

    def modes(self, guess: float, gap: float, count: int | None = None) -> Modes:
        """All eigenstates, or the lowest ``count``. ``guess`` is near the lowest, and ``gap`` the scale of those that matter.

        It finds 1/(E − σ), for a σ below them all. The rounding error then follows the lowest levels and not
        the highest, which a thin element or a tall wall would make enormous.
        """
        shift = self.below_all_levels(guess, gap)
        wanted = None if count is None else (max(0, self.size - count), self.size - 1)
        inverses, vectors = linalg.eigh(
            _dense(self._banded(self._overlap)),
            _dense(self._banded(self._energy - shift * self._overlap)),
            subset_by_index=wanted,
            overwrite_a=True,
            overwrite_b=True,
            check_finite=False,
        )
        kept = np.flatnonzero(inverses > _LOST * inverses[-1])[::-1]
        rows = np.pad(vectors.T[kept] / np.sqrt(inverses[kept, None]), ((0, 0), (1, 1)))
        by_element = np.arange(0, self.size, self.degree)[:, None] + np.arange(self.degree + 1)
        return Modes(shift + 1 / inverses[kept], self.function(rows[:, by_element]))


def _solver(left: Array, right: Array) -> Callable[[Array], Array]:
    """The function that solves (Σ left) w = Σ (right v) for w, with sums over the elements' blocks.

    Each element's inner shapes are eliminated first, which leaves a tridiagonal system for the ramps.
    """
    ramps, inner, count = [0, -1], slice(1, -1), len(left)
    solved = np.linalg.solve(
        left[:, inner, inner], np.concatenate([left[:, inner, ramps], right[:, inner]], 2)
    )
    reduced = (
        np.concatenate([left[:, ramps][..., ramps], right[:, ramps]], 2) - left[:, ramps, inner] @ solved
    )
    condense = np.concatenate([reduced[:, :1, 2:], solved[..., 2:], reduced[:, 1:, 2:]], 1, dtype=complex)
    spread = np.zeros((count, left.shape[1], 2), complex)
    spread[:, ramps], spread[:, inner] = np.eye(2), -solved[..., :2]
    # The two outermost ramps get the equation w = 0, and so does one more unknown, since LAPACK wants three.
    diagonal, beside = np.ones(count + 2, complex), np.zeros(count + 1, complex)
    diagonal[1:count], beside[1 : count - 1] = reduced[:-1, 1, 1] + reduced[1:, 0, 0], reduced[1:-1, 0, 1]
    *factors, _ = lapack.zgttrf(beside, diagonal, beside)
    pairs = np.arange(count)[:, None] + np.arange(2)

    def solve(vectors: Array) -> Array:
        own = condense @ vectors.transpose(1, 2, 0)
        loads = np.zeros((count + 2, len(vectors)), complex)
        loads[1:count] = own[:-1, -1] + own[1:, 0]
        own[:, 0] = own[:, -1] = 0
        own += spread @ lapack.zgttrs(*factors, loads)[0][pairs]
        return own.transpose(2, 0, 1)

    return solve


def _dense(bands: Array) -> Array:
    """The lower triangle."""
    size = bands.shape[1]
    matrix = np.zeros((size + len(bands), size), order="F")
    matrix[np.arange(len(bands))[:, None] + np.arange(size), np.arange(size)] = bands
    return matrix[:size]
