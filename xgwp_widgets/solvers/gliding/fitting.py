"""Choosing the reach, the points and the steps, and raising whichever the check shows to fall short."""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, LimitError
from ...base.warnings import CONVERGED
from ...system.problem import Problem
from .. import subgrid
from ..elements.start import Start
from ..interface import LARGEST_ERROR
from ..modes.fitting import segments
from ..states.grid import Layout
from .evolution import GlidingEvolution, boxes, fast_points, shares, sines, stage_times, steps
from .walls import Walls

# Tuned on pistons and mirrors.
_MARGIN, _WATCHED = (
    8.0,
    0.1,
)  # beyond the start where no wall is, and the share of the box that is watched there
_LEAST_POINTS, _ROOM = 32, 1.5  # the second is the highest momentum over the start's
_FIRST_PHASE = 2.0  # across the start's energies, in a step
_SEEN = 0.7  # the share of the error by which the check differs
_AT_FAULT, _STALLED = (
    0.25,
    0.6,
)  # of the error: the share at which a cause is mended, and that a poor pass keeps
_MOST_PASSES, _NEXT_PASS, _ROUGHEST = 16, 3, 0.4
_BYTES_PER_POINT, _BYTES_PER_STEP = 2000, 1000


class Outcome(NamedTuple):
    """``own`` is the largest error without the start's. ``leaks`` is its part from each open end, and ``above`` from
    too few points.
    """

    run: GlidingEvolution
    errors: Array
    hindrance: str
    own: float
    leaks: Array
    above: float


def fitted(problem: Problem, error: float, strict: bool, budget: Budget) -> Outcome:
    """Unless it is ``strict``, it settles for a true picture, or for the best that is within the limits."""
    start, walls = Start(problem.at_start), Walls(problem)
    goal = max(error - start.error - start.beyond_walls, error / 2, start.beyond_walls)
    reach = np.array([min(start.low, *walls.inside) - _MARGIN, max(start.high, *walls.inside) + _MARGIN])
    moments, (low, top) = start.state.moments(), start.band(0.03)
    density = _ROOM * (abs(moments.mean_p) + 4 * moments.momentum_width) / math.pi
    step, fineness, last, best = _FIRST_PHASE / (top - low + 1), 1.0, math.inf, None
    for _ in range(_MOST_PASSES):
        longest = float(np.diff(np.clip(walls.at(walls.times), *reach), axis=0).max())
        density = max(density, _LEAST_POINTS / longest)
        try:
            found = _attempt(
                start,
                walls,
                reach,
                fast_points(density * longest),
                *segments(problem, step, fineness),
                budget,
            )
        except LimitError:
            if strict or best is None or best.own > _ROUGHEST:
                raise
            break
        best = found if best is None or found.own < best.own else best
        if found.own <= goal or (
            not strict and found.own < CONVERGED and _NEXT_PASS * budget.spent > budget.patience
        ):
            break
        cramped, stalled = found.leaks > _AT_FAULT * found.own, found.own > _STALLED * last
        reach = reach + np.ptp(reach) / 2 * cramped * np.array([-1, 1])
        coarse, last = found.above > _AT_FAULT * found.own, math.inf if cramped.any() else found.own
        density *= 1.6 if coarse or (stalled and not cramped.any()) else 1
        fineness *= 1 if cramped.any() or (coarse and not stalled) else 2
    assert best
    return best


def _sampled(start: Start, points: int, low: float, high: float) -> Array:
    return start.state.psi(low + (high - low) * shares(points))[:, 0] * math.sqrt((high - low) / (points + 1))


def _subgrid_rate(problem: Problem, weights: Array, t: float, low: float, high: float) -> float:
    """How fast these probabilities gather an error from detail of U that falls between their points."""
    spacing = (high - low) / (len(weights) + 1)
    x, halvings = subgrid.finer_points(Layout(low + spacing, spacing, len(weights)), steady=False)
    u = problem.values(np.clip(x, low + spacing / 4, high - spacing / 4), t)
    smooth, energy = subgrid.smoothed(np.where(np.isfinite(u), u, 0.0), spacing, halvings)
    return float(
        weights @ (abs(smooth - problem.values(low + (high - low) * shares(len(weights)), t)) + energy)
    )


def _attempt(
    start: Start, walls: Walls, reach: Array, points: int, times: Array, counts: Array, budget: Budget
) -> Outcome:
    """The run, beside its check with half the spacing and half the step."""
    problem, task = walls.problem, f"the grid between moving walls, with {points} points,"
    members, more = len(problem.initial), 2 * points + 1
    budget.memory(
        points * members * (_BYTES_PER_POINT + 32 * len(times)) + _BYTES_PER_STEP * counts.sum(), task
    )
    own, finer = (
        [stage_times(*one) for one in zip(times, times[1:], k * counts, strict=False)] for k in (1, 2)
    )
    own_ends, finer_ends = boxes(walls, reach, own), boxes(walls, reach, finer)
    values, better = (_sampled(start, count, *own_ends[0][:, 0]) for count in (points, more))
    report, done = budget.pace(task), np.append(0, np.cumsum(counts)) / counts.sum()
    starts, distances, leaks, above, unseen = [], [], np.zeros(2), 0.0, 0.0
    watched = int(_WATCHED * more)
    for k, share in enumerate(done):
        report(share)
        if k:
            *_, values = steps(problem, values, own[k - 1], own_ends[k - 1])
            is_open = (ends := finer_ends[k - 1]) == reach[:, None]
            for stage, better in enumerate(steps(problem, better, finer[k - 1], ends), 1):  # noqa: B020
                if is_open[:, stage].any():
                    outer = np.array(
                        [np.linalg.norm(better[:, :watched]), np.linalg.norm(better[:, -watched:])]
                    )
                    leaks = np.maximum(leaks, outer * is_open[:, stage])
            rate = _subgrid_rate(problem, (abs(better) ** 2).sum(axis=0), times[k], *ends[:, -1])
            unseen += (times[k] - times[k - 1]) * rate
        starts.append(values)
        difference = sines(better)
        above = max(above, float(np.linalg.norm(difference[:, points:])) + unseen)
        difference[:, :points] -= sines(values)
        distances.append(np.linalg.norm(difference) / _SEEN + leaks.sum() + unseen)
    errors = np.minimum(np.array(distances) + start.error + start.beyond_walls, LARGEST_ERROR)
    run = GlidingEvolution(walls, reach, times, counts, np.array(starts))
    return Outcome(run, errors, start.hindrance, max(distances), leaks, above)
