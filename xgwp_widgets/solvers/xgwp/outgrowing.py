"""Telling early that no moving basis can hold a packet, which spares a long search for its size."""

import numpy as np

from ...base.hermite import MAX_BASIS
from ...base.limits import Budget, Refusal
from ...base.warnings import CONVERGED
from ...system.problem import Problem
from ..grid.solver import exactly
from ..settings import Settings
from ..states.measures import projection
from .trajectory_steps import trajectory_within

#: Tuned on the sweep: the shares of the run that are solved in turn, and the times that are looked at in each.
_BEGINNINGS, _LOOKS = (1 / 16, 1 / 4, 1), np.array([0.4, 0.7, 1])
#: A run needs twice the states that ψ occupies, since the top of a basis is distorted.
_MOST_OCCUPIED = MAX_BASIS // 2


def outgrows(problem: Problem, settings: Settings, budget: Budget) -> bool:
    """Whether the exact ψ is seen to lie beyond any basis by more than the trusted error.

    No run can be nearer to ψ than its projection on the basis is. False where the budget is too small to tell.
    """
    for share in _BEGINNINGS:
        beginning = problem.until(share * problem.t_final)
        try:
            trajectory = trajectory_within(CONVERGED, beginning, budget)
            exact = exactly(beginning, CONVERGED, False, budget)
        except Refusal:
            return False
        times, doubt = _LOOKS * beginning.duration, exact.errors.max()
        for time, state in zip(times, exact.states(times, budget), strict=True):
            inside = projection(state, trajectory.at(np.array([time]))[0], _MOST_OCCUPIED)
            if state.moments().norm - np.linalg.norm(inside) ** 2 > (settings.trusted_error + doubt) ** 2:
                return True
    return False
