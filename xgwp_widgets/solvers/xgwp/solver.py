"""The two solvers in the moving basis: XGWP, and Heller's approximation, which neglects the residual."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.checks import Array
from ...base.hermite import MAX_BASIS
from ...base.limits import Budget
from ...core.frame import Frame
from ...core.residual import Residual
from ...io.archive import Archive
from ...system.problem import Problem
from ..interface import ErrorEstimate, Solution, Solver, StepErrors
from ..settings import Settings
from ..states.state import Quadrature, State
from . import error
from .evolution import FockEvolution, step_through
from .residuals import residual_for
from .sizing import in_basis
from .trajectory_steps import CheckedTrajectory, solve_trajectory

#: Tuned on the benchmark: about where the grid becomes the quicker way, for a packet that leaves, and for
#: one that comes round again, whose grid is small.
_QUICK_BASIS, _QUICK_BOUND_BASIS = 128, 32
#: Fixed by the file format, whatever ``Frame`` holds.
_SAVED_FRAME = "x0", "p0", "epsilon", "epsilon_dot", "action", "angle"


class FockSolution(Solution):
    def __init__(
        self, solver: Solver, problem: Problem, settings: Settings, evolution: FockEvolution
    ) -> None:
        super().__init__(solver, evolution.times, evolution.size, None)
        self.problem, self.settings, self.evolution = problem, settings, evolution
        self.trajectory = evolution.trajectory

    def states(self, times: Array, budget: Budget) -> Iterator[State]:
        return self.evolution.states(times, budget)

    def amplitudes(self, times: Array, budget: Budget) -> Array:
        self.problem.require_unchanged()
        return self.evolution.at(times, budget)

    def quadratures(self, budget: Budget) -> list[Quadrature]:
        return list(map(Quadrature, *self.evolution.on_points()))

    def estimate_error(self, budget: Budget) -> ErrorEstimate:
        if self.estimate is None:
            self.problem.require_unchanged()
            self.estimate = error.estimate(self.problem, self.evolution, self.settings.wanted_error, budget)
        return self.estimate

    def is_within(self, error: float, budget: Budget) -> bool:
        """The search for the basis size has often settled this, without the cost of an estimate."""
        if self.evolution.shortfall > error:
            return False
        met = self.settings.fixed_size is None and not self.evolution.shortfall and self.problem.smooth
        if met and self.settings.wanted_error + self.problem.initial_error < error:
            return True
        return super().is_within(error, budget)

    def evolution_matrix(self, time: float, budget: Budget) -> Array:
        own, identity = self.evolution, np.eye(self.basis_size, dtype=complex)
        if own.residual is None or time == 0:
            return identity
        self.problem.require_unchanged()
        steps = np.append(own.times[own.times < time], time)
        return step_through(own.trajectory, own.residual, identity, steps, budget).amplitudes[-1].T

    def arrays(self, outputs: Array) -> dict[str, Array]:
        trajectory = self.evolution.trajectory
        return {
            "step_amplitudes": self.evolution.amplitudes,
            "path_times": trajectory.times,
            "path_errors": trajectory.errors,
        } | {f"path_{name}": getattr(trajectory.frames, name) for name in _SAVED_FRAME}


@dataclass(frozen=True)
class Xgwp(Solver):
    #: Whether an automatic basis stops growing where the grid would be quicker.
    only_if_quick: bool = False

    method = "xgwp"
    label = "XGWP"

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        trajectory = solve_trajectory(problem, settings, budget, previous.trajectory if previous else None)
        return self.along(trajectory, problem, settings, budget)

    def along(
        self, trajectory: CheckedTrajectory, problem: Problem, settings: Settings, budget: Budget
    ) -> Solution:
        return FockSolution(self, problem, settings, self._evolve(problem, trajectory, settings, budget))

    def _evolve(
        self, problem: Problem, trajectory: CheckedTrajectory, settings: Settings, budget: Budget
    ) -> FockEvolution:
        quick = _QUICK_BOUND_BASIS if trajectory.frames.angle[-1] > 2 * math.pi else _QUICK_BASIS
        return in_basis(problem, trajectory, settings, budget, quick if self.only_if_quick else MAX_BASIS)

    def _residual(self, problem: Problem, size: int, settings: Settings) -> Residual | None:
        return residual_for(problem, size, settings)

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        times = archive.times("path_times", problem.duration)
        kinds = {name: complex if "epsilon" in name else float for name in _SAVED_FRAME}
        frames = Frame(
            *(archive.take(f"path_{name}", len(times), dtype=kind) for name, kind in kinds.items())
        )
        trajectory = CheckedTrajectory(problem, times, frames, archive.take("path_errors", len(times)))
        a = archive.take(
            "step_amplitudes", len(errors.times), len(problem.initial), basis_size, dtype=complex
        )
        evolution = FockEvolution(trajectory, self._residual(problem, basis_size, settings), errors.times, a)
        solution = FockSolution(self, problem, settings, evolution)
        solution.estimate = errors
        return solution

    def describe(self, basis_size: int) -> str:
        return f"with {basis_size} state" + "s" * (basis_size > 1)

    def advice(self, settings: Settings) -> str:
        if settings.taylor_order is not None:
            return "Raise taylor_order or set it to None, raise basis_size, or use method='grid'"
        if settings.fixed_size is None:
            return "No basis will do: use method='grid', or shorten t_final"
        return "Raise basis_size or set it to 'auto', or use method='grid'"


class Heller(Xgwp):
    """The amplitudes never change, so a Gaussian stays one: the thawed Gaussian approximation."""

    method = "gwp"
    label = "Gaussian"
    uncoupled = True

    def _evolve(
        self, problem: Problem, trajectory: CheckedTrajectory, settings: Settings, budget: Budget
    ) -> FockEvolution:
        initial = problem.amplitudes(settings.fixed_size or problem.initial.shape[1])
        still = np.broadcast_to(initial, (len(trajectory.times), *initial.shape))
        return FockEvolution(trajectory, None, trajectory.times, still)

    def _residual(self, problem: Problem, size: int, settings: Settings) -> None:
        return None

    def describe(self, basis_size: int) -> str:
        return "in Heller's approximation"
