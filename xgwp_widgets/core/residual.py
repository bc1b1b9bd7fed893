"""The residual potential, and its matrix in the moving states (sections II B and V).

    U_R(s) = U(x0 + s) − U(x0) − U′(x0) s − U″(x0) s²/2

In the moving states s is the operator (ε* a + ε a†)/√2. That is |ε| y, where y = (a + a†)/√2 is the position
of a plain oscillator, but for a phase on each state:

    ⟨n|U_R|m⟩ = exp(i (n − m) arg ε) Rₙₘ      Rₙₘ = ⟨n|U_R(|ε| y)|m⟩, real and symmetric

The paper works R out in closed form for exponentials and powers (section VI), as ``solvers.xgwp`` can.
Here it comes from collocation, also called the discrete variable representation (DVR), which serves any U.
Within N states the matrix of y is V diag(yⱼ) Vᵀ, where the yⱼ are the N Gauss–Hermite points. So R is taken
as V diag(U_R(|ε| yⱼ)) Vᵀ, which tends to the exact matrix as N grows.
"""

from dataclasses import dataclass

import numpy as np

from ..base import hermite
from ..base.checks import Array
from ..system.problem import Problem

_OVERFLOW = 1e150


@dataclass(frozen=True, eq=False)
class Residual:
    """R on ``size`` states. Each method takes arrays of x0, |ε| and t, and answers for every entry."""

    problem: Problem
    size: int

    def values(self, x0: Array, spread: Array, t: Array, y: Array) -> Array:
        """U_R(|ε| y), with a last axis for y."""
        value, slope, curvature = (part[..., None] for part in self.problem.expansion(x0, t))
        s = spread[..., None] * y
        whole = self.problem.values(x0[..., None] + s, t[..., None])
        return finite(whole - (value + s * (slope + 0.5 * curvature * s)))

    def diagonalised(self, x0: Array, spread: Array, t: Array) -> tuple[Array, Array]:
        """The eigenvalues of R, and its eigenvectors V. With collocation, one V serves every entry."""
        points, vectors = hermite.collocation(self.size)
        with np.errstate(all="ignore"):
            return self.values(x0, spread, t, points), vectors


def finite(values: Array) -> Array:
    """With zeros for far points that land where U is infinite, overflowing or undefined.

    The error estimate counts any part of the packet that gets there.
    """
    if not -_OVERFLOW < values.min() <= values.max() < _OVERFLOW:
        values[~(abs(values) < _OVERFLOW)] = 0.0
    return values
