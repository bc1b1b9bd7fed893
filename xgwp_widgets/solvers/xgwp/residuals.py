"""The paper's other forms of the residual: its Taylor series, and its exact matrix elements."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base import checks, hermite
from ...base.checks import Array
from ...base.limits import Refusal
from ...core.residual import Residual, finite
from ...system.potential import MAX_ORDER, ClosedForm, Potential
from ...system.problem import Problem
from ..settings import Settings
from .matrix_elements import real_exponential, real_power

# Tuned on the sweep: quadrature is refined until the matrices change by the first share, and refused if they
# still change by the second. A kink converges slowly, and what is left of it shows in the run's error.
_SETTLED, _SINGULAR, _MOST_DOUBLINGS = 1e-10, 1e-3, 7


def residual_for(problem: Problem, size: int, settings: Settings) -> Residual:
    order = settings.taylor_order
    on_points = Residual(problem, size) if order is None else TaylorResidual(problem, size, order)
    return ExactResidual(problem, size, order) if settings.elements == "exact" else on_points


def _taylor_terms(
    problem: Problem, parts: Sequence[Potential], order: int, x0: Array, spread: Array, t: Array
) -> dict[int, Array]:
    """U⁽ᵏ⁾(x0) |ε|ᵏ/k! for 3 ≤ k ≤ order, where U is the sum of the parts."""
    return {
        k: sum(problem.derivative(x0, t, k, part) for part in parts) * spread**k / float(math.factorial(k))
        for k in range(3, order + 1)
    }


@dataclass(frozen=True, eq=False)
class TaylorResidual(Residual):
    """Collocation, with U_R cut off after this power."""

    order: int

    def values(self, x0: Array, spread: Array, t: Array, y: Array) -> Array:
        values, problem = np.zeros((*x0.shape, len(y))), self.problem
        for power, coefficient in _taylor_terms(
            problem, [problem.potential], self.order, x0, spread, t
        ).items():
            values += coefficient[..., None] * y**power
        return finite(values)


@dataclass(frozen=True, eq=False)
class ExactResidual(Residual):
    """The true matrix, of U_R or of its Taylor series. Each kick then has eigenvectors of its own."""

    taylor_order: int | None

    def diagonalised(self, x0: Array, spread: Array, t: Array) -> tuple[Array, Array]:
        problem = self.problem
        with np.errstate(all="ignore"):
            if self.taylor_order is not None:
                matrices = self._in_closed_form(
                    ClosedForm((problem.potential,), self.taylor_order), x0, spread, t
                )
            elif problem.closed_form is not None:
                matrices = self._in_closed_form(problem.closed_form, x0, spread, t)
            else:
                matrices = self._by_quadrature(x0, spread, t)
        if not np.isfinite(matrices).all():
            raise Refusal(
                f"elements='exact' overflows with basis_size={self.size}, because the highest states reach "
                "far up a wall. Use a smaller basis or elements='collocation'"
            )
        # The matrices are graded, and LAPACK keeps their small eigenvalues if the large corner comes first.
        values, vectors = np.linalg.eigh(matrices[..., ::-1, ::-1])
        return values, vectors[..., ::-1, :].copy()

    def _in_closed_form(self, form: ClosedForm, x0: Array, spread: Array, t: Array) -> Array:
        problem, total = self.problem, np.zeros((*x0.shape, self.size, self.size))
        checks.integer("with elements='exact', the polynomial's degree", form.degree, 0, MAX_ORDER)
        powers = _taylor_terms(problem, form.polynomials, form.degree, x0, spread, t)
        for height, beta, reference in form.exponentials:
            b, sign = beta * problem.length * spread, np.sign(height)
            log = np.log(abs(height) / problem.energy) - beta * (x0 * problem.length - reference)
            total += sign * real_exponential(b, self.size, log)
            for k in range(3):  # less its own parabola
                powers[k] = powers.get(k, 0.0) - sign * np.exp(log) * (-b) ** k / math.factorial(k)
        for power, coefficient in powers.items():
            total += coefficient[..., None, None] * real_power(power, self.size)
        return total

    def _by_quadrature(self, x0: Array, spread: Array, t: Array) -> Array:
        """The trapezoidal rule, which converges fast under a Gaussian, refined until it stands still."""
        reach, previous = hermite.reach(self.size), None
        for doubling in range(_MOST_DOUBLINGS):
            y, spacing = np.linspace(-reach, reach, int(reach**2) << doubling, retstep=True)
            h = hermite.functions(self.size, y)
            values = self.values(x0, spread, t, y).reshape(-1, len(y)) * spacing
            matrices = np.array([(h * row) @ h.T for row in values]).reshape(*x0.shape, self.size, self.size)
            if previous is not None:
                scale = 1 + abs(matrices).max(axis=(-1, -2))
                change = (abs(matrices - previous).max(axis=(-1, -2)) / scale).max()
                if change < _SETTLED:
                    break
            previous = matrices
        if not change < _SINGULAR:
            raise Refusal(
                f"elements='exact' needs finite matrix elements, but {self.size} states reach a singularity of "
                "the potential. Use a smaller basis, taylor_order or elements='collocation'"
            )
        return matrices
