"""XGWP's wave function, a sum of moving Fock states, as a ``State``."""

import math

import numpy as np

from ...base import hermite
from ...base.checks import Array
from ...base.lazy import lazy
from ...core.frame import Frame, chirp
from ...core.trajectory import at_start
from ...core.wave_function import WaveFunction
from ...system.problem import Problem
from .grid import GridState
from .state import Quadrature


class FockState(WaveFunction):
    @property
    def _reach(self) -> float:
        return hermite.reach(self.amplitudes.shape[1])

    @lazy
    def _in_frame(self) -> GridState:
        """The Hermite sum alone, as a function of y, on points close enough for its square."""
        spacing = 0.5 * math.pi / self._reach
        y = np.arange(-self._reach, self._reach, spacing)
        return GridState(-self._reach, spacing, self.hermite_sum(y, self.frame.angle)[:, None])

    def _positions(self, y: Array) -> Array:
        return self.frame.x0 + abs(self.frame.epsilon) * y

    def extent(self) -> tuple[float, float]:
        reach = self._reach * abs(self.frame.epsilon)
        return float(self.frame.x0 - reach), float(self.frame.x0 + reach)

    def momentum_extent(self) -> tuple[float, float]:
        reach = self._reach * abs(self.frame.epsilon_dot)
        return float(self.frame.p0 - reach), float(self.frame.p0 + reach)

    def momenta(self, low: float, high: float) -> tuple[float, float]:
        """A squeezed state is chirped, so between two positions it holds only a narrow range of them."""
        frame, (slow, fast) = self.frame, self.momentum_extent()
        ends = frame.p0 + chirp(frame) * (np.array([low, high]) - frame.x0)
        reach = self._reach / abs(frame.epsilon)
        return max(slow, ends.min() - reach), min(fast, ends.max() + reach)

    def pieces(self) -> Array:
        return self._positions(self._in_frame.pieces())

    def joins(self) -> Array:
        return np.zeros(0)

    def quadrature(self) -> Quadrature:
        y, weights = self._in_frame.quadrature()
        return Quadrature(self._positions(y), weights)

    def momentum_quadrature(self) -> Quadrature:
        p, spacing = np.linspace(*self.momentum_extent(), len(self._in_frame.x), retstep=True)
        return Quadrature(p, self.momentum_density(p) * spacing)

    def wigner(self, x: Array, p: Array, shift: Array) -> Array:
        """The frame is a canonical map, so a squeezed state costs no more than an unsqueezed one."""
        frame, spread = self.frame, abs(self.frame.epsilon)
        s = x - frame.x0
        return self._in_frame.wigner(s / spread, spread * p, spread * (shift - frame.p0 - chirp(frame) * s))


def initial_state(problem: Problem) -> FockState:
    x0, p0, epsilon, epsilon_dot, action = map(np.asarray, at_start(problem))
    return FockState(Frame(x0, p0, epsilon, epsilon_dot, action, np.zeros(())), problem.initial)
