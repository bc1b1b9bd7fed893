"""The wave function from the frame and the amplitudes. With s = r − centre and u = L⁻¹ s,

    ψ(r) = (det Q)^(−1/2) exp i[S + p · s + sᵀ Re(P Q⁻¹) s/2] Σ c[n₁, n₂] hₙ₁(u₁) hₙ₂(u₂)

The term n₁ = n₂ = 0 is Heller's Gaussian.
"""

from dataclasses import dataclass

import numpy as np

from ..base import hermite
from ..base.checks import Array
from ..base.splitting import phases
from .frame import Frame


@dataclass(frozen=True, eq=False)
class WaveFunction:
    """The state at one time."""

    frame: Frame
    amplitudes: Array

    def psi(self, x: Array, y: Array) -> Array:
        """x is flat, and y has a row for each x, or one row for all. L is triangular, so u₁ depends on x alone."""
        (L11, _), (L21, L22) = self.frame.spread
        across, up = x[:, None] - self.frame.centre[0], y - self.frame.centre[1]
        u1 = across / L11
        u2 = (up - L21 * u1) / L22
        first = hermite.evaluate(self.amplitudes.T, u1[:, 0]).T
        second = hermite.functions(self.amplitudes.shape[1], u2.ravel()).reshape(-1, *u2.shape)
        total = second.transpose(1, 2, 0) @ np.stack([first.real, first.imag], axis=-1)
        return self.carrier(across, up) * total.view(complex)[..., 0]

    def carrier(self, across: Array, up: Array) -> Array:
        """The factor before the sum, at these s."""
        frame = self.frame
        (px, py), ((xx, xy), (_, yy)) = frame.momentum, frame.chirp
        phase = frame.action - frame.angle / 2 + across * (px + xx / 2 * across)
        return phases(-phase - up * (py + xy * across + yy / 2 * up)) / np.sqrt(np.linalg.det(frame.spread))
