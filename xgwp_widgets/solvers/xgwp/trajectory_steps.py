"""Choosing the steps of the trajectory: each is compared with its two halves."""

import math
import operator
from dataclasses import dataclass

import numpy as np

from ...base.checks import Array, Numbers
from ...base.limits import Budget, LimitError, Refusal
from ...core.frame import Frame
from ...core.trajectory import FrameParameters, Trajectory, advance, at_start, frames_of
from ...system.problem import Problem
from ...system.step_boundaries import BESIDE_JUMP
from ..interface import Unsupported
from ..settings import Settings
from .obstacles import FELT, require_clear

# Derived.
_ORDER = 6
_ROUNDING = 4e-16  # of a phase, relative to its size
_OVERFLOW = 1e100  # a width whose cube still fits in a float
# Tuned on the sweep.
_LOOSEST_TOLERANCE = 1e-6  # the frame costs little, so it is never the rough part of a run
_TOLERANCE_FACTOR = 3  # the halves that are kept are far better than the comparison says
_COMPARISON_TO_ERROR = 20  # for each half. At sixth order it would be 126, but long steps fall short of that
_LONGEST_STRIDE = 4  # in packet widths, where the potential may hide a barrier
_LEAST_SHARE = 1e-3  # of the tolerance, however short a step is
_NOISE = 1e-14  # a difference between steps that is rounding, relative to the phases
_STUCK = 1e-12  # a step this short, relative to t, has met a singularity
# Tuned on the benchmark.
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR = 0.85, 0.2, 4.0  # on the length of the next step
_CRAWL = 0.01  # steps that shrink to this share of the longest may have met a jump
_STRETCH = 1.01  # a step may grow this much to reach the end
_WORK_TO_COME = 3  # the amplitudes and their check, in units of this work
_STEP_WORK = 1e-4, 1e-3  # counted for a step, where U has a closed form and where it is sampled
# After this much, or this share of the allowance, the work for the rest of the run is extrapolated.
_TRIAL_WORK, _TRIAL_SHARE = 0.25, 0.05


@dataclass(frozen=True, eq=False)
class CheckedTrajectory(Trajectory):
    errors: Array  # that the steps and rounding have put into a Gaussian by each time
    tolerance: float = 0.0


def solve_trajectory(
    problem: Problem, settings: Settings, budget: Budget, previous: Trajectory | None = None
) -> CheckedTrajectory:
    """Steps whose error in ψ is well below the wanted one. ``previous`` is kept if it has those very steps."""
    if problem.curves > 1:
        raise Unsupported("a packet on coupled curves splits, and has no single classical path")
    if problem.period:
        raise Unsupported("a packet on a ring meets itself")
    if problem.window:
        raise Unsupported("a window absorbs parts of the packet, which the moving basis cannot lose")
    # State n feels an error in the frame 2n + 1 times as much as the Gaussian does.
    mean_n = (abs(problem.initial) ** 2).sum(axis=0) @ np.arange(problem.initial.shape[1])
    tolerance = _TOLERANCE_FACTOR * min(settings.wanted_error / (2 * round(mean_n) + 1), _LOOSEST_TOLERANCE)
    if (
        isinstance(previous, CheckedTrajectory)
        and previous.tolerance == tolerance
        and previous.problem.motion_key == problem.motion_key
    ):
        return previous
    return trajectory_within(tolerance, problem, budget)


def trajectory_within(tolerance: float, problem: Problem, budget: Budget) -> CheckedTrajectory:
    with np.errstate(all="ignore"):
        times, steps, errors = _integrate(problem, tolerance, budget)
    frames = frames_of(steps)
    rounding = _ROUNDING * np.maximum.accumulate(_phase_size(frames))
    return CheckedTrajectory(problem, np.array(times), frames, np.cumsum(errors) + rounding, tolerance)


