"""Choosing the route: the basis size, and the moving basis or the grid."""

import math
from typing import NamedTuple

import numpy as np

from . import accuracy
from .accuracy import Estimate
from .frame import Path, solve_path
from .grid import GridEvolution, solve_grid
from .hermite import MAX_BASIS
from .limits import Budget, LimitError
from .problem import Problem
from .residual import Residual
from .settings import Settings
from .stepper import FockEvolution, evolve, march

_CHEAP_BASIS = 128  # about where the grid becomes the quicker route


class Solution(NamedTuple):
    method: str
    size: int
    evolution: FockEvolution | GridEvolution
    estimate: Estimate | None = None  # where solving has produced one already


def solve(problem: Problem, settings: Settings, budget: Budget, path: Path | None = None) -> Solution:
    """Solve as the settings ask. A path from an earlier run is used again if it serves."""
    if settings.method == "grid":
        return _on_grid(problem, settings, budget)
    if settings.method == "auto":
        return _by_any_route(problem, settings, budget)
    if path is None or not path.serves(problem, _path_tolerance(problem, settings)):
        path = path_for(problem, settings, budget)
    if settings.method == "gwp":
        size = settings.basis_size if isinstance(settings.basis_size, int) else problem.initial.shape[1]
        initial = problem.amplitudes(size)
        still = np.broadcast_to(initial, (len(path.times), *initial.shape))
        return Solution("gwp", size, FockEvolution(path, None, path.times, still))
    return _in_basis(problem, path, settings, budget, MAX_BASIS)


def path_for(problem: Problem, settings: Settings, budget: Budget) -> Path:
    return solve_path(problem, _path_tolerance(problem, settings), budget)


def _path_tolerance(problem: Problem, settings: Settings) -> float:
    """Level n feels an error in the frame 2n + 1 times as much as the Gaussian does."""
    level = (abs(problem.initial) ** 2).sum(axis=0) @ np.arange(problem.initial.shape[1])
    return 3 * min(settings.aim / (2 * round(level) + 1), 1e-6)


def _in_basis(problem: Problem, path: Path, settings: Settings, budget: Budget, most: int) -> Solution:
    def residual(size: int) -> Residual:
        return Residual(problem, size, settings.elements, settings.taylor_order)

    def run(size: int, target: float, strict: bool) -> FockEvolution:
        return evolve(path, residual(size), problem.amplitudes(size), target, strict, budget)

    if isinstance(size := settings.basis_size, int):
        return Solution("xgwp", size, run(size, settings.tolerance or 1e-6, settings.tolerance is not None))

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
        slow = (
            settings.tolerance is None and errors.max() < accuracy.CONVERGED and len(errors) * size**2 > 2e6
        )
        if size >= most or slow or _hopeless(rungs, math.ceil(math.log2(most / size))):
            return Solution("xgwp", size, trial)
        low, size = size, min(2 * size, most)

    # Then bisect, on the same steps, to within a sixteenth.
    while size - low > max(1, size // 16):
        middle = (low + size) // 2
        amplitudes = march(path, residual(middle), problem.amplitudes(middle), trial.times, budget).amplitudes
        enough = accuracy.distance(amplitudes, check.amplitudes).max() <= 0.7 * aim
        low, size = (low, middle) if enough else (middle, size)
    return Solution("xgwp", size, run(size, target, settings.tolerance is not None))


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


def _on_grid(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    try:
        run, errors = solve_grid(problem, settings.aim, budget)
    except LimitError:
        if settings.tolerance is not None or settings.method != "grid":
            raise
        run, errors = solve_grid(
            problem, accuracy.CONVERGED, budget
        )  # nothing was promised but a true picture
    size = settings.basis_size if isinstance(settings.basis_size, int) else max(32, problem.size_for(1e-3))
    return Solution("grid", size, run, accuracy.grid_estimate(problem, run, errors))


def _by_any_route(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    """A small basis if that will do, then the grid, and a large basis where the grid is out of reach."""
    failures: dict[str, str] = {}
    fixed = isinstance(settings.basis_size, int)
    for most in _CHEAP_BASIS, 0, MAX_BASIS:
        route = "the moving basis" if most else "the grid"
        if most == MAX_BASIS and fixed:
            break
        try:
            if most:
                share = budget.share(0.2)
                path = path_for(problem, settings, share)
                if most == _CHEAP_BASIS and path.nodes.angle[-1] > 2 * math.pi:
                    most //= 4  # bound motion, for which a small grid is quick
                found = _in_basis(problem, path, settings, share, most)
                assert isinstance(found.evolution, FockEvolution)
                estimate = accuracy.estimate(problem, found.evolution, settings.aim, share)
            else:
                found = _on_grid(problem, settings, budget)
                estimate = found.estimate or estimate
            error = estimate.at(found.evolution.times, budget).max()
            # What the start lacks, no route can give back. It counts only against a tolerance that was asked for.
            if error <= settings.aim + (0 if settings.tolerance else problem.initial_error):
                return found._replace(estimate=estimate)
            failures[route] = f"it reaches an error of {error:.2g}"
        except ValueError as failure:
            failures[route] = str(failure)
    reasons = " ".join(f"With {route}, {reason}." for route, reason in failures.items())
    raise ValueError(f"tolerance must be within reach of some method, got {settings.aim:g}. {reasons}")
