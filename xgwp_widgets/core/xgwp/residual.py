"""The residual U_R(x0 + s) = U(x0 + s) − U − U′ s − U″ s²/2, as a real matrix in y = s/|ε|."""

import math
from dataclasses import dataclass

import numpy as np

from .. import checks, hermite
from ..checks import Array
from ..inputs.potential import MAX_ORDER
from ..inputs.problem import Problem
from .matrix_elements import real_exponential, real_power


@dataclass(frozen=True, eq=False)
class Residual:
    """One way of turning the residual into a matrix on ``size`` states."""

    problem: Problem
    size: int
    elements: str = "collocation"
    taylor_order: int | None = None

    def diagonalised(self, x0: Array, spread: Array) -> tuple[Array, Array]:
        """Eigenvalues and eigenvectors for each x0 and |ε|. With collocation, the vectors are common to all."""
        with np.errstate(all="ignore"):
            if self.elements == "collocation":
                points, vectors = hermite.collocation(self.size)
                return self._values(x0, spread, points), vectors
            matrices = self._matrices(x0, spread)
        if not np.isfinite(matrices).all():
            raise ValueError(
                f"elements='exact' overflows with basis_size={self.size}, because the highest states reach "
                "far up a wall. Use a smaller basis or elements='collocation'"
            )
        # The matrices are graded, and LAPACK keeps their small eigenvalues if the large corner comes first.
        values, vectors = np.linalg.eigh(matrices[..., ::-1, ::-1])
        return values, vectors[..., ::-1, :].copy()

    def _values(self, x0: Array, spread: Array, y: Array) -> Array:
        if self.taylor_order is not None:
            values = np.zeros((*x0.shape, len(y)))
            for power, coefficient in self._taylor(x0, spread).items():
                values += coefficient[..., None] * y**power
        else:
            value, slope, curvature = (part[..., None] for part in self.problem.local(x0))
            s = spread[..., None] * y
            values = self.problem.values(x0[..., None] + s) - (value + s * (slope + 0.5 * curvature * s))
        # Far points may land where U is singular or undefined. The error estimate counts any part of
        # the packet that gets there.
        if not -1e150 < values.min() <= values.max() < 1e150:
            values[~(abs(values) < 1e150)] = 0.0
        return values

    def _taylor(self, x0: Array, spread: Array) -> dict[int, Array]:
        """U⁽ᵏ⁾(x0) |ε|ᵏ/k! for 3 ≤ k ≤ taylor_order, or for the polynomial part of a closed form."""
        problem, series = self.problem, self.problem.series
        if self.taylor_order is not None:
            parts, order = [problem.potential], self.taylor_order
        else:
            assert series is not None
            parts = list(series.polynomials)
            order = checks.integer(
                "with elements='exact', the polynomial's degree", series.degree, 0, MAX_ORDER
            )
        x, width = x0 * problem.length, spread * problem.length
        return {
            k: sum(part._derivative(x, k) for part in parts) * width**k / (math.factorial(k) * problem.energy)
            for k in range(3, order + 1)
        }

    def _matrices(self, x0: Array, spread: Array) -> Array:
        problem, series = self.problem, self.problem.series
        if self.taylor_order is None and series is None:
            return self._quadrature(x0, spread)
        total, powers = np.zeros((*x0.shape, self.size, self.size)), self._taylor(x0, spread)
        for height, beta, reference in series.exponentials if series and self.taylor_order is None else ():
            b, sign = beta * problem.length * spread, np.sign(height)
            log = np.log(abs(height) / problem.energy) - beta * (x0 * problem.length - reference)
            total += sign * real_exponential(b, self.size, log)
            for k in range(3):
                powers[k] = powers.get(k, 0.0) - sign * np.exp(log) * (-b) ** k / math.factorial(k)
        for power, coefficient in powers.items():
            total += coefficient[..., None, None] * real_power(power, self.size)
        return total

    def _quadrature(self, x0: Array, spread: Array) -> Array:
        """The trapezoidal rule, which converges fast under a Gaussian, refined until it stands still."""
        reach, previous = hermite.reach(self.size), None
        for doubling in range(7):
            y, spacing = np.linspace(-reach, reach, int(reach**2) << doubling, retstep=True)
            h = hermite.functions(self.size, y)
            values = self._values(x0, spread, y).reshape(-1, len(y)) * spacing
            matrices = np.array([(h * row) @ h.T for row in values]).reshape(*x0.shape, self.size, self.size)
            if previous is not None:
                scale = 1 + abs(matrices).max(axis=(-1, -2))
                change = (abs(matrices - previous).max(axis=(-1, -2)) / scale).max()
                if change < 1e-10:
                    break
            previous = matrices
        if not change < 1e-3:  # a kink converges slowly, and what is left of it shows in the run's error
            raise ValueError(
                f"elements='exact' needs finite matrix elements, but {self.size} states reach a singularity of "
                "the potential. Use a smaller basis, taylor_order or elements='collocation'"
            )
        return matrices
