"""Reading the basis size off a run's own amplitudes, where they fall off steadily.

A small run gives the size, and the one large run that checks it also shows whether a few states more or fewer
would be better. That spares the search its many runs, and the error estimate its own.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget
from ...core.residual import Residual
from .error import checking_size
from .evolution import FockEvolution, distance, step_through
from .step_control import halved

# Tuned on the benchmark and the sweep.
_SMALL_RUN = 32
_FITTED = 0.4, 0.8  # the shares of a basis between which its tail is extrapolated. Its top is distorted
_ERROR_PER_TAIL = 1.5  # a basis errs by about this many times the norm that lies beyond it
_FARTHEST = 6  # times the small run: no tail is extrapolated further
_LEAN_CHECK, _LEANEST_CHECK = 1.5, 1.3  # the check's size over the run's, where U can hide nothing,
_STEEP = 0.25  # if its tail falls to this share between the two
_NEARLY_SMALLEST, _MARGIN, _TRIES = 0.85, 0.85, 3


def _tails(run: FockEvolution) -> Array:
    """The largest norm that ever lies in the states from n up."""
    populations = (abs(run.amplitudes) ** 2).sum(axis=1)
    return np.sqrt(np.cumsum(populations[:, ::-1], axis=1).max(axis=0))[::-1] + 1e-300


def _size_with_tail(tails: Array, wanted: float) -> float:
    """Beyond the states at hand, ln(tail) is taken to fall with √n, as it does beside an exponential wall."""
    low, high = (int(share * len(tails)) for share in _FITTED)
    if tails[high] <= wanted:
        return int(np.argmax(tails <= wanted))
    slope = math.log(tails[low] / tails[high]) / (math.sqrt(high) - math.sqrt(low))
    return (math.sqrt(high) + math.log(tails[high] / wanted) / max(slope, 1e-9)) ** 2


def _check(run: FockEvolution, size: int, budget: Budget) -> FockEvolution:
    """The run again, with this many states and half the step."""
    problem = run.trajectory.problem
    residual, initial = Residual(problem, size), problem.amplitudes(size)
    return step_through(run.trajectory, residual, initial, halved(run.times), budget)


def _can_judge(check: FockEvolution, tails: Array, size: int) -> bool:
    """Whether the check is so much better than a basis of this size that their distance is that basis's error."""
    falls = tails[int(0.9 * check.size)] < _STEEP * tails[min(size, check.size - 1)]
    lean = check.trajectory.problem.smooth and falls and _LEANEST_CHECK * size <= check.size
    return lean or checking_size(size) <= check.size


def with_extrapolated_size(
    solve: Callable[[int, bool], FockEvolution], tolerance: float, smallest: int, most: int, budget: Budget
) -> FockEvolution | None:
    """A run within the tolerance, with its ``check``, or None. ``solve`` takes a size, and whether it is a trial."""
    if 2 * smallest > most:
        return None
    run = solve(max(_SMALL_RUN, 2 * smallest), True)
    extrapolated = _size_with_tail(_tails(run), tolerance / _ERROR_PER_TAIL)
    if extrapolated > min(most, _FARTHEST * run.size):
        return None
    problem, size = run.trajectory.problem, max(smallest, math.ceil(extrapolated))
    if size > run.size:
        run = solve(size, False)
    elif size < _NEARLY_SMALLEST * run.size:  # the steps of a larger basis are fine enough
        run = run.on_same_steps(Residual(problem, size), budget)
    lean = problem.smooth and run.size > _SMALL_RUN
    check = _check(run, math.ceil(_LEAN_CHECK * run.size) if lean else checking_size(run.size), budget)
    tails, best = _tails(check), None

    for tries_left in reversed(range(_TRIES)):
        if not _can_judge(check, tails, run.size):
            tails = _tails(check := _check(run, checking_size(run.size), budget))
        error = distance(run.amplitudes, check.amplitudes[::2]).max()
        if error <= tolerance:
            best = replace(run, check=check)
        elif best:
            break
        tail_per_error = max(tails[run.size] / max(error, 1e-300), (error <= tolerance) / _ERROR_PER_TAIL)
        size = math.ceil(min(_size_with_tail(tails, _MARGIN * tolerance * tail_per_error), 2 * most))
        size = max(smallest, size)
        if not tries_left or size > most or (best and size >= _NEARLY_SMALLEST * best.size):
            break
        run = run.on_same_steps(Residual(problem, size), budget)
    return best
