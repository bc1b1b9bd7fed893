"""For jumps and walls that move or change: steps with the whole H(t), on a mesh whose edges move with them.

A commutator-free Magnus step is two exponentials of H, mixed from its values at the two Gauss points. It is of fourth
order: see S. Blanes and P. C. Moan, Appl. Numer. Math. 56, 1519 (2006). Each pole of each costs a banded LU.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from ...base.checks import Array
from ...system.problem import Problem
from ..spaces.hamiltonian import Hamiltonian
from ..spaces.mesh import Mesh
from ..survey.tracks import Tracks
from .absorber import Absorber
from .approximant import Approximant, effort
from .stepper import NotFinite, Size, Stepper

_GAUSS = math.sqrt(3) / 6


@dataclass(frozen=True, eq=False)
class Magnus(Stepper):
    """``first`` is H when the ``tracks`` begin. It errs by ``tolerance`` in a unit of time, within the ``band``."""

    problem: Problem
    first: Hamiltonian
    tracks: Tracks
    absorber: Absorber | None
    band: tuple[float, float]
    tolerance: float

    @staticmethod
    def work(size: Size, radians: float, tolerance: float) -> float:
        width = size.degree * size.curves
        solve = 2e-5 + size.rows * width * (2e-9 * width + 1e-8 * size.members)
        return 2 * (3e-4 + 3e-8 * size.rows * width + math.prod(effort(radians / 2, tolerance)) * solve)

    def mesh_at(self, t: float) -> Mesh:
        mesh = self.first.mesh
        return mesh.with_edges(self.tracks.carried(mesh.edges, np.array([t]))[0][0])

    def through(self, values: Array, times: Array, counts: Iterable[int]) -> Iterator[Array]:
        mesh, bands = self.first.mesh, self.first.bands
        values = values[bands.order]
        for begin, end, count in zip(times, times[1:], counts, strict=False):
            h = (end - begin) / max(count, 1)
            t = begin + h * np.add.outer(np.arange(count), [0.5 - _GAUSS, 0.5 + _GAUSS])
            edges, velocities = self.tracks.carried(mesh.edges, t.ravel())
            stages = map(self._blocks, t.ravel(), edges, velocities)
            for early, late in zip(stages, stages, strict=True):
                poles, phase, repeats = Approximant.of(self.band, h / 2, self.tolerance * h / 2)
                mean, lean = (early + late) / 2, 2 * _GAUSS * (early - late)
                for blocks in mean + lean, mean - lean:
                    matrix = bands.general(blocks).T
                    for pole in poles:
                        values = _cayley(values, matrix, pole, repeats)
                    values = values * phase**repeats
            yield values[bands.places]

    def _blocks(self, t: float, edges: Array, velocities: Array) -> Array:
        mesh, free = self.first.mesh.with_edges(edges), self.first.free
        points = mesh.points.copy()
        inset = np.minimum(self.tracks.uncertainty, points[:, 1:2] - points[:, :1])
        points[:, [0, -1]] += inset * np.array([1, -1])
        u = self.problem.matrices_on(points)(t)
        if not (np.isfinite(np.einsum("...cc->...c", u)) | ~free[mesh.index]).all():
            raise NotFinite
        hamiltonian = Hamiltonian(mesh, u, free)
        blocks = hamiltonian.absorbing(self.absorber(mesh.points)) if self.absorber else hamiltonian.blocks
        return blocks + hamiltonian.drift(velocities)


def _cayley(values: Array, bands: Array, pole: complex, repeats: int) -> Array:
    """Times the Cayley transform (H − s*)/(H − s), this many times."""
    bands, width = bands.copy("F"), len(bands) // 3
    bands[2 * width] -= pole
    factors, pivots, _ = lapack.zgbtrf(bands, width, width, overwrite_ab=True)
    for _ in range(repeats):
        values = values + 2j * pole.imag * lapack.zgbtrs(factors, width, width, values, pivots)[0]
    return values
