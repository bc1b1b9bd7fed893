"""The table of solvers, and the choice between them."""

import contextlib
import math
from collections.abc import Callable

from ..base.limits import Budget, LimitError
from ..base.warnings import CONVERGED, WRONG
from ..system.problem import Problem
from .exact import Exact
from .gliding.walls import glides
from .interface import Solution, Solver, Unsupported
from .settings import Settings
from .xgwp.obstacles import worst_obstacle
from .xgwp.solver import Heller, Xgwp
from .xgwp.trajectory_steps import solve_trajectory

#: By the method that a user asks for.
SOLVERS: dict[str, Solver] = {solver.method: solver for solver in (Xgwp(), Heller(), Exact())}

#: Tuned on the benchmark: the share of the time limit for each try of the moving basis that may fail.
_BASIS_SHARE = 0.2
#: Derived: an obstacle that scatters less than this cannot make a picture wrong.
_HARMLESS = CONVERGED / 10
_LOOSEST_OFFER = 0.4


def solve(problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None) -> Solution:
    """Solve as the settings ask. What still serves of an earlier solution is used again."""
    if settings.method == "auto":
        return _by_any_method(problem, settings, budget, previous)
    try:
        if settings.method_named:
            return SOLVERS[settings.method].solve(problem, settings, budget, previous)
        return _in_basis_if_clear(problem, settings, budget, previous)
    except Unsupported as reason:
        if settings.method_named:
            raise ValueError(
                f"{reason}, and the moving basis needs one smooth path. Use method='grid', or name no method"
            ) from None
        solution = SOLVERS["grid"].solve(problem, settings, budget, previous)
        solution.stands_in = str(reason)
        return solution


def _in_basis_if_clear(
    problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> Solution:
    """By XGWP, unless a jump or a wall would make that wrong, or a field drives the packet out of any small basis."""
    if problem.levels is not None and glides(problem):
        raise Unsupported("a hard wall of the start's well moves")
    trajectory = solve_trajectory(problem, settings, budget, previous.trajectory if previous else None)
    obstacle = None if problem.smooth else worst_obstacle(problem, trajectory)
    if obstacle is None or obstacle.scattered < min(_HARMLESS, settings.trusted_error):
        if not problem.driven or settings.fixed_size:
            return Xgwp().along(trajectory, problem, settings, budget)
        with contextlib.suppress(ValueError):
            share = budget.share(_BASIS_SHARE)
            solution = Xgwp(only_if_quick=True).along(trajectory, problem, settings, share)
            if solution.largest_error(share) <= settings.wanted_error + problem.initial_error:
                return solution
        raise Unsupported("the packet is driven out of any small moving basis")
    if obstacle.scattered < WRONG:
        with contextlib.suppress(ValueError):
            share = budget.share(_BASIS_SHARE)
            solution = Xgwp(only_if_quick=True).along(trajectory, problem, settings, share)
            if solution.largest_error(share) <= settings.trusted_error:
                return solution
    raise Unsupported(obstacle.words)


def _by_any_method(
    problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> Solution:
    """A small basis if that will do, then the grid, and a large basis where the grid is out of reach."""

    def in_basis(solver: Xgwp) -> Solution:
        share = budget.share(_BASIS_SHARE)
        trajectory = solve_trajectory(problem, settings, share, previous.trajectory if previous else None)
        obstacle = None if problem.smooth else worst_obstacle(problem, trajectory)
        if obstacle and obstacle.scattered > min(WRONG, 100 * settings.wanted_error):
            raise Unsupported(obstacle.words)
        solution = solver.along(trajectory, problem, settings, share)
        solution.estimate_error(share)
        return solution

    attempts: list[tuple[str, Callable[[], Solution]]] = [
        ("the moving basis", lambda: in_basis(Xgwp(only_if_quick=True))),
        ("the grid", lambda: SOLVERS["grid"].solve(problem, settings, budget, previous)),
    ]
    if settings.fixed_size is None:
        attempts.append(("the moving basis", lambda: in_basis(Xgwp())))
    if settings.tolerance is None:  # the default one is to be met, however long that takes
        budget.patience = budget.limits.seconds * _BASIS_SHARE
    # What the start lacks, no method can give back. It counts only against a tolerance that was asked for.
    acceptable = settings.wanted_error + (0 if settings.tolerance else problem.initial_error)
    failures: dict[str, str] = {}
    best = math.inf
    for name, attempt in attempts:
        try:
            found = attempt()
            if (error := found.largest_error(budget)) <= acceptable:
                return found
            if found.hindrance and settings.tolerance is None:  # then no method can do better
                return found
            failures[name] = f"it reaches an error of {error:.2g}" + f". {found.hindrance}" * bool(
                found.hindrance
            )
            best = min(best, error)
        except ValueError as failure:
            failures[name] = str(failure)
    reasons = " ".join(f"With {name}, {reason}." for name, reason in failures.items())
    if best < _LOOSEST_OFFER:
        reasons += f" Loosen it: tolerance={2 * best:.1g} is within reach."
    raise LimitError(
        f"tolerance must be within reach of some method, got {settings.wanted_error:g}. {reasons}"
    )
