"""The method "grid"."""

from collections.abc import Iterator

import numpy as np
from scipy import constants

from ...base.checks import Array
from ...base.limits import Budget, LimitError
from ...base.piecewise import Piecewise
from ...io.archive import Archive
from ...system.problem import Problem
from .. import control
from ..interface import Solution, Solver, StepErrors
from ..settings import Settings
from ..states.state import Quadrature
from ..stepping.diagonal import Diagonal
from .engine import GridEngine
from .evolution import Evolution
from .saved import OnElements, Restored, stored_states

USE_A_WINDOW = "Or absorb what flies away with window=(low, high)"
# Every fifth knot, if they are this far apart.
_UNEVEN, _LEAST_PERIOD, _GOLDEN = 5, 1.0, constants.golden - 1


class GridSolution(OnElements):
    def __init__(self, problem: Problem, basis_size: int, evolution: Evolution, errors: Array) -> None:
        self.evolution = evolution
        super().__init__(GRID, problem, basis_size, StepErrors(evolution.knots, errors))
        if (
            not problem.window
        ):  # some samples are taken early, or all might catch a periodic motion at one phase
            knots, gaps = np.arange(len(self.times)), np.diff(self.times, prepend=0)
            strobing = (gaps > _LEAST_PERIOD) | [leg.route == "diagonal" for leg in evolution.legs]
            early = strobing & (knots % _UNEVEN == 1)
            self.sample_times = self.times - early * gaps * (knots * _GOLDEN % 1)

    def functions(self, times: Array, budget: Budget) -> Iterator[Piecewise]:
        report = budget.pace(f"the grid at {len(times)} times")
        for done, t in enumerate(times):
            report(done / len(times))
            yield self.evolution.state_at(t)


class Grid(Solver):
    method = label = "grid"
    exact = True

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        strict = settings.tolerance is not None
        return exactly(problem, settings.wanted_error, strict, budget, settings.projection_size(problem))

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        solution = Restored(self, problem, settings, basis_size, errors, *stored_states(problem, archive))
        solution.sample_times = archive.take("glances", len(errors.times)).clip(0, problem.duration)
        solution.levels = Quadrature(*archive.take("levels", 2, -1)) if "levels" in archive else None
        return solution

    def describe(self, basis_size: int) -> str:
        return "on the grid"

    def advice(self, settings: Settings) -> str:
        return "The grid can do no better within its limits: raise tolerance, shorten t_final or raise limits"


GRID = Grid()


def exactly(
    problem: Problem, error: float, strict: bool, budget: Budget, basis_size: int = 1
) -> GridSolution:
    """The grid's solution. Unless it is ``strict``, it settles for a larger error where this one would take too long."""
    engine = GridEngine(problem, budget)
    try:
        found = control.solved(engine, error, strict, budget)
    except LimitError as refusal:
        unbounded = not (problem.window or engine.survey.confines())
        sentences = str(refusal), USE_A_WINDOW * unbounded, engine.survey.start.diagnostic
        raise type(refusal)(". ".join(filter(None, sentences))) from None
    solution = GridSolution(problem, basis_size, found.run, found.comparison.errors)
    solution.diagnostic, stepper = found.comparison.diagnostic, found.run.legs[0].stepper
    if problem.steady and isinstance(stepper, Diagonal) and engine.survey.confines():
        solution.levels = Quadrature(stepper.energies, stepper.populations)
    return solution
