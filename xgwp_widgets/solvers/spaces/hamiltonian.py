"""H = p²/2 + U on a mesh. It is a sum of one block for each finite element, in which U is diagonal in x."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from ...base.checks import Array, frozen
from ...base.lazy import lazy
from ..survey.scan import HIGHEST
from .bands import Bands
from .mesh import Mesh, lobatto

#: Derived: U is cut off at this many times an element's highest kinetic energy. More would change no ψ, and cost digits.
_TOWERING = 1e6
_NO_LEVEL = 1e100  # the energy of a row at which ψ must vanish


@cache
def _stiffness(degree: int) -> Array:
    rule = lobatto(degree)
    return frozen(rule.slopes.T @ (rule.weights[:, None] * rule.slopes))


@cache
def _free_modes(degree: int) -> tuple[Array, Array]:
    """The levels and modes of the inside of an element from −1 to 1, with no U."""
    roots = np.sqrt(lobatto(degree).weights)
    levels, modes = np.linalg.eigh((_stiffness(degree) / (2 * np.outer(roots, roots)))[1:-1, 1:-1])
    return frozen(levels), frozen(modes)


@dataclass(frozen=True, eq=False)
class Hamiltonian:
    """``potential`` has the axes (element, node, curve, curve).

    ``free`` has the axes (node, curve). Where it is false ψ vanishes: at the box's ends, and at and beyond a wall.
    """

    mesh: Mesh
    potential: Array
    free: Array

    @property
    def curves(self) -> int:
        return self.free.shape[1]

    @lazy
    def bands(self) -> Bands:
        return Bands(self.mesh.index, self.curves)

    @lazy
    def blocks(self) -> Array:
        mesh, curves, free = self.mesh, self.curves, self.free[self.mesh.index]
        roots, nodes = mesh.roots[mesh.index], np.arange(mesh.degree + 1)
        kinetic = _stiffness(mesh.degree) / (2 * mesh.halves[..., None] * roots[:, None] * roots[..., None])
        blocks = np.zeros((mesh.elements, len(nodes), curves, len(nodes), curves))
        for curve in range(curves):
            blocks[:, :, curve, :, curve] = kinetic * (free[:, None, :, curve] & free[..., curve, None])
        u = np.where(free[..., None] & free[..., None, :], self.potential, 0.0)
        least = abs(u).max(axis=(2, 3)).min(axis=1, where=free.any(axis=2), initial=HIGHEST)
        ceiling = least + _TOWERING * (mesh.degree / mesh.halves[:, 0]) ** 2
        u = np.fmin(u, ceiling[:, None, None, None]) * (mesh.shares / roots**2)[..., None, None]
        blocks[:, nodes, :, nodes, :] += u.swapaxes(0, 1)
        return blocks.reshape(mesh.elements, len(nodes) * curves, -1)

    def inner_modes(self, neglect: float) -> tuple[Array, Array]:
        """The levels and modes of each block without its ends. They are known where U varies by less than ``neglect``."""
        mesh, u, inner = self.mesh, self.potential[:, 1:-1], slice(self.curves, -self.curves)
        with np.errstate(invalid="ignore"):  # within a wall
            flat = (abs(u - u[:, :1]) <= neglect).all(axis=(1, 2, 3))
        flat &= self.free[mesh.index[:, 1:-1]].all(axis=(1, 2))
        insides = self.blocks[:, inner, inner]
        levels, modes, size = np.empty(insides.shape[:2]), np.empty(insides.shape), insides.shape[1]
        levels[~flat], modes[~flat] = np.linalg.eigh(insides[~flat])
        (kinetic, shapes), (heights, mixing) = _free_modes(mesh.degree), np.linalg.eigh(u[flat, 0])
        levels[flat] = ((kinetic / mesh.halves[flat] ** 2)[..., None] + heights[:, None]).reshape(-1, size)
        modes[flat] = (shapes[:, None, :, None] * mixing[:, None, :, None]).reshape(-1, size, size)
        return levels, modes

    def absorbing(self, damping: Array) -> Array:
        """The blocks of H − iW, for this W at the mesh's ``points``."""
        mesh, blocks = self.mesh, self.blocks.astype(complex)
        loss = damping * mesh.shares / mesh.roots[mesh.index] ** 2
        np.einsum("eii->ei", blocks)[:] -= 1j * loss.repeat(self.curves, axis=1)
        return blocks

    def drift(self, velocities: Array) -> Array:
        """What its blocks gain while the edges move: i(v ∂ + ∂ v)/2, for the velocity v of the nodes."""
        mesh, rule = self.mesh, lobatto(self.mesh.degree)
        v = velocities[:-1, None] + np.diff(velocities)[:, None] * (rule.nodes + 1) / 2
        flow = (v * rule.weights)[..., None] * rule.slopes
        scale = (self.free / mesh.roots[:, None])[mesh.index].reshape(mesh.elements, -1)
        flow = flow - flow.swapaxes(1, 2)
        flow = flow if self.curves == 1 else np.kron(flow, np.eye(self.curves))
        return 0.5j * (flow * scale[:, None] * scale[..., None])

    def factored_below(self, guess: float, gap: float) -> tuple[float, Array]:
        """An energy σ at least ``gap`` below the lowest level, and the banded Cholesky factor of H − σ, in its ``bands``."""
        bands = self.bands.lower(self.blocks)
        diagonal = np.where(self.free.ravel()[self.bands.order], bands[0], _NO_LEVEL)

        def factored(energy: float) -> tuple[Array, int]:
            bands[0] = diagonal - energy
            return lapack.dpbtrf(bands, lower=1)

        while factored(guess)[1]:
            guess, gap = guess - gap, 4 * gap
        return guess - gap, factored(guess - gap)[0]

    def levels(self, guess: float, gap: float, count: int | None = None) -> tuple[Array, Array]:
        """Rising energies, and their vectors as columns. ``guess`` is near the lowest, and ``gap`` is their scale.

        By shift and invert, it diagonalises 1/(H − σ). The rounding error then follows the lowest levels and not the
        highest, which a thin element or a tall wall makes enormous.
        """
        shift, factor = self.factored_below(guess, gap)
        size = self.free.size
        skewed = np.zeros((size, size + 1))  # with one more column, each band falls on its own diagonal
        skewed[:, : len(factor)] = factor.T
        lower = skewed.ravel()[: size * size].reshape(size, size).T
        inverse = lapack.dpotri(lower, lower=1, overwrite_c=True)[0]
        wanted = {"driver": "evd"} if count is None else {"subset_by_index": (max(0, size - count), size - 1)}
        inverses, vectors = linalg.eigh(inverse, overwrite_a=True, check_finite=False, **wanted)
        return shift + 1 / np.maximum(inverses[::-1], 1 / _NO_LEVEL), vectors[self.bands.places, ::-1]
