"""Which method takes which problem. Each way is tried in its turn, and only a ``Refusal`` leads on to the next."""

from collections.abc import Callable
from functools import cache, partial

from ..base.hermite import MAX_BASIS
from ..base.limits import Budget, LimitError, Refusal, Unaffordable
from ..base.warnings import CONVERGED, WRONG
from ..system.problem import Problem
from ..system.projection import MOST_MISSED
from ..system.sampled_pulse import noise_advice
from .grid.solver import GRID
from .interface import Solution, Solver, Unsupported
from .settings import Settings
from .survey.survey import Survey
from .xgwp.obstacles import Obstacle, worst_obstacle
from .xgwp.outgrowing import outgrows
from .xgwp.solver import Heller, Xgwp
from .xgwp.trajectory_steps import CheckedTrajectory, solve_trajectory

#: By the method that a user asks for.
SOLVERS: dict[str, Solver] = {solver.method: solver for solver in (Xgwp(), Heller(), GRID)}

#: Tuned on the benchmark: the share of the time limit for each try of the moving basis that may fail.
_BASIS_SHARE = 0.2
#: And for a first search for an automatic basis, and for the look ahead on the grid if that was not enough.
_FIRST_SEARCH_SHARE, _LOOK_AHEAD_SHARE = 1 / 200, 1 / 30
#: Derived: an obstacle that scatters less than this cannot make a picture wrong.
_HARMLESS = CONVERGED / 10
_LOOSEST_OFFER = 0.4

Way = Callable[[Problem, Settings, Budget, Solution | None], Solution]


def solve(problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None) -> Solution:
    """Solve as the settings ask. What still serves of an earlier solution is used again."""
    if isinstance(settings.basis_size, tuple):
        raise TypeError(
            f"basis_size must be an integer on a line, which has one mode, got {settings.basis_size}"
        )
    way, noise = _WAYS[settings.method if settings.method_named else None], noise_advice(problem.potential)
    try:
        solution = way(problem, settings, budget, previous)
    except LimitError as refusal:
        raise (type(refusal)(f"{refusal}. {noise}") if noise else refusal) from None
    solution.diagnostic = solution.diagnostic or noise * solution.solver.exact
    return solution


def _by_name(problem: Problem, settings: Settings, budget: Budget, previous: Solution | None) -> Solution:
    return by_name(SOLVERS[settings.method], problem, settings, budget, previous)


def by_name(
    solver: Solver, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
) -> Solution:
    """The solver was asked for, so no other stands in."""
    try:
        return solver.solve(problem, settings, budget, previous)
    except Unsupported as reason:
        raise Refusal(
            f"{reason}, and the moving basis needs one smooth path. Use method='grid', or name no method"
        ) from None


def _unnamed(problem: Problem, settings: Settings, budget: Budget, previous: Solution | None) -> Solution:
    """XGWP, unless it cannot take the problem. With nothing asked of the basis, it must also hold to the end."""

    def on_grid(reason: str) -> Solution:
        solution = GRID.solve(problem, settings, budget.anew(), previous)
        solution.stands_in = reason
        return solution

    try:
        if settings.basis_is_free:
            return _in_basis_if_it_holds(on_grid, problem, settings, budget, previous)
        return _in_basis_if_clear(problem, settings, budget, previous)
    except Unsupported as reason:
        return on_grid(str(reason))


def _in_basis_if_it_holds(
    on_grid: Callable[[str], Solution],
    problem: Problem,
    settings: Settings,
    budget: Budget,
    previous: Solution | None,
) -> Solution:
    """Before a long search for a basis, the grid shows whether there is one. Where both fail, XGWP's run is kept."""

    @cache
    def outgrown(what: str = "packet") -> Solution | Refusal:
        try:
            return on_grid(f"the {what} outgrows the moving basis")
        except Refusal as refusal:
            return refusal

    # A hot mixture can be more work from its start than the largest basis is for one packet.
    crowded = len(problem.initial) * problem.size_for(settings.wanted_error) ** 2 > MAX_BASIS**2
    if crowded and isinstance(exact := outgrown("mixture"), Solution):
        return exact
    try:
        try:
            found = _in_basis_if_clear(problem, settings, budget.counted(_FIRST_SEARCH_SHARE), previous)
        except Unaffordable:
            hopeless = outgrows(problem, settings, budget.counted(_LOOK_AHEAD_SHARE))
            if hopeless and isinstance(exact := outgrown(), Solution):
                return exact
            share = _BASIS_SHARE if budget.settles else 1  # on screen, a rough answer soon is better
            found = _in_basis_if_clear(problem, settings, budget.counted(share), previous)
    except Unsupported:
        raise
    except Unaffordable:
        raise Unsupported("the moving basis would take too long") from None
    except Refusal:
        raise Unsupported("the classical path cannot be followed") from None
    if found.is_within(settings.trusted_error, budget := budget.anew()):
        return found
    if isinstance(exact := outgrown(), Refusal):
        found.diagnostic = f"The grid cannot take over: {exact}"
        return found
    return found if found.is_within(exact.largest_error(budget), budget) else exact


def _path(
    problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> tuple[CheckedTrajectory, Obstacle]:
    trajectory = solve_trajectory(problem, settings, budget, previous.trajectory if previous else None)
    return trajectory, (None if problem.smooth else worst_obstacle(problem, trajectory)) or Obstacle(0.0, "")


def _in_basis_if_clear(
    problem: Problem, settings: Settings, budget: Budget, previous: Solution | None
) -> Solution:
    """By XGWP, unless a jump or a wall would make that wrong, or a field drives the packet out of any small basis."""
    if problem.levels is not None and problem.initial_error - problem.neglected > MOST_MISSED:
        raise Unsupported("the start does not fit in a moving basis")
    if problem.levels is not None and problem.driven and Survey(problem).breaks_change:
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
        if solution.is_within(enough, share):
            return solution
    except Refusal:
        if settings.basis_is_free:  # its caller may allow more work
            raise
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
        # A diagnostic names a cause in the problem itself, which any other method would meet too.
        if error <= acceptable or (found.diagnostic and settings.tolerance is None):
            return found
        failures[name] = ". ".join(filter(None, [f"it reaches an error of {error:.2g}", found.diagnostic]))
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
    None: _unnamed,
    "auto": _whichever_meets,
    **dict.fromkeys(SOLVERS, _by_name),
}
