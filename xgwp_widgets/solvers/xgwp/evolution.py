"""The amplitudes through a run: stored at the ends of its steps, and found from those at any time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...base import hermite
from ...base.checks import Array
from ...base.limits import Budget
from ...base.splitting import phases
from ...core.amplitudes import Kicks, kicks_between
from ...core.residual import Residual
from ..states.fock import FockState
from ..states.state import Quadrature
from .kernels import consecutive_steps, single_steps
from .trajectory_steps import CheckedTrajectory

_LEAST_POINTS = 16  # tuned on the sweep: enough to show where even one state has its probability
_BYTES_PER_STEP = 3000  # derived: the frames at its kicks, and their working copies


@dataclass(frozen=True, eq=False)
class FockEvolution:
    """Amplitudes (time, member, n) at the ends of the steps. No residual means Heller's approximation."""

    trajectory: CheckedTrajectory
    residual: Residual | None
    times: Array
    amplitudes: Array
    kicks: Kicks | None = None  # those of its steps, where they are at hand
    check: "FockEvolution | None" = None  # a larger run with half the step, if finding the size took one
    shortfall: float = 0.0  # its distance from a larger basis, if the search for a size gave up on it

    @property
    def size(self) -> int:
        return self.amplitudes.shape[-1]

    def at(self, times: Array, budget: Budget, pieces: int = 1) -> Array:
        """The amplitudes at any times, each by short steps of its own, so that outputs change no physics."""
        index = np.searchsorted(self.times, times, "right") - 1
        a, start = self.amplitudes[index], self.times[index]
        if self.residual is not None and (later := times > start).any():
            for begin, end in pairwise(np.linspace(start[later], times[later], pieces + 1)):
                a[later] = single_steps(
                    self.residual, a[later], kicks_between(self.trajectory, begin, end), budget
                )
        return a

    def on_same_steps(self, residual: Residual, budget: Budget) -> "FockEvolution":
        """The run again in another basis. The frames at the kicks are not worked out twice."""
        initial = residual.problem.amplitudes(residual.size)
        return step_through(self.trajectory, residual, initial, self.times, budget, self.kicks)

    def states(self, times: Array, budget: Budget) -> Iterator[FockState]:
        frame = self.trajectory.at(times)
        return (FockState(frame[k], a) for k, a in enumerate(self.at(times, budget)))

    def on_points(self) -> Quadrature:
        """The collocation points and their probabilities, with a row for each of ``times``."""
        if self.kicks is None:
            frame = self.trajectory.at(self.times)
            x0, spread, angle = frame.x0, abs(frame.epsilon), frame.angle
        else:
            at_kicks = self.kicks.x0, self.kicks.spread, self.kicks.angle
            x0, spread, angle = (np.append(values[0], values[-1, -1]) for values in at_kicks)
        y, vectors = hermite.collocation(max(self.size, _LEAST_POINTS))
        c = self.amplitudes * phases(angle[:, None, None] * np.arange(self.size))
        rows, vectors = c.reshape(-1, self.size), vectors[: self.size]
        weights = ((rows.real @ vectors) ** 2 + (rows.imag @ vectors) ** 2).reshape(*c.shape[:2], -1)
        return Quadrature(x0[:, None] + spread[:, None] * y, weights.sum(axis=1))


def step_through(
    trajectory: CheckedTrajectory,
    residual: Residual,
    initial: Array,
    times: Array,
    budget: Budget,
    kicks: Kicks | None = None,
) -> FockEvolution:
    """Take one step from each of these times to the next."""
    each = 2.0 * initial.nbytes + _BYTES_PER_STEP
    budget.memory(len(times) * each, f"{len(times)} time steps with {residual.size} states")
    kicks = kicks_between(trajectory, times[:-1], times[1:]) if kicks is None else kicks
    return FockEvolution(
        trajectory, residual, times, consecutive_steps(residual, initial, kicks, budget), kicks
    )


def distance(first: Array, second: Array) -> Array:
    """The distance between amplitudes (time, member, n) in one frame, where the second may have more states."""
    size = first.shape[-1]
    return np.hypot(
        np.linalg.norm(first - second[..., :size], axis=(1, 2)),
        np.linalg.norm(second[..., size:], axis=(1, 2)),
    )
