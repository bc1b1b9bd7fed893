"""The FFT grid as a solver."""

from collections.abc import Iterator

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget
from ...io.archive import Archive
from ...system.problem import Problem
from ..interface import GridSolver, Solution, Solver, StepErrors
from ..settings import Settings
from ..states.grid import GridState
from ..states.state import State
from .evolution import GridEvolution
from .verify import solve_grid

#: Bounds that every saved grid meets with room to spare, so that a damaged file cannot ask for endless work.
_LEAST_SAVED_POINTS, _MOST_SAVED_STEPS = 16, 1000


class FftSolution(Solution):
    def __init__(self, solver: Solver, evolution: GridEvolution, basis_size: int, errors: StepErrors) -> None:
        super().__init__(solver, evolution.times, basis_size, errors)
        self.evolution = evolution

    def states(self, times: Array, budget: Budget) -> Iterator[State]:
        return self.evolution.states(times, budget)

    def arrays(self) -> dict[str, Array]:
        starts = self.evolution.starts
        return {
            "grid_steps": self.evolution.counts,
            "grid_layout": np.array([start.layout for start in starts]),
            "grid_values": np.concatenate([start.values[:, 0] for start in starts], axis=1),
        }


class Fft(GridSolver):
    name = "fft"

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        evolution, errors = solve_grid(problem, settings.wanted_error, budget)
        estimate = StepErrors(evolution.times, errors + problem.initial_error)
        return FftSolution(self, evolution, settings.projection_size(problem), estimate)

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        lefts, spacings, points = archive.take("grid_layout", len(errors.times), 3).T
        counts = archive.take("grid_steps", len(errors.times) - 1).astype(int)
        sound = spacings.min() > 0 and points.min() >= _LEAST_SAVED_POINTS
        if not sound or not 1 <= counts.min() <= counts.max() <= _MOST_SAVED_STEPS:
            raise ValueError("the grids must have points and steps")
        ends = np.cumsum(points.astype(int))
        values = archive.take("grid_values", len(problem.initial), ends[-1], dtype=complex)[:, None]
        starts = tuple(map(GridState, lefts, spacings, np.split(values, ends[:-1], axis=-1)))
        return FftSolution(self, GridEvolution(problem, errors.times, counts, starts), basis_size, errors)
