"""For a small H that stands still: ψ = Σ cₖ exp(−iEₖt) φₖ, at the same cost for any time."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...base.checks import Array
from ...base.piecewise import times_real
from ...base.splitting import phases
from ..spaces.hamiltonian import Hamiltonian
from .stepper import Size, Stepper


class Diagonal(Stepper):
    """It keeps the levels that these values populate, but for a norm of ``neglect``."""

    def __init__(
        self, hamiltonian: Hamiltonian, band: tuple[float, float], values: Array, neglect: float
    ) -> None:
        energies, vectors = hamiltonian.levels(band[0], band[1] - band[0])
        populations = (abs(times_real(vectors.T.copy(), values)) ** 2).sum(axis=1)
        order = np.argsort(populations)
        kept = np.sort(order[min(np.cumsum(populations[order]).searchsorted(neglect**2), len(order) - 1) :])
        self.mesh, self._vectors = hamiltonian.mesh, vectors[:, kept]
        self.energies, self.populations = energies[kept], populations[kept]

    @staticmethod
    def setting_up(size: Size) -> float:
        return size.rows**2 * (1.5e-10 * size.rows + 1.2e-7)

    @staticmethod
    def work(size: Size, radians: float, tolerance: float) -> float:
        return 1e-10 * size.rows**2 * size.members

    @staticmethod
    def memory(size: Size) -> float:
        return 40 * size.rows**2

    def through(self, values: Array, times: Array, counts: Iterable[int]) -> Iterator[Array]:
        turns = phases(np.outer(self.energies, times[1:] - times[0]))
        amplitudes = times_real(self._vectors.T, values)[:, None] * turns[..., None]
        found = times_real(self._vectors, amplitudes.reshape(len(turns), -1))
        return iter(found.reshape(len(values), len(times) - 1, -1).swapaxes(0, 1).copy())
