"""The error of a run in the moving basis: the L2 distance of its ψ from the true one, global phase included.

It is the distance from a better run, plus what that comparison cannot show. The promise is that the true
error, capped at ``_PLAINLY_WRONG``, is at most ``_PROMISE`` times the estimate.
"""

from dataclasses import dataclass

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, Refusal
from ...base.threads import one_thread
from ...core.residual import Residual
from ...system.problem import Problem
from ..grid.solver import exactly
from ..interface import LARGEST_ERROR, ErrorEstimate, Solution, StepErrors
from ..states.measures import projection
from . import subgrid
from .evolution import FockEvolution, distance, step_through
from .step_control import evolve, halved

_PROMISE, _PLAINLY_WRONG = 3, 0.1

# Tuned on the sweep.
_LEAST_EXTRA_STATES, _MOST_EXTRA_STATES = 16, 512  # in the check, which otherwise has twice the run's
_HELLER_STEP_TOLERANCE = 1e-7  # for the check of a run that has no steps of its own
_LOST = 0.5  # two runs that were once this far apart can meet again only by accident
_DWARFS = 2  # the sub-grid bound is too loose to report if it is this many times the error seen,
_NEGLIGIBLE, _NEGLIGIBLE_SHARE = 5e-5, 0.25  # unless it is below this, and this share of the wanted error
_GRID_TIME_SHARE = 0.25  # of the time limit, for a grid that measures the error instead
# That grid aims this far below the run's error, and no lower than this.
_GRID_MARGIN, _LEAST_GRID_ERROR = 10, 1e-9
_GRID_ERROR_SHARE = 0.5  # of the grid's own error, which is as likely to hide the run's as to add to it


@dataclass(frozen=True, eq=False)
class _AgainstLargerBasis:
    run: FockEvolution
    reference: FockEvolution
    unseen: StepErrors

    @one_thread
    def at(self, times: Array, budget: Budget, amplitudes: Array | None = None) -> Array:
        a = self.run.at(times, budget) if amplitudes is None else amplitudes
        better = self.reference.at(times, budget, pieces=2)  # so that its step is half the run's at any time
        return np.minimum(LARGEST_ERROR, self.unseen.at_next_step(times) + distance(a, better))


@dataclass(frozen=True, eq=False)
class _AgainstGrid:
    run: FockEvolution
    reference: Solution
    unseen: StepErrors

    @one_thread
    def at(self, times: Array, budget: Budget, amplitudes: Array | None = None) -> Array:
        a = self.run.at(times, budget) if amplitudes is None else amplitudes
        frame, squares = self.run.trajectory.at(times), []
        for k, exact in enumerate(self.reference.states(times, budget)):
            inside = projection(exact, frame[k], a.shape[-1])
            outside = exact.quadrature().weights.sum() - np.linalg.norm(inside) ** 2
            squares.append(np.linalg.norm(a[k] - inside) ** 2 + max(0, outside))
        return np.minimum(LARGEST_ERROR, self.unseen.at_next_step(times) + np.sqrt(squares))


def checking_size(size: int) -> int:
    """The basis that checks a basis of this size."""
    return size + min(max(size, _LEAST_EXTRA_STATES), _MOST_EXTRA_STATES)


@one_thread
def estimate(problem: Problem, run: FockEvolution, wanted_error: float, budget: Budget) -> ErrorEstimate:
    """Compare with a run that has twice the states, half the step and the whole residual.

    If the potential has detail that even this run cannot resolve, compare with the grid instead. If the
    grid is out of reach too, add the bound on that detail, which errs on the safe side.
    """
    check, reference = _better_run(problem, run, budget)
    unseen = _shared_error(problem, check)

    def plus(errors: Array) -> ErrorEstimate:
        return _AgainstLargerBasis(run, reference, StepErrors(check.times, errors))

    if problem.smooth:
        return plus(unseen)
    seen = distance(run.at(check.times, budget), check.amplitudes) + unseen
    if run.residual is not None:
        lost = (np.maximum.accumulate(seen) > _LOST) * np.maximum(_PLAINLY_WRONG - seen, 0)
        unseen, seen = unseen + lost, seen + lost
    bound = subgrid.error_bound(problem, check.times, check.on_points())
    if (allowance := _subgrid_allowance(seen, bound, wanted_error)) is not None:
        return plus(unseen + allowance)
    return _measured_on_grid(problem, run, min(seen.max(), wanted_error), budget) or plus(unseen + bound)


def _better_run(problem: Problem, run: FockEvolution, budget: Budget) -> tuple[FockEvolution, FockEvolution]:
    """The check at all its steps, and as the reference that it is for any time."""
    trajectory, size = run.trajectory, run.check.size if run.check else checking_size(run.size)
    residual, initial = Residual(problem, size), problem.amplitudes(size)
    if run.residual is None:
        check = evolve(trajectory, residual, initial, _HELLER_STEP_TOLERANCE, False, budget)
        return check, check
    check = run.check or step_through(trajectory, residual, initial, halved(run.times), budget)
    # Kept at the run's own steps alone. From their midpoints, both would take the same step and err alike.
    return check, FockEvolution(trajectory, residual, run.times, check.amplitudes[::2])


def _shared_error(problem: Problem, check: FockEvolution) -> Array:
    """What the run and its check get wrong alike: the frame, and the start."""
    trajectory, populations = check.trajectory, (abs(check.amplitudes) ** 2).sum(axis=1)
    # State n feels an error in the frame 2n + 1 times as much as the Gaussian does.
    sensitivity = populations @ (2 * np.arange(check.size) + 1)
    in_frame = np.interp(check.times, trajectory.times, trajectory.errors) * sensitivity
    return in_frame + problem.initial_error + np.linalg.norm(problem.initial[:, check.size :])


def _subgrid_allowance(seen: Array, bound: Array, wanted_error: float) -> Array | None:
    """The least share of the sub-grid bound that keeps the promise.

    None if even that would dwarf the error seen, or would alone take the run past the wanted error.
    """
    least, room = bound / _PROMISE, _PLAINLY_WRONG / _PROMISE - seen
    negligible = min(_NEGLIGIBLE, _NEGLIGIBLE_SHARE * wanted_error)
    dwarfs = (least > np.maximum(_DWARFS * seen, negligible)) & (room > 0)
    if dwarfs.any() or seen.max() <= wanted_error < (seen + least).max():
        return None
    return np.minimum(least, np.maximum(room, 0))


def _measured_on_grid(
    problem: Problem, run: FockEvolution, error: float, budget: Budget
) -> ErrorEstimate | None:
    """Against a grid that is clearly better than this error, or the best within reach. None if none is."""
    try:
        aim = max(error / _GRID_MARGIN, _LEAST_GRID_ERROR)
        exact = exactly(problem, aim, False, budget.counted(_GRID_TIME_SHARE))
    except Refusal:
        return None
    own = np.maximum(exact.errors - problem.initial_error, 0)
    return _AgainstGrid(run, exact, StepErrors(exact.times, _GRID_ERROR_SHARE * own + problem.initial_error))
