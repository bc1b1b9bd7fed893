"""The wave function from the frame and the amplitudes (section V). With s = x − x0,

    ψ(x) = ε^(−1/2) exp i[S + p0 s + Re(ε′/ε) s²/2] Σₙ aₙ exp(−i n arg ε) hₙ(s/|ε|)

where hₙ(y) = Hₙ(y) exp(−y²/2) / √(2ⁿ n! √π). The term n = 0 is Heller's Gaussian.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base import hermite
from ..base.checks import Array
from .frame import Frame, chirp

_FAR = 1e120  # ψ is zero long before this s, and s² would overflow soon after it


class Moments(NamedTuple):
    norm: float
    mean_x: float
    mean_p: float
    width: float
    momentum_width: float


@dataclass(frozen=True, eq=False)
class WaveFunction:
    """The state at one time. ``amplitudes`` has one row for a packet, and one for each member of a mixture."""

    frame: Frame
    amplitudes: Array

    def hermite_sum(self, y: Array, angle: Array) -> Array:
        """Σₙ aₙ exp(−i n angle) hₙ(y), for each row."""
        return hermite.evaluate(
            self.amplitudes * np.exp(-1j * angle * np.arange(self.amplitudes.shape[1])), y
        )

    def carrier(self, x: Array) -> tuple[Array, Array]:
        """y = s/|ε|, and the factor before the sum."""
        frame, spread = self.frame, abs(self.frame.epsilon)
        s = np.minimum(np.maximum(x - frame.x0, -_FAR), _FAR)
        phase = frame.action - 0.5 * frame.angle + s * (frame.p0 + 0.5 * chirp(frame) * s)
        return s / spread, np.exp(1j * phase) / np.sqrt(spread)

    def psi(self, x: Array) -> Array:
        """ψ, with the axes (member, curve, x). The method has one potential curve."""
        y, carrier = self.carrier(x)
        return (carrier * self.hermite_sum(y, self.frame.angle))[:, None]

    def momentum_density(self, p: Array) -> Array:
        """The states keep their form in momentum, with ε′ in the place of ε."""
        spread, angle = abs(self.frame.epsilon_dot), np.angle(self.frame.epsilon_dot)
        return (abs(self.hermite_sum((p - self.frame.p0) / spread, angle)) ** 2).sum(axis=0) / spread

    def moments(self) -> Moments:
        """From x = x0 + (ε* a + ε a†)/√2 and p = p0 + (ε′* a + ε′ a†)/√2, where a lowers n."""
        rows, frame = self.amplitudes, self.frame
        n = np.arange(rows.shape[1])
        norm = float(np.linalg.norm(rows)) ** 2
        lowering = np.vdot(rows[:, :-1], np.sqrt(n[1:]) * rows[:, 1:]) / norm  # ⟨a⟩
        lowering_twice = np.vdot(rows[:, :-2], np.sqrt(n[2:] * n[1:-1]) * rows[:, 2:]) / norm  # ⟨a²⟩
        number = np.vdot(rows, (n + 0.5) * rows).real / norm  # ⟨a†a + ½⟩
        z = np.conj([frame.epsilon, frame.epsilon_dot])  # for x and for p
        shift = math.sqrt(2) * (z * lowering).real
        spread = np.sqrt((z * z * lowering_twice).real + abs(z) ** 2 * number - shift**2)
        return Moments(norm, frame.x0 + shift[0], frame.p0 + shift[1], spread[0], spread[1])
