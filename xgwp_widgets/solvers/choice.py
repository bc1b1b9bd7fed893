"""The table of solvers, and the choice between them."""

from collections.abc import Callable
from dataclasses import replace

from ..base.limits import Budget, LimitError
from ..base.warnings import CONVERGED
from ..system.problem import Problem
from .fft.solver import Fft
from .interface import Solution, Solver
from .settings import Settings
from .xgwp.solver import Heller, Xgwp

#: Of the solvers that share a method, the first that takes a problem solves it.
SOLVERS: dict[str, Solver] = {"xgwp": Xgwp(), "gwp": Heller(), "fft": Fft()}

#: Tuned on the benchmark: the share of the time limit that "auto" gives each try of the moving basis.
_BASIS_SHARE = 0.2


def solve(problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None) -> Solution:
    """Solve as the settings ask. What still serves of an earlier solution is used again."""
    if settings.method == "auto":
        return _by_any_method(problem, settings, budget)
    solver = _able(settings.method, problem)
    try:
        return solver.solve(problem, settings, budget, previous)
    except LimitError:
        if settings.tolerance is not None or not solver.exact:
            raise
        # Nothing was promised but a true picture.
        return solver.solve(problem, replace(settings, tolerance=CONVERGED), budget, previous)


def _able(method: str, problem: Problem) -> Solver:
    reasons = []
    for solver in SOLVERS.values():
        if solver.method == method:
            if (reason := solver.unsupported(problem)) is None:
                return solver
            reasons.append(reason)
    raise ValueError(reasons[0])


def _by_any_method(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    """A small basis if that will do, then the grid, and a large basis where the grid is out of reach."""

    def in_basis(solver: Solver) -> Solution:
        solution = solver.solve(problem, settings, share := budget.share(_BASIS_SHARE))
        solution.estimate_error(share)
        return solution

    attempts: list[tuple[str, Callable[[], Solution]]] = [
        ("the moving basis", lambda: in_basis(Xgwp(only_if_quick=True))),
        ("the grid", lambda: _able("grid", problem).solve(problem, settings, budget)),
    ]
    if settings.fixed_size is None:
        attempts.append(("the moving basis", lambda: in_basis(Xgwp())))
    # What the start lacks, no method can give back. It counts only against a tolerance that was asked for.
    acceptable = settings.wanted_error + (0 if settings.tolerance else problem.initial_error)
    failures: dict[str, str] = {}
    for name, attempt in attempts:
        try:
            found = attempt()
            if (error := found.estimate_error(budget).at(found.times, budget).max()) <= acceptable:
                return found
            failures[name] = f"it reaches an error of {error:.2g}"
        except ValueError as failure:
            failures[name] = str(failure)
    reasons = " ".join(f"With {name}, {reason}." for name, reason in failures.items())
    raise ValueError(
        f"tolerance must be within reach of some method, got {settings.wanted_error:g}. {reasons}"
    )
