"""For one smooth curve between hard walls that may move, as in a piston: kicks by U, between exact flights.

Between walls at a and a + L that move uniformly, with y = (x − a)/L, free motion is

    ψ = exp i(a′ L y + L′ L y²/2 + a′² t/2) Σ cₙ exp(−i n² π²/2 ∫dt/L²) sin(n π y)/√L

See S. W. Doescher and M. H. Rice, Am. J. Phys. 37, 1246 (1969).
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import fftpack

from ...base.checks import Array
from ...base.splitting import phases
from ...system.problem import Problem
from ..spaces.even import EvenPoints
from ..spaces.mesh import Mesh
from ..survey.tracks import Tracks
from .absorber import Absorber
from .stepper import NotFinite, Size, Stepper

# Derived: M. Suzuki's five symmetric stages make a step of fourth order, and all lie within it.
_SHARE = 1 / (4 - 4 ** (1 / 3))
_STAGES = np.cumsum([0, _SHARE, _SHARE, 1 - 4 * _SHARE, _SHARE, _SHARE])


class MovingWalls(Stepper):
    """On an even mesh, whose two ends follow the ``tracks``."""

    def __init__(self, problem: Problem, mesh: Mesh, tracks: Tracks, absorber: Absorber | None) -> None:
        self._problem, self._tracks, self._absorber = problem, tracks, absorber
        self._ends = mesh.edges[[0, -1]]
        self._unit = Mesh(np.linspace(0, 1, len(mesh.edges)), mesh.degree)
        self._points = EvenPoints(self._unit, mirrored=True)

    @staticmethod
    def work(size: Size, radians: float, tolerance: float) -> float:
        return 2e-4 + (len(_STAGES) - 1) * (3e-5 + size.rows * (size.members + 1) * 3e-8)

    def mesh_at(self, t: float) -> Mesh:
        low, high = self._tracks.carried(self._ends, np.array([t]))[0][0]
        return Mesh(low + (high - low) * self._unit.edges, self._unit.degree)

    def through(self, values: Array, times: Array, counts: Iterable[int]) -> Iterator[Array]:
        y, nodes, psi = self._points.x[1:], self._unit.x, self._points.sampled(values)[1:]
        energies = (np.pi * np.arange(1, len(y) + 1)) ** 2 / 2
        for begin, end, count in zip(times, times[1:], counts, strict=False):
            all_times = begin + (end - begin) / max(count, 1) * np.add.outer(np.arange(count), _STAGES)
            all_ends = self._tracks.carried(self._ends, all_times.ravel())[0].reshape(count, -1, 2, 1)
            for t, (low, high) in zip(all_times[..., None], all_ends.swapaxes(1, 2), strict=True):
                length, dt = high - low, np.diff(t, axis=0)
                speed, growth = np.diff(low, axis=0) / dt, np.diff(length, axis=0) / dt
                if not np.isfinite(u := self._problem.values(x := low + length * y, t)).all():
                    raise NotFinite
                flow = (speed + growth * y / 2) * y
                kept = np.exp(-self._absorber(x[1:]) * abs(dt)) if self._absorber else 1
                into = phases(u[:-1] * dt / 2 + length[:-1] * flow)
                out = phases(u[1:] * dt / 2 - length[1:] * flow) * kept
                turns = phases(dt * (energies / (length[:-1] * length[1:]) - speed**2 / 2))
                for before, turn, after in zip(into, turns, out, strict=True):
                    psi = _sines(_sines(psi * before[:, None]) * turn[:, None]) * after[:, None]
            if count:  # without the walls' flow, ψ is smooth and odd about both
                still, zero = psi * phases(length[-1] * flow[-1])[:, None], 0 * psi[:1]
                values = self._points.values(np.vstack([zero, still, zero, -still[::-1]]))
                values *= phases(-length[-1] * (speed[-1] + growth[-1] * nodes / 2) * nodes)[:, None]
            yield values


def _sines(psi: Array) -> Array:
    """From values to the amplitudes of the box's levels, and back."""
    return fftpack.dst(psi, 1, axis=0, norm="ortho")