def _integrate(
    problem: Problem, tolerance: float, budget: Budget
) -> tuple[list[float], list[FrameParameters], list[float]]:
    duration, now = problem.duration, at_start(problem)
    times, steps, errors, step_boundaries = [0.0], [now], [0.0], iter(problem.step_boundaries.tolist())
    task = f"following the classical path to t_final = {problem.t_final:g}"
    report, work = budget.pace(task, _WORK_TO_COME), _STEP_WORK[not problem.smooth]
    t, h = 0.0, min(duration / 4, 1.0)
    longest, cleared = h, math.inf  # the last x0 at which a crawl was found to have no break behind it
    boundary = next(step_boundaries)
    while t < duration:
        boundary = boundary if t < boundary else next(step_boundaries)
        if not problem.smooth:  # never stride over a barrier
            h = min(h, _LONGEST_STRIDE * abs(now.epsilon) / (abs(now.p0) + 1e-300))
        end = boundary if t + _STRETCH * h >= boundary else t + h
        planned, h = h, end - t
        if end == boundary and h < 4 * BESIDE_JUMP * max(end, 1e-6 * duration):  # across a jump in time
            times.append(t := end)
            steps.append(now)
            errors.append(0.0)
            h = planned
            continue
        try:
            middle = _plain(advance(problem, now, t, h / 2))
            fine = _plain(advance(problem, middle, t + h / 2, h / 2))
            change = _distance(advance(problem, now, t, h), fine)
            excess = change / (tolerance * max(h / duration, _LEAST_SHARE) + _NOISE * _phase_size(fine))
        except (OverflowError, ZeroDivisionError):
            excess = math.inf
        if excess <= 1:
            times += t + h / 2, end
            steps += middle, fine
            errors += [change / _COMPARISON_TO_ERROR] * 2
            t, now = end, fine
        factor = _SAFETY * (excess + 1e-9) ** (-1 / _ORDER) if excess < math.inf else 0.0
        h *= min(_MOST_FACTOR, max(_LEAST_FACTOR, factor))
        h = max(h, planned) if t == boundary and factor > 1 else h
        if t < duration and (h < _STUCK * t or h < 1 / _OVERFLOW or abs(now.epsilon) > _OVERFLOW):
            require_clear(problem, now.x0, now.p0, t, stuck=True)
            raise Refusal(_runaway(problem, t, now))
        longest = max(h, longest)
        if h < _CRAWL * longest and not problem.smooth and abs(now.x0 - cleared) > FELT / 20:
            require_clear(problem, cleared := now.x0, now.p0, t, stuck=False)
        try:
            report(done := problem.progress(t))
            budget.spend(work, task)
            if budget.spent > min(_TRIAL_WORK, _TRIAL_SHARE * budget.allowance):
                budget.require(_WORK_TO_COME * budget.spent * (1 - done) / max(done, 1e-12), task)
        except LimitError:  # even a slight jump can trap the steps
            require_clear(problem, now.x0, now.p0, t, stuck=True)
            raise
    return times, steps, errors


def _plain(parameters: FrameParameters) -> FrameParameters:
    """As Python's own numbers, whose arithmetic is far quicker than NumPy's."""
    x0, p0, epsilon, epsilon_dot, action = parameters
    if type(action) is float and type(epsilon_dot) is complex:  # every other number has gone into these
        return parameters
    return FrameParameters(float(x0), float(p0), complex(epsilon), complex(epsilon_dot), float(action))


def _distance(coarse: FrameParameters, fine: FrameParameters) -> float:
    """The L2 distance between the Gaussians of two nearby frames, roughly: in phase, place and shape."""
    _, p, epsilon, rate, _ = fine
    dx, dp, d_epsilon, d_rate, d_action = map(operator.sub, coarse, fine)
    return float(
        abs(d_action - p * dx) + abs(epsilon * dp - rate * dx) + abs(epsilon * d_rate - rate * d_epsilon)
    )


def _phase_size(frame: FrameParameters | Frame) -> Numbers:
    """The size of the phases that ψ is built from, which sets its rounding error."""
    return abs(frame.action) + (abs(frame.x0) + abs(frame.epsilon)) * (abs(frame.p0) + abs(frame.epsilon_dot))


def _runaway(problem: Problem, t: float, last: FrameParameters) -> str:
    where = f"t = {t * problem.time:.4g}, x = {last.x0 * problem.length:.4g}"
    if abs(last.epsilon) > _OVERFLOW / 10:
        return f"t_final must end before the packet's width overflows at {where}, got {problem.t_final:g}"
    return (
        f"the classical path cannot be followed past {where}: the potential falls without limit, overflows "
        f"or is undefined there. t_final must end before that, got {problem.t_final:g}"
    )
