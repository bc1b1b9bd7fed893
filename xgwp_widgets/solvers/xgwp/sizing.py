"""Solving in a basis of the given size, or finding nearly the smallest that will do."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.hermite import MAX_BASIS
from ...base.limits import Budget
from ...base.warnings import CONVERGED
from ...core.residual import Residual
from ...system.problem import Problem
from ..settings import Settings
from .error import checking_size
from .evolution import FockEvolution, distance
from .extrapolation import with_extrapolated_size
from .residuals import residual_for
from .step_control import DEFAULT_STEP_TOLERANCE, evolve, first_steps
from .trajectory_steps import CheckedTrajectory

# The shares of the wanted error. Tuned on the sweep.
_TRUNCATION_SHARE, _STEP_SHARE, _START_SHARE = 0.7, 0.25, 0.5
_LEAST_SHARE = 0.25  # that is left to the run, however much the start itself lacks
_STRICT_SHARE = 0.45  # under a half, so that no output time needs a look for a peak above the tolerance
# Tuned on the benchmark.
_MOST_UNASKED = 128  # states that are extrapolated for a run with no tolerance, which may settle for less
_FIRST_SIZE = 16
_MOST_WITH_EXACT_ELEMENTS = 128  # each kick then diagonalises a matrix
_SLOW_WORK = 2e6  # steps × N², past which a run with no tolerance settles for a true picture
_PRECISION = 16  # the size is found to within one part in this many


class _Shortfall(NamedTuple):
    """How a basis fell short: ln(error / wanted error), and ln(the share of the run in which it was enough)."""

    excess: float
    lasted: float


def in_basis(
    problem: Problem, trajectory: CheckedTrajectory, settings: Settings, budget: Budget, most: int
) -> FockEvolution:
    """An automatic basis has at most ``most`` states, and is the last one tried if none will do."""
    strict = settings.tolerance is not None

    def solve(size: int, step_tolerance: float, strict: bool, times: Array | None = None) -> FockEvolution:
        residual = residual_for(problem, size, settings)
        return evolve(trajectory, residual, problem.amplitudes(size), step_tolerance, strict, budget, times)

    step_tolerance = settings.tolerance or DEFAULT_STEP_TOLERANCE
    if settings.fixed_size is not None:
        return solve(settings.fixed_size, step_tolerance, strict)

    wanted = max(settings.wanted_error - problem.initial_error, _LEAST_SHARE * settings.wanted_error)
    step_tolerance, truncation_tolerance = (
        min(_STEP_SHARE * wanted, step_tolerance),
        _TRUNCATION_SHARE * wanted,
    )
    smallest = problem.size_for(_START_SHARE * wanted)
    too_small, size = smallest - 1, min(max(_FIRST_SIZE, smallest), MAX_BASIS)
    most = min(most, _MOST_WITH_EXACT_ELEMENTS) if settings.elements == "exact" else most
    if settings.elements == "collocation" and settings.taylor_order is None:
        times = first_steps(trajectory, step_tolerance, strict)
        found = with_extrapolated_size(
            lambda size, trial: solve(size, step_tolerance, strict and not trial, times),
            (_STRICT_SHARE if strict else _TRUNCATION_SHARE) * wanted,
            smallest,
            most if strict else min(most, _MOST_UNASKED),
            budget,
        )
        if found:
            return found
    shortfalls: list[_Shortfall] = []

    # Double the basis until it agrees with a larger one.
    while True:
        trial = solve(size, step_tolerance, False)
        check = trial.on_same_steps(Residual(problem, checking_size(size)), budget)
        errors = distance(trial.amplitudes, check.amplitudes)
        if errors.max() <= truncation_tolerance:
            break
        lasted = (
            np.interp(truncation_tolerance, np.maximum.accumulate(errors), trial.times) / problem.duration
        )
        shortfalls.append(_Shortfall(math.log(errors.max() / wanted), math.log(max(lasted, 1e-9))))
        settle = len(errors) * size**2 > _SLOW_WORK and not strict and errors.max() < CONVERGED
        if size >= most or settle or _hopeless(shortfalls, math.ceil(math.log2(most / size))):
            return replace(trial, shortfall=float(errors.max()))
        too_small, size = size, min(2 * size, most)

    # Then bisect, on the same steps.
    while size - too_small > max(1, size // _PRECISION):
        middle = (too_small + size) // 2
        candidate = trial.on_same_steps(residual_for(problem, middle, settings), budget)
        enough = distance(candidate.amplitudes, check.amplitudes).max() <= truncation_tolerance
        too_small, size = (too_small, middle) if enough else (middle, size)
    return solve(size, step_tolerance, strict)


def _hopeless(shortfalls: list[_Shortfall], doublings: int) -> bool:
    """Whether the doublings that are left can neither bring the error down nor put it off past the end."""
    if len(shortfalls) < 2:
        return False
    (excess, lasted), gains = shortfalls[-1], -np.diff([shortfall.excess for shortfall in shortfalls])
    # The gain from a doubling itself doubles if convergence is exponential, and stays put if it is algebraic.
    growth = np.clip(gains[-1] / gains[-2], 1, 2) if len(gains) > 1 and gains[-2] > 0 else 2.0
    by_error = gains[-1] * sum(growth**k for k in range(1, doublings + 1)) > excess
    by_time = lasted + (lasted - shortfalls[-2].lasted) * doublings > 0
    return not (by_error or by_time)
