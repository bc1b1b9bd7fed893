"""The amplitudes of XGWP in the plane, for any basis size and ever shorter steps along one path."""

import math

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget
from ...core_plane.amplitudes import Shape, steps_between, take_step
from ...core_plane.trajectory import Trajectory
from ...system.step_boundaries import crosses_jump

# Tuned on the sweep.
# In a first step: radians, widths, ln L, steps of the path.
_TURN, _TRAVEL, _STRETCH, _PATH_STEPS = 1.5, 8, 0.7, 4
# Counted work: for a step, and for each state and each product in it.
_STEP_WORK, _STATE_WORK, _PRODUCT_WORK = 3e-4, 4e-7, 3e-9


def _effort(path: Trajectory) -> tuple[Array, Array]:
    """Close times, and the number of first steps that the motion up to each of them needs."""
    places = np.arange(0, len(path.times) - 0.9, 1 / 4)
    t = np.interp(places, np.arange(len(path.times)), path.times)
    frames = path.at(t)
    inverse = np.linalg.inv(frames.spread)
    travel = np.linalg.norm(inverse[1:] @ np.diff(frames.centre, axis=0)[..., None], axis=(1, 2))
    stretch = np.linalg.norm(inverse[1:] @ np.diff(frames.spread, axis=0), axis=(1, 2))
    needs = np.diff(frames.angle) / _TURN, travel / _TRAVEL, stretch / _STRETCH, np.diff(places) / _PATH_STEPS
    return t, np.append(0, np.linalg.norm(needs, axis=0).cumsum())


class Runs:
    """Runs along one path, with the first steps halved so many times. Each is kept at those first steps and its own."""

    def __init__(self, path: Trajectory, budget: Budget) -> None:
        self._path, self._budget, self._known = path, budget, dict[tuple[Shape, int], Array]()
        self._t, self._effort = _effort(path)
        at_boundaries = np.interp(path.problem.step_boundaries, self._t, self._effort)
        counts = np.ceil(np.diff(at_boundaries)).clip(1).astype(int)
        self._at_boundaries = np.append(0, counts.cumsum()), at_boundaries

    def times(self, halvings: int) -> Array:
        counts, efforts = self._at_boundaries
        self._budget.memory(1e3 * counts[-1] * 2.0**halvings, "the steps of the moving basis")
        places = np.arange(counts[-1] * 2**halvings + 1) / 2**halvings
        times = np.interp(np.interp(places, counts, efforts), self._effort, self._t)
        times[counts * 2**halvings] = self._path.problem.step_boundaries
        return np.maximum.accumulate(times)

    def amplitudes(self, shape: Shape, halvings: int) -> Array:
        if (shape, halvings) not in self._known:
            times, states = self.times(halvings), math.prod(shape)
            task = "XGWP with {} × {} states".format(*shape)
            self._budget.memory(48.0 * len(times) * states, task)
            found = np.zeros((len(times), *shape), complex)
            found[:, 0, 0] = 1
            if states > 1:  # or else the one point is the centre, where there is no residual
                each = _STEP_WORK + states * (_STATE_WORK + sum(shape) * _PRODUCT_WORK)
                self._budget.spend(len(times) * each, task)
                report, jumps = self._budget.pace(task), crosses_jump(times[:-1], times[1:], times[-1])
                for k, step in enumerate(steps_between(self._path, shape, times[:-1], times[1:])):
                    report(k / len(times))
                    found[k + 1] = found[k] if jumps[k] else take_step(found[k], step)
            self._known[shape, halvings] = found
        return self._known[shape, halvings]

    def distances(self, shape: Shape, halvings: int, better: Shape) -> Array:
        """From the run in the ``better`` basis with half the step."""
        gap = self.amplitudes(better, halvings + 1)[::2].copy()
        gap[:, : shape[0], : shape[1]] -= self.amplitudes(shape, halvings)
        return np.linalg.norm(gap, axis=(1, 2))
