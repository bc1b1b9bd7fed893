"""Where the hard wall on each side of the packet is, at any time."""

import math

import numpy as np

from ...base.checks import Array
from ...system.problem import Problem

# Tuned on pistons and mirrors. Lengths are scaled.
_LADDER = np.geomspace(1e-3, 1e4, 96)  # the distances at which a wall is looked for
_SIGHTINGS, _CLEARANCE = (
    200,
    10.0,
)  # a point between the walls is found this often, at most this far from them
_INSTANT = 1e-6  # of the run. A wall glides if it moves in two running, since a jump falls in only one
_LOOKS = np.linspace(0.001, 0.99, 12)  # when, as shares of the run, besides the telling times
_OVERFLOW = 1e30  # a curve that is this high just before it is infinite has only overflowed
_HALVINGS = 52  # derived: the digits of a float
_TOGETHER = 4096  # times, which bounds the memory


def _walls_round(problem: Problem, inside: Array, times: Array, halvings: int = _HALVINGS) -> Array:
    """With the axes (side, time). Infinite where there is none."""
    t, rungs = times[:, None], np.append(0, _LADDER)
    x = inside[:, None] + np.append(-rungs, rungs)
    blocked = np.isposinf(problem.values(x, t)).reshape(len(times), 2, -1)
    if blocked[..., 0].any():
        when = times[blocked[:, 0, 0]].min() * problem.time
        raise ValueError(f"near t = {when:.3g} the hard walls meet, or one jumps over the packet")
    first = blocked.argmax(axis=-1)
    free, wall = (inside[:, None] + rungs[np.maximum(k, 0)] * np.array([-1, 1]) for k in (first - 1, first))
    for _ in range(halvings if first.any() else 0):
        within = np.isposinf(problem.values(middle := (free + wall) / 2, t))
        free, wall = np.where(within, free, middle), np.where(within, middle, wall)
    real = (first > 0) & ~(problem.values(free, t) > _OVERFLOW)
    return np.where(real, free, [-math.inf, math.inf]).T


def glides(problem: Problem) -> bool:
    if problem.smooth or not problem.driven or problem.curves > 1:
        return False
    instants = np.arange(3)[:, None] * _INSTANT * problem.duration
    times = instants + np.append(problem.telling_times, problem.duration * _LOOKS)
    left_behind = np.isposinf(problem.values(np.full((times.size, 1), problem.x0), times.reshape(-1, 1)))
    if not (times := times[:, ~left_behind.reshape(times.shape).any(axis=0)]).size:
        times = instants
    found = _walls_round(problem, np.full(times.size, problem.x0), times.ravel())
    found = found.reshape(2, *times.shape)
    return bool((np.isfinite(found).all(axis=1) & (found[:, 1:] != found[:, :-1]).all(axis=1)).any())


class Walls:
    """``inside`` holds a point between them at each of the ``times``."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.times = np.union1d(
            np.linspace(0, problem.duration, _SIGHTINGS),
            problem.fences[:: 1 + len(problem.fences) // (4 * _SIGHTINGS)],
        )
        self.inside, x = np.empty(len(self.times)), problem.x0
        for k in range(len(self.times)):
            low, high = _walls_round(problem, np.array([x]), self.times[k : k + 1], 0)[:, 0]
            room = min(_CLEARANCE, (high - low) / 2)
            x = self.inside[k] = min(max(x, low + room), high - room)

    def at(self, times: Array) -> Array:
        """With the axes (side, time). Infinite where there is none."""
        parts = np.array_split(times, 1 + len(times) // _TOGETHER)
        return np.hstack(
            [_walls_round(self.problem, np.interp(t, self.times, self.inside), t) for t in parts]
        )
