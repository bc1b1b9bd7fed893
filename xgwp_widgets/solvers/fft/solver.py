"""The FFT grid as a solver."""

from collections.abc import Iterator

import numpy as np

from ...base import checks
from ...base.checks import Array
from ...base.limits import Budget
from ...io.archive import Archive
from ...system.problem import Problem
from ..interface import GridSolver, Solution, Solver, StepErrors
from ..settings import Settings
from ..states.elements import ElementState
from ..states.grid import GridState
from ..states.state import Quadrature, State
from .evolution import GridEvolution
from .verify import solve_grid

#: Bounds that every saved grid meets with room to spare, so that a damaged file cannot ask for endless work.
_LEAST_SAVED_POINTS, _MOST_SAVED_STEPS = 16, 1000


class FftSolution(Solution):
    def __init__(self, solver: Solver, evolution: GridEvolution, basis_size: int, errors: StepErrors) -> None:
        super().__init__(solver, evolution.times, basis_size, errors)
        self.evolution, self._window = evolution, evolution.problem.window
        self.start = evolution.starts[0] if evolution.problem.curves > 1 else None

    def states(self, times: Array, budget: Budget) -> Iterator[State]:
        states, window = self.evolution.states(times, budget), self._window
        return (ElementState(state.in_elements().cut(*window)) for state in states) if window else states

    def quadratures(self, budget: Budget) -> list[Quadrature]:
        low, high = self._window or (-np.inf, np.inf)
        whole = (start.quadrature() for start in self.evolution.starts)
        return [Quadrature(x, weights * ((low <= x) & (x <= high))) for x, weights in whole]

    def arrays(self) -> dict[str, Array]:
        starts = self.evolution.starts
        return {
            "grid_steps": self.evolution.counts,
            "grid_layout": np.array([start.layout for start in starts]),
            "grid_values": np.concatenate([np.concatenate(start.values) for start in starts], axis=1),
        } | ({"absorber": np.array([self.evolution.absorber])} if self._window else {})


class Fft(GridSolver):
    """One that ``settles`` takes a true picture, once the budget's patience is spent."""

    name = "fft"

    def __init__(self, settles: bool = False) -> None:
        self._settles = settles

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        evolution, errors, _, hindrance = solve_grid(problem, settings.wanted_error, budget, self._settles)
        estimate = StepErrors(evolution.times, errors + problem.initial_error)
        solution = FftSolution(self, evolution, settings.projection_size(problem), estimate)
        solution.hindrance = hindrance
        return solution

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        lefts, spacings, points = archive.take("grid_layout", len(errors.times), 3).T
        counts = archive.take("grid_steps", len(errors.times) - 1).astype(int)
        sound = spacings.min() > 0 and points.min() >= _LEAST_SAVED_POINTS
        if not sound or not 1 <= counts.min() <= counts.max() <= _MOST_SAVED_STEPS:
            raise ValueError("the grids must have points and steps")
        ends = np.cumsum(points.astype(int))
        rows = archive.take("grid_values", len(problem.initial) * problem.curves, ends[-1], dtype=complex)
        values = rows.reshape(-1, problem.curves, ends[-1])
        absorber = checks.positive("absorber", archive.take("absorber", 1)[0]) if problem.window else 0.0
        starts = tuple(map(GridState, lefts, spacings, np.split(values, ends[:-1], axis=-1)))
        return FftSolution(
            self, GridEvolution(problem, errors.times, counts, starts, absorber), basis_size, errors
        )
