"""Which method takes which problem. Each way is tried in its turn, and only a ``Refusal`` leads on to the next."""

from collections.abc import Callable
from functools import partial

from ..base.limits import Budget, Refusal, Unaffordable
from ..base.warnings import CONVERGED, WRONG
from ..system.problem import Problem
from .grid.solver import GRID
from .interface import Solution, Solver, Unsupported
from .settings import Settings
from .survey.survey import Survey
from .xgwp.obstacles import Obstacle, worst_obstacle
from .xgwp.solver import Heller, Xgwp
from .xgwp.trajectory_steps import CheckedTrajectory, solve_trajectory

#: By the method that a user asks for.
SOLVERS: dict[str, Solver] = {solver.method: solver for solver in (Xgwp(), Heller(), GRID)}

#: Tuned on the benchmark: the share of the time limit for each try of the moving basis that may fail.
_BASIS_SHARE = 0.2
#: Derived: an obstacle that scatters less than this cannot make a picture wrong.
_HARMLESS = CONVERGED / 10
_LOOSEST_OFFER = 0.4

Way = Callable[[Problem, Settings, Budget, Solution | None], Solution]


def solve(problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None) -> Solution:
    """Solve as the settings ask. What still serves of an earlier solution is used again."""
    return _WAYS[settings.method if settings.method_named else None](problem, settings, budget, previous)


def _by_name(problem: Problem, settings: Settings, budget: Budget, previous: Solution | None) -> Solution:
    try:
        return SOLVERS[settings.method].solve(problem, settings, budget, previous)
    except Unsupported as reason:
        raise Refusal(
            f"{reason}, and the moving basis needs one smooth path. Use method='grid', or name no method"
        ) from None


def _basis_or_else_grid(
    problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> Solution:
    try:
        return _in_basis_if_clear(problem, settings, budget, previous)
    except Unsupported as reason:
        solution = SOLVERS["grid"].solve(problem, settings, budget, previous)
        solution.stands_in = str(reason)
        return solution


def _path(
    problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> tuple[CheckedTrajectory, Obstacle]:
    trajectory = solve_trajectory(problem, settings, budget, previous.trajectory if previous else None)
    return trajectory, (None if problem.smooth else worst_obstacle(problem, trajectory)) or Obstacle(0.0, "")


def _in_basis_if_clear(
    problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> Solution:
    """By XGWP, unless a jump or a wall would make that wrong, or a field drives the packet out of any small basis."""
    if problem.levels is not None and problem.driven and Survey(problem).restless:
        raise Unsupported("a hard wall or a jump of the start's well moves")
    trajectory, (scattered, words) = _path(problem, settings, budget, previous)
    if scattered >= WRONG:
        raise Unsupported(words)
    if scattered >= min(_HARMLESS, settings.trusted_error):
        enough = settings.trusted_error
    elif problem.driven and not settings.fixed_size:
        enough, words = (
            settings.wanted_error + problem.initial_error,
            "the packet is driven out of any small moving basis",
        )
    else:
        return Xgwp().along(trajectory, problem, settings, budget)
    try:
        solution = Xgwp(only_if_quick=True).along(
            trajectory, problem, settings, share := budget.counted(_BASIS_SHARE)
        )
        if solution.largest_error(share) <= enough:
            return solution
    except Refusal:
        raise Unsupported(words) from None
    raise Unsupported(words)


def _try_basis(
    solver: Xgwp, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> Solution:
    trajectory, obstacle = _path(problem, settings, share := budget.counted(_BASIS_SHARE), previous)
    if obstacle.scattered > min(WRONG, 100 * settings.wanted_error):
        raise Unsupported(obstacle.words)
    solution = solver.along(trajectory, problem, settings, share)
    solution.estimate_error(share)
    return solution


def _whichever_meets(
    problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> Solution:
    """A small basis if that will do, then the grid, and a large basis where the grid is out of reach."""
    ways: list[tuple[str, Way]] = [
        ("the moving basis", partial(_try_basis, Xgwp(only_if_quick=True))),
        ("the grid", SOLVERS["grid"].solve),
        ("the moving basis", partial(_try_basis, Xgwp())),
    ]
    if settings.tolerance is None:  # the default one is to be met, however long that takes
        budget.patience = budget.limits.seconds * _BASIS_SHARE
    # What the start lacks, no method can give back. It counts only against a tolerance that was asked for.
    acceptable = settings.wanted_error + (0 if settings.tolerance else problem.initial_error)
    failures: dict[str, str] = {}
    short: dict[float, Solution] = {}  # those that fall short, by their errors
    for name, way in ways if settings.fixed_size is None else ways[:2]:
        try:
            found = way(problem, settings, budget, previous)
        except Refusal as failure:
            failures[name] = str(failure)
            continue
        error = found.largest_error(budget)
        if error <= acceptable or (found.hindrance and settings.tolerance is None):  # no method can do better
            return found
        failures[name] = ". ".join(filter(None, [f"it reaches an error of {error:.2g}", found.hindrance]))
        short[error] = found
    best = min(short, default=_LOOSEST_OFFER)
    if budget.settles and best < _LOOSEST_OFFER:
        return short[best]
    reasons = " ".join(f"With {name}, {reason}." for name, reason in failures.items())
    if best < _LOOSEST_OFFER:
        reasons += f" Loosen it: tolerance={2 * best:.1g} is within reach."
    raise Unaffordable(
        f"tolerance must be within reach of some method, got {settings.wanted_error:g}. {reasons}"
    )


#: By the method that was named, if any.
_WAYS: dict[str | None, Way] = {
    None: _basis_or_else_grid,
    "auto": _whichever_meets,
    **dict.fromkeys(SOLVERS, _by_name),
}
