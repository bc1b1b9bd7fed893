"""Solving in a basis of the given size, or finding nearly the smallest that will do."""

import math

import numpy as np

from ..doubts import CONVERGED
from ..hermite import MAX_BASIS
from ..inputs.problem import Problem
from ..inputs.settings import Settings
from ..limits import Budget
from ..xgwp.path import Path
from ..xgwp.residual import Residual
from ..xgwp.step_control import evolve
from ..xgwp.stepper import FockEvolution, march
from . import accuracy


def in_basis(problem: Problem, path: Path, settings: Settings, budget: Budget, most: int) -> FockEvolution:
    def residual(size: int) -> Residual:
        return Residual(problem, size, settings.elements, settings.taylor_order)

    def run(size: int, target: float, strict: bool) -> FockEvolution:
        return evolve(path, residual(size), problem.amplitudes(size), target, strict, budget)

    if isinstance(size := settings.basis_size, int):
        return run(size, settings.tolerance or 1e-6, settings.tolerance is not None)

    # Double the basis until it agrees with the next one.
    aim = max(settings.aim - problem.initial_error, settings.aim / 4)
    target, smallest = min(aim / 4, settings.tolerance or 1e-6), problem.size_for(aim / 2)
    low, size, rungs = smallest - 1, min(max(16, smallest), MAX_BASIS), []
    most = most if settings.elements == "collocation" else min(most, 128)  # each kick diagonalises a matrix
    while True:
        trial = run(size, target, False)
        check_size = accuracy.larger(size)
        check = march(
            path, Residual(problem, check_size), problem.amplitudes(check_size), trial.times, budget
        )
        errors = accuracy.distance(trial.amplitudes, check.amplitudes)
        if errors.max() <= 0.7 * aim:
            break
        lasted = np.interp(0.7 * aim, np.maximum.accumulate(errors), trial.times) / problem.duration
        rungs.append((math.log(errors.max() / aim), math.log(max(lasted, 1e-9))))
        costly = len(errors) * size**2 > 2e6
        slow = costly and settings.tolerance is None and errors.max() < CONVERGED
        if size >= most or slow or _hopeless(rungs, math.ceil(math.log2(most / size))):
            return trial
        low, size = size, min(2 * size, most)

    # Then bisect, on the same steps, to within a sixteenth.
    while size - low > max(1, size // 16):
        middle = (low + size) // 2
        amplitudes = march(path, residual(middle), problem.amplitudes(middle), trial.times, budget).amplitudes
        enough = accuracy.distance(amplitudes, check.amplitudes).max() <= 0.7 * aim
        low, size = (low, middle) if enough else (middle, size)
    return run(size, target, settings.tolerance is not None)


def _hopeless(rungs: list[tuple[float, float]], doublings: int) -> bool:
    """Whether the doublings that are left can neither bring the error down nor put it off past the end.

    Each rung holds ln(error/aim) and ln(the share of the run that met the aim).
    """
    if len(rungs) < 2:
        return False
    (excess, lasted), gains = rungs[-1], -np.diff([rung[0] for rung in rungs])
    # The gain from a doubling itself doubles if convergence is exponential, and stays put if it is algebraic.
    growth = np.clip(gains[-1] / gains[-2], 1, 2) if len(gains) > 1 and gains[-2] > 0 else 2.0
    by_error = gains[-1] * sum(growth**k for k in range(1, doublings + 1)) > excess
    by_time = lasted + (lasted - rungs[-2][1]) * doublings > 0
    return not (by_error or by_time)
