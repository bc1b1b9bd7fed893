"""Choosing the time steps for the amplitudes. They come in equal pairs, and each pair is checked by one step."""

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget
from ...core.amplitudes import kicks_between
from ...core.residual import Residual
from .evolution import FockEvolution, step_through
from .kernels import single_steps
from .trajectory_steps import CheckedTrajectory

# Derived.
_ORDER = 4
_COMPARISON_TO_ERROR = 2**_ORDER - 1  # one long step has 16 times the error of the pair

# The first guess. Tuned on the benchmark, so that the paper's examples need no second pass.
#: The tolerance that the guess is made for, and that the steps meet when none is given.
DEFAULT_STEP_TOLERANCE = 1e-6
_PAIRS_PER_TRAJECTORY_STEP, _PAIRS_PER_RADIAN, _PAIRS_PER_STRETCH = 0.2, 0.2, 0.15  # a stretch is e-fold
_STRICT_DENSITY, _LEAST_DENSITY, _MOST_DENSITY = 1.3, 0.5, 2.0  # factors on those
_LEAST_PAIRS = 4

# Refinement. Tuned on the sweep.
_PAIRS_PER_WIDTH = 0.25  # of travel, where the potential may hide a barrier
_SAFETY = 0.5  # new steps aim at this share of the tolerance
_LEAST_SPLIT, _MOST_SPLIT = 0.8, 8.0  # the new pairs that one old pair may become
_LEAST_GROWTH = 8  # a pass adds at least one pair for this many that were checked
_TOP_SHARE = 8  # the top states, whose amplitude stands in for the truncation error, are one in this many
_OUTGROWN = 0.15  # with this amplitude in the top states, finer steps cannot save a run
_BELOW_TRUNCATION, _LARGEST_TRUNCATION = 0.05, 0.2  # how far the steps stay below that error, up to its cap
_SPARE_STEPS, _STRICT_STEPS = 128, 4096  # more than the first guess: for any run, and for a strict one
_LAX_GROWTH, _LAX_STEPS = 7, 1024  # for any other: this many times the first guess, but at most so many
_STALLED = 0.5  # two passes that leave more than this share of the error have stopped helping


def halved(times: Array) -> Array:
    return np.interp(np.arange(2 * len(times) - 1) / 2, np.arange(len(times)), times)


def _spaced(times: Array, shares: Array, least: int, step_boundaries: Array) -> Array:
    """Times that put ``shares[k]`` pairs of steps, a fraction perhaps, into each interval. No pair crosses a step boundary."""
    total = np.concatenate([[0.0], np.cumsum(shares)])
    if len(step_boundaries) == 2:
        return halved(
            np.interp(np.linspace(0, total[-1], max(least, int(np.ceil(total[-1]))) + 1), total, times)
        )
    at_boundaries = np.interp(step_boundaries, times, total)
    counts = np.maximum(np.ceil(np.diff(at_boundaries) * max(1, least / total[-1])), 1).astype(int)
    places = np.append(0, np.cumsum(counts))
    ends = np.interp(np.interp(np.arange(places[-1] + 1), places, at_boundaries), total, times)
    ends[places] = step_boundaries
    return halved(np.unique(ends))


def first_steps(trajectory: CheckedTrajectory, tolerance: float, strict: bool) -> Array:
    """Shortest where the frame turns, stretches or feels the potential most."""
    frames = trajectory.frames
    spread = abs(frames.epsilon)
    turns, stretches = np.diff(frames.angle), abs(np.diff(np.log(spread)))
    shares = _PAIRS_PER_TRAJECTORY_STEP + _PAIRS_PER_RADIAN * turns + _PAIRS_PER_STRETCH * stretches
    if strict:
        density = _STRICT_DENSITY * (DEFAULT_STEP_TOLERANCE / tolerance) ** (1 / _ORDER)
        shares *= min(max(density, _LEAST_DENSITY), _MOST_DENSITY)
    if not trajectory.problem.smooth:
        shares += _PAIRS_PER_WIDTH * abs(np.diff(frames.x0)) / np.minimum(spread[1:], spread[:-1])
    return _spaced(trajectory.times, shares, _LEAST_PAIRS, trajectory.problem.step_boundaries)


def _redistributed(
    times: Array, errors: Array, tolerance: float, checked: int, most_steps: float, step_boundaries: Array
) -> Array:
    """New pairs that share out the error evenly, given each old pair's."""
    roots = errors ** (1 / (_ORDER + 1))  # a pair's error goes as its length to the fifth power
    shares = roots * (roots.sum() / (_SAFETY * tolerance)) ** (1 / _ORDER)
    least = _LEAST_SPLIT if checked == len(errors) else 1.0  # unchecked ones stay
    shares = np.clip(shares, least, _MOST_SPLIT)
    shares *= min(1.0, most_steps / (2 * shares.sum()))
    return _spaced(times[::2], shares, len(errors) + checked // _LEAST_GROWTH + 1, step_boundaries)


def evolve(
    trajectory: CheckedTrajectory,
    residual: Residual,
    initial: Array,
    tolerance: float,
    strict: bool,
    budget: Budget,
    times: Array | None = None,
) -> FockEvolution:
    """Solve with steps refined until their error is below ``tolerance``. ``times`` is a first guess at them.

    Unless ``strict``, the steps need only be well below the truncation error, and they are not refined once
    the packet has outgrown the basis. Even if ``strict``, such a run gets only a few thousand more.
    Steps that stop helping, as at a kink, are left as they are: the run's error estimate halves them
    once more, and so counts what remains.
    """
    times = first_steps(trajectory, tolerance, strict) if times is None else times
    most_steps = (
        _SPARE_STEPS + len(times) + (_STRICT_STEPS if strict else min(_LAX_GROWTH * len(times), _LAX_STEPS))
    )
    top = max(2, residual.size // _TOP_SHARE)
    history: list[float] = []
    while True:
        steps, pairs = len(times) - 1, len(times) // 2
        # The steps, and after them each pair as one step.
        kicks = kicks_between(
            trajectory, np.append(times[:-1], times[:-2:2]), np.append(times[1:], times[2::2])
        )
        evolution = step_through(trajectory, residual, initial, times, budget, kicks.of_steps(slice(steps)))
        before, after = evolution.amplitudes[:-2:2], evolution.amplitudes[2::2]

        leakage = np.linalg.norm(after[..., -top:] - initial[:, -top:], axis=(1, 2))
        outgrown = leakage > _OUTGROWN
        enough = (
            tolerance
            if strict
            else max(tolerance, _BELOW_TRUNCATION * min(leakage.max(), _LARGEST_TRUNCATION))
        )
        checked = pairs if strict or not outgrown.any() else 1 + int(outgrown.argmax())
        cap = most_steps if outgrown.any() or not strict else np.inf

        coarse = single_steps(
            residual, before[:checked], kicks.of_steps(slice(steps, steps + checked)), budget
        )
        errors = np.zeros(pairs)
        errors[:checked] = np.linalg.norm(coarse - after[:checked], axis=(1, 2)) / _COMPARISON_TO_ERROR
        history.append(errors.sum())
        stalled = len(history) > 3 and history[-1] > _STALLED * history[-3]
        if history[-1] <= enough or stalled or len(times) >= cap:
            return evolution
        times = _redistributed(times, errors, enough, checked, cap, trajectory.problem.step_boundaries)
