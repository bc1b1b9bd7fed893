"""XGWP in the plane as a solver: the search for its basis size and its steps, and its solution.

As on a line, the error is the distance from a run with more states and half the step, plus what that cannot show.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base import checks
from ...base.checks import Array
from ...base.limits import Budget, Limits
from ...base.warnings import CONVERGED, WRONG
from ...core_plane.amplitudes import Shape, steps_between, take_step
from ...core_plane.trajectory import Trajectory
from ...core_plane.wave_function import WaveFunction
from ...io.archive import Archive
from ...system.plane import PlaneProblem
from ...system.problem import Problem
from ..interface import LARGEST_ERROR, Solution, Solver, StepErrors
from ..settings import Settings
from ..states.plane import InBasis
from ..xgwp.solver import Heller, Xgwp
from .interface import PlaneSolution
from .runs import Runs
from .trajectory import sharp_features_error, solve_trajectory, trajectory_error

#: For each mode.
MOST_STATES = 128
# Tuned on the sweep.
_LEAST_EXTRA_STATES, _GROWTH = 8, 4 / 3  # in the check, which otherwise has this many times the run's
_MOST_HALVINGS, _MOST_HALVINGS_IF_WRONG = 8, 2
_PICTURE = 0.8 * CONVERGED  # the error that will do once patience has run out
# Each further growth of the basis is taken to gain at most this many times the digits of the last.
_MOST_GAIN = 1.2


class BasisSolution(PlaneSolution):
    path: Trajectory
    shape: Shape

    def __init__(self, solver: Solver, path: Trajectory, amplitudes: Array, errors: StepErrors) -> None:
        self.path, self.at_steps, self.shape = path, amplitudes, amplitudes.shape[1:]
        super().__init__(solver, errors)

    def states(self, times: Array, budget: Budget) -> Iterator[InBasis]:  # type: ignore[override]
        frames = self.path.at(times)
        for k, c in enumerate(self._at(times)):
            yield InBasis(WaveFunction(frames[k], c))

    def _at(self, times: Array) -> Iterator[Array]:
        """Each by one short step from the last stored state before it."""
        index = self.times[1:].searchsorted(times, "right")
        between = (times > self.times[index]) & (self.shape != (1, 1))
        steps = steps_between(self.path, self.shape, self.times[index[between]], times[between])
        for k, stepped in zip(index, between, strict=True):
            yield take_step(self.at_steps[k], next(steps)) if stepped else self.at_steps[k]

    def amplitudes(self, times: Array, budget: Budget) -> Array:
        budget.memory(32.0 * len(times) * math.prod(self.shape), f"the amplitudes at {len(times)} times")
        return np.array(list(self._at(times)))

    def arrays(self, outputs: Array) -> dict[str, Array]:
        return {"step_amplitudes": self.at_steps}


def _larger(shape: Shape) -> Shape:
    first, second = (max(int(_GROWTH * size), size + _LEAST_EXTRA_STATES) for size in shape)
    return first, second


@dataclass(frozen=True)
class PlaneXgwp(Solver):
    """An automatic basis has at most ``most`` states for each mode. A solution's solver knows its ``shape``."""

    most: int = MOST_STATES
    shape: Shape = (1, 1)

    method = "xgwp"
    label = "XGWP"

    def _fixed(self, settings: Settings) -> Shape | None:
        if isinstance(settings.basis_size, str):
            return None
        first, second = checks.for_x_and_y(settings.basis_size)
        checks.integer("basis_size, for each mode in the plane,", max(first, second), 1, MOST_STATES)
        return first, second

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> BasisSolution:
        assert isinstance(problem, PlaneProblem)
        fixed, (path, tolerance) = self._fixed(settings), solve_trajectory(problem, settings, budget)
        runs = Runs(path, budget)
        first = runs.times(0)
        unseen = StepErrors(first, sharp_features_error(path, first) + trajectory_error(path, tolerance))
        goal, lacking = settings.wanted_error, unseen.errors[-1]
        wanted = max(goal - lacking, goal / 4, lacking / 4)
        shape, halvings, errors = self._search(runs, fixed, wanted, settings.tolerance is not None, budget)
        times = runs.times(halvings)
        errors = np.minimum(errors + unseen.at_next_step(times), LARGEST_ERROR)
        distinct = np.append(True, np.diff(times) > 0)
        amplitudes, solver = runs.amplitudes(shape, halvings)[distinct], type(self)(shape=shape)
        return BasisSolution(solver, path, amplitudes, StepErrors(times[distinct], errors[distinct]))

    def _search(
        self, runs: Runs, fixed: Shape | None, wanted: float, strict: bool, budget: Budget
    ) -> tuple[Shape, int, Array]:
        """Halve the steps while they dominate the error, and otherwise let the check's basis become the run's."""
        shape, halvings, before = fixed or (1, 1), 0, math.inf
        while True:
            errors = runs.distances(shape, halvings, larger := _larger(shape))
            hurried = not strict and budget.spent > budget.patience / 4
            error, enough = errors.max(), max(wanted, hurried * _PICTURE)
            if error <= enough:
                break
            most = _MOST_HALVINGS if error < WRONG else _MOST_HALVINGS_IF_WRONG * bool(fixed)
            if halvings < most and runs.distances(shape, halvings, shape).max() > max(enough / 2, error / 3):
                halvings += 1
                continue
            growths = math.log(self.most / max(shape), _GROWTH)
            gain = _MOST_GAIN * math.log(max(before / error, 1.0)) * growths
            if fixed or max(larger) > self.most or gain < math.log(error / (wanted if strict else CONVERGED)):
                break
            shape, before = larger, error if shape != (1, 1) else math.inf
        return shape, halvings, errors

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> BasisSolution:
        """The path is solved again."""
        assert isinstance(problem, PlaneProblem)
        amplitudes = archive.take("step_amplitudes", len(errors.times), -1, -1, dtype=complex)
        self._fixed(Settings(shape := amplitudes.shape[1:]))
        path = solve_trajectory(problem, settings, Budget(Limits()))[0]
        return BasisSolution(type(self)(shape=shape), path, amplitudes, errors)

    def describe(self, basis_size: int) -> str:
        return "with 1 state" if self.shape == (1, 1) else "with {} × {} states".format(*self.shape)

    advice = Xgwp.advice


class PlaneHeller(PlaneXgwp):
    method = "gwp"
    label = "Gaussian"
    uncoupled = True

    def _fixed(self, settings: Settings) -> Shape:
        return 1, 1

    describe = Heller.describe
