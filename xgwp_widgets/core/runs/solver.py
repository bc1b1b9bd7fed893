"""Choosing the route: the moving basis or the grid."""

import math
from typing import NamedTuple

import numpy as np

from ..doubts import CONVERGED
from ..grid.evolution import GridEvolution
from ..grid.verify import solve_grid
from ..hermite import MAX_BASIS
from ..inputs.problem import Problem
from ..inputs.settings import Settings
from ..limits import Budget, LimitError
from ..xgwp.path import Path, solve_path
from ..xgwp.stepper import FockEvolution
from . import accuracy
from .accuracy import Estimate
from .sizing import in_basis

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
    run = in_basis(problem, path, settings, budget, MAX_BASIS)
    return Solution("xgwp", run.size, run)


def path_for(problem: Problem, settings: Settings, budget: Budget) -> Path:
    return solve_path(problem, _path_tolerance(problem, settings), budget)


def _path_tolerance(problem: Problem, settings: Settings) -> float:
    """Level n feels an error in the frame 2n + 1 times as much as the Gaussian does."""
    level = (abs(problem.initial) ** 2).sum(axis=0) @ np.arange(problem.initial.shape[1])
    return 3 * min(settings.aim / (2 * round(level) + 1), 1e-6)


def _on_grid(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    try:
        run, errors = solve_grid(problem, settings.aim, budget)
    except LimitError:
        if settings.tolerance is not None or settings.method != "grid":
            raise
        run, errors = solve_grid(problem, CONVERGED, budget)  # nothing was promised but a true picture
    size = settings.basis_size if isinstance(settings.basis_size, int) else max(32, problem.size_for(1e-3))
    return Solution("grid", size, run, Estimate(run.times, errors + problem.initial_error))


def _checked_in_basis(problem: Problem, settings: Settings, budget: Budget, cheap: bool) -> Solution:
    path = path_for(problem, settings, budget)
    bound = path.nodes.angle[-1] > 2 * math.pi  # for such motion, a small grid is quick
    most = (_CHEAP_BASIS // 4 if bound else _CHEAP_BASIS) if cheap else MAX_BASIS
    run = in_basis(problem, path, settings, budget, most)
    return Solution("xgwp", run.size, run, accuracy.estimate(problem, run, settings.aim, budget))


def _by_any_route(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    """A small basis if that will do, then the grid, and a large basis where the grid is out of reach."""
    routes = [
        ("the moving basis", lambda: _checked_in_basis(problem, settings, budget.share(0.2), cheap=True)),
        ("the grid", lambda: _on_grid(problem, settings, budget)),
        ("the moving basis", lambda: _checked_in_basis(problem, settings, budget.share(0.2), cheap=False)),
    ]
    # What the start lacks, no route can give back. It counts only against a tolerance that was asked for.
    allowed = settings.aim + (0 if settings.tolerance else problem.initial_error)
    failures: dict[str, str] = {}
    for name, route in routes if settings.basis_size == "auto" else routes[:2]:
        try:
            found = route()
            assert found.estimate is not None
            if (error := found.estimate.at(found.evolution.times, budget).max()) <= allowed:
                return found
            failures[name] = f"it reaches an error of {error:.2g}"
        except ValueError as failure:
            failures[name] = str(failure)
    reasons = " ".join(f"With {name}, {reason}." for name, reason in failures.items())
    raise ValueError(f"tolerance must be within reach of some method, got {settings.aim:g}. {reasons}")
