"""A state as amplitudes in the moving basis, in scaled units, with one row for each member of a mixture."""

import math
from dataclasses import dataclass

import numpy as np

from .. import hermite
from ..checks import Array
from ..inputs.problem import Problem
from ..lazy import lazy
from ..samples import GridState, Moments
from .frame import Frame
from .path import first_values


@dataclass(frozen=True, eq=False)
class FockState:
    """ψ = ε^(−1/2) exp i[S + p0 s + Re(ε′/ε) s²/2] Σₙ aₙ exp(−i n arg ε) hₙ(s/|ε|), with s = x − x0."""

    frame: Frame
    amplitudes: Array

    def _rotated(self, angle: Array) -> Array:
        return self.amplitudes * np.exp(-1j * angle * np.arange(self.amplitudes.shape[1]))

    def carrier(self, x: Array) -> tuple[Array, Array]:
        """y = s/|ε|, and the factor before the sum."""
        f = self.frame
        s, chirp = np.minimum(np.maximum(x - f.x0, -1e120), 1e120), f._chirp
        phase = f.action - 0.5 * f.angle + s * (f.p0 + 0.5 * chirp * s)
        return s / abs(f.epsilon), np.exp(1j * phase) / np.sqrt(abs(f.epsilon))

    def psi(self, x: Array) -> Array:
        y, carrier = self.carrier(x)
        return carrier * hermite.evaluate(self._rotated(self.frame.angle), y)

    def momentum_density(self, p: Array) -> Array:
        """The states keep their form in momentum, with ε′ in the place of ε."""
        rate = self.frame.epsilon_dot
        values = hermite.evaluate(self._rotated(np.angle(rate)), (p - self.frame.p0) / abs(rate))
        return (abs(values) ** 2).sum(axis=0) / abs(rate)

    def box(self) -> tuple[float, float, float, float]:
        """The ranges of x and p outside which the basis is negligible."""
        f, reach = self.frame, hermite.reach(self.amplitudes.shape[1])
        dx, dp = reach * abs(f.epsilon), reach * abs(f.epsilon_dot)
        return float(f.x0 - dx), float(f.x0 + dx), float(f.p0 - dp), float(f.p0 + dp)

    def moments(self) -> Moments:
        """From x = x0 + (ε* a + ε a†)/√2, and likewise p with ε′."""
        a, f = self.amplitudes, self.frame
        n = np.arange(a.shape[1])
        norm = float(np.linalg.norm(a)) ** 2
        lower = np.vdot(a[:, :-1], np.sqrt(n[1:]) * a[:, 1:]) / norm
        pair = np.vdot(a[:, :-2], np.sqrt(n[2:] * n[1:-1]) * a[:, 2:]) / norm
        number = np.vdot(a, (n + 0.5) * a).real / norm
        z = np.conj([f.epsilon, f.epsilon_dot])
        shift = math.sqrt(2) * (z * lower).real
        spread = np.sqrt((z * z * pair).real + abs(z) ** 2 * number - shift**2)
        return Moments(norm, f.x0 + shift[0], f.p0 + shift[1], spread[0], spread[1])

    @lazy
    def sampled(self) -> GridState:
        """The sum alone, as a function of y: the state as the moving frame sees it."""
        reach = hermite.reach(self.amplitudes.shape[1])
        spacing = 0.5 * math.pi / reach
        y = np.arange(-reach, reach, spacing)
        return GridState(-reach, spacing, hermite.evaluate(self._rotated(self.frame.angle), y))

    def cloud(self) -> tuple[Array, Array]:
        x, weights = self.sampled.cloud()
        return self.frame.x0 + abs(self.frame.epsilon) * x, weights

    def momentum_cloud(self) -> tuple[Array, Array]:
        slow, fast = self.box()[2:]
        p, spacing = np.linspace(slow, fast, len(self.sampled.x), retstep=True)
        return p, self.momentum_density(p) * spacing

    def wigner(self, x: Array, p: Array, shift: Array) -> Array:
        """W(x[j], p[i] + shift[j]). The frame is a canonical map, so a needle costs no more than a disc."""
        f = self.frame
        spread, chirp = abs(f.epsilon), f._chirp
        return self.sampled.wigner(
            (x - f.x0) / spread, spread * p, spread * (shift - f.p0 - chirp * (x - f.x0))
        )


def initial_state(problem: Problem) -> FockState:
    x0, p0, epsilon, rate, action = map(np.asarray, first_values(problem))
    return FockState(Frame(x0, p0, epsilon, rate, action, np.zeros(())), problem.initial)
