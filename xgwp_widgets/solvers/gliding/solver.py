"""Steps between gliding walls, as a solver."""

from collections.abc import Iterator

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget
from ...io.archive import Archive
from ...system.problem import Problem
from ..interface import GridSolver, Solution, Solver, StepErrors
from ..settings import Settings
from ..states.elements import ElementState
from ..states.state import State
from .evolution import GlidingEvolution, function
from .fitting import fitted
from .walls import Walls

_LEAST_SAVED_POINTS, _MOST_SAVED_STEPS = 16, 1000


class GlidingSolution(Solution):
    def __init__(
        self, solver: Solver, evolution: GlidingEvolution, basis_size: int, errors: StepErrors
    ) -> None:
        super().__init__(solver, evolution.times, basis_size, errors)
        self.evolution = evolution
        ends = np.clip(evolution.walls.at(np.zeros(1))[:, 0], *evolution.reach)
        self.start = ElementState(function(evolution.starts[0], *ends))

    def states(self, times: Array, budget: Budget) -> Iterator[State]:
        """Nothing is absorbed: a window only cuts the whole answer."""
        window = self.evolution.walls.problem.window
        return (
            ElementState(own.cut(*window) if window else own)
            for own in self.evolution.functions(times, budget)
        )

    def arrays(self) -> dict[str, Array]:
        evolution = self.evolution
        return {"reach": evolution.reach, "grid_steps": evolution.counts, "point_values": evolution.starts}


class Gliding(GridSolver):
    name = "gliding"

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        found = fitted(problem, settings.wanted_error, settings.tolerance is not None, budget)
        estimate = StepErrors(found.run.times, found.errors)
        solution = GlidingSolution(self, found.run, settings.projection_size(problem), estimate)
        solution.hindrance = found.hindrance
        return solution

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        reach, counts = (
            archive.take("reach", 2),
            archive.take("grid_steps", len(errors.times) - 1).astype(int),
        )
        starts = archive.take("point_values", len(errors.times), len(problem.initial), -1, dtype=complex)
        sound = reach[0] < problem.x0 < reach[1] and starts.shape[-1] >= _LEAST_SAVED_POINTS
        if not sound or not 1 <= counts.min() <= counts.max() <= _MOST_SAVED_STEPS:
            raise ValueError("reach must hold the start, and the box must have points and steps")
        evolution = GlidingEvolution(Walls(problem), reach, errors.times, counts, starts)
        return GlidingSolution(self, evolution, basis_size, errors)
