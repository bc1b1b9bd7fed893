"""The split-operator method, for a U that is smooth on the scale of the wave: kicks by U, between free flights by FFT."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from scipy import fft, fftpack

from ...base.checks import Array
from ...base.splitting import FLOWS, KICKS, phases
from ...system.problem import Problem
from ..spaces.even import EvenPoints
from ..spaces.mesh import Mesh
from .absorber import Absorber
from .kicks import Move, Scheme
from .stepper import Size, Stepper

_SCHEME = Scheme(KICKS, FLOWS)


class Fourier(Stepper):
    """On an even mesh. ``held`` is the time at which to hold U still, if it does not change."""

    def __init__(
        self, problem: Problem, mesh: Mesh, absorber: Absorber | None, held: float | None, tolerance: float
    ) -> None:
        self._problem, self.mesh, self._held, self._tolerance = problem, mesh, held, tolerance
        self._points = EvenPoints(mesh)
        x = self._points.x
        self._kinetic = (2 * np.pi * fft.fftfreq(len(x), np.ptp(mesh.edges) / len(x)))[:, None] ** 2 / 2
        self._damping = absorber(x) if absorber else None

    @staticmethod
    def work(size: Size, radians: float, tolerance: float) -> float:
        stage = 2e-5 + size.rows * (size.members + size.curves - 1) * 2.5e-8
        return len(FLOWS) * stage * (1 + size.curves) / 2

    def through(self, values: Array, times: Array, counts: Iterable[int]) -> Iterator[Array]:
        points, potential = self._points, self._problem.matrices_on(self._points.x)

        @lru_cache(maxsize=1)
        def still_kicks(h: float) -> list[Move]:
            return list(self._kicks(potential(self._held or 0.0), 1, h))

        def kicks(t: Array, h: float) -> Iterator[Move]:
            if self._held is None:
                return self._kicks(potential(t[..., None]), len(t), h)
            return iter(still_kicks(h) * len(t))

        first = points.sampled(values).reshape(-1, values.shape[1])
        for psi in _SCHEME.through(first, times, counts, self._flight, kicks):
            yield points.values(psi.reshape(len(points.x), -1)).reshape(values.shape)

    def _flight(self, duration: float) -> Move:
        turns = phases(duration * self._kinetic)

        def fly(psi: Array) -> Array:  # fftpack has less overhead than scipy.fft
            spectrum = fftpack.fft(psi.reshape(len(turns), -1), axis=0, overwrite_x=True)
            spectrum *= turns
            return fftpack.ifft(spectrum, axis=0, overwrite_x=True).reshape(psi.shape)

        return fly

    def _kicks(self, u: Array, steps: int, h: float) -> Iterator[Move]:
        """Those that run backward in time absorb too, so that nothing is ever amplified."""
        losses = None if self._damping is None else np.exp(-h * np.outer(abs(KICKS), self._damping))
        return _SCHEME.kicks(u, steps, h, self._tolerance, losses)
