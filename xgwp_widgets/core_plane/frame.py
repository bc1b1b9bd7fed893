"""The moving frame: where the oscillator states are, and how their two modes are squeezed.

Write Q = L W, with L real and lower triangular and W unitary. L is to the plane what |ε| is to the line: it stretches
and shears the states, whose own coordinates are u = L⁻¹ (r − centre). W takes the place of exp(i arg ε).
"""

from dataclasses import dataclass

import numpy as np

from ..base.checks import Array, Index
from ..base.lazy import lazy


@dataclass(frozen=True, eq=False)
class Frame:
    """At one time, or at an array of times, whose axes come first.

    ``action`` is counted from momentum · centre at t = 0, and ``angle`` is arg det Q, followed continuously.
    """

    centre: Array
    momentum: Array
    Q: Array
    P: Array
    action: Array
    angle: Array

    def __getitem__(self, k: Index) -> "Frame":
        return Frame(self.centre[k], self.momentum[k], self.Q[k], self.P[k], self.action[k], self.angle[k])

    @lazy
    def spread(self) -> Array:
        """L, with L Lᵀ = Q Q†. Its last entry comes from det Q, which stays accurate however thin the states are."""
        first, second = self.Q[..., 0, :], self.Q[..., 1, :]
        L, across = np.zeros(self.Q.shape), np.linalg.norm(first, axis=-1)
        L[..., 0, 0] = across
        L[..., 1, 0] = (first * second.conj()).real.sum(axis=-1) / across
        L[..., 1, 1] = abs(np.linalg.det(self.Q)) / across
        return L

    @property
    def turn(self) -> Array:
        """W."""
        return np.linalg.solve(self.spread, self.Q)

    @lazy
    def chirp(self) -> Array:
        """Re(P Q⁻¹): how the local momentum of the moving states rises with r."""
        return (self.P @ np.linalg.inv(self.Q)).real

    def offsets(self, u1: Array, u2: Array) -> tuple[Array, Array]:
        """L u, for each u₁ with each u₂, on two last axes. The first does not depend on u₂."""
        L = self.spread[..., None, None, :, :]
        return L[..., 0, 0] * u1[:, None], L[..., 1, 0] * u1[:, None] + L[..., 1, 1] * u2

    def squeezing(self, widths: Array) -> Array:
        """r₁ ≥ r₂, from a start of these widths. As on a line, sinh r is the size of (Q + iP)/2 in the start's units."""
        unit = np.sqrt(2) * widths[:, None]
        return np.arcsinh(np.linalg.svd(self.Q / unit + 1j * self.P * unit, compute_uv=False) / 2)
