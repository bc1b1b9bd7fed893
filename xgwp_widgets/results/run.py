"""A solved problem, and its state at any time.

An argument called ``t`` is in the caller's units. ``time`` and ``times`` are scaled.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array
from ..base.lazy import lazy
from ..base.limits import Budget, Limits, Refusal, Unaffordable, evaluation_limits
from ..base.threads import one_thread
from ..core.frame import Frame
from ..core.trajectory import Trajectory
from ..solvers import choice
from ..solvers.interface import Solution, Solver, Unsupported
from ..solvers.settings import Settings
from ..solvers.states.fock import initial_state
from ..solvers.states.measures import energy_ceiling, projection
from ..solvers.states.state import Quadrature, State
from ..system.problem import Problem

#: A time may pass t_final by this share, which is rounding.
OVERSHOOT = 1e-12
_PATH_SHARE = 0.2  # of the time limit, for a classical path that is only drawn beside a run
_UNVISITED = 1e-3  # the probability that may lie off each side. Tuned by eye


@dataclass(frozen=True, eq=False)
class Run:
    """It holds for any output times. Each piece of later work gets the ``limits`` anew."""

    problem: Problem
    settings: Settings
    solution: Solution
    limits: Limits
    _latest: dict[float, State] = field(default_factory=dict, init=False)

    @property
    def solver(self) -> Solver:
        return self.solution.solver

    @property
    def description(self) -> str:
        """How it was solved, in words that follow "solved"."""
        reason = self.solution.stands_in
        return self.solver.describe(self.solution.basis_size) + f", since {reason}" * bool(reason)

    @property
    def start(self) -> State:
        return self.solution.start or initial_state(self.problem)

    @lazy
    def energy_ceiling(self) -> float:
        return energy_ceiling(self.start, self.problem)

    def budget(self) -> Budget:
        return Budget(evaluation_limits.get() or self.limits)

    def scaled(self, t: ArrayLike | None) -> Array:
        """Checked to lie within the run. None is the final time."""
        t_final = self.problem.t_final
        times = checks.array("t", t_final if t is None else t)
        if (outside := (times < 0) | (times > t_final * (1 + OVERSHOOT))).any():
            raise ValueError(f"t must be between 0 and t_final = {t_final:g}, got {times[outside][0]:g}")
        return np.minimum(times, t_final) / self.problem.time

    @property
    def step_times(self) -> Array:
        """The ends of the solver's steps, in the caller's units."""
        return np.minimum(self.solution.times * self.problem.time, self.problem.t_final)

    def require_room_at(self, t: ArrayLike | None, points: int, bytes_each: float = 16.0) -> None:
        """For a value on each point at each of these times."""
        size = bytes_each * points * np.size(0 if t is None else t)
        self.budget().memory(size, f"{points} points at each time")

    def states(self, times: Array) -> Iterator[State]:
        if len(times) != 1:
            self._require_known(times)
            return self.solution.states(times, self.budget())
        if (state := self._latest.get(times[0])) is None:  # every panel asks for the same moment
            self._require_known(times)
            state = next(self.solution.states(times, self.budget()))
            self._latest.clear()
            self._latest[times[0]] = state
        return iter([state])

    @lazy
    @one_thread
    def quadratures(self) -> list[Quadrature]:
        """Roughly where the probability is, at each of the solution's own times."""
        return self.solution.quadratures(self.budget())

    @lazy
    def visited(self) -> tuple[float, float]:
        """The stretch of x that the packet visits in the whole run, in the caller's units."""
        if period := self.problem.period:
            return -period / 2 * self.problem.length, period / 2 * self.problem.length
        present = (found for found in self.quadratures if found.weights.sum() > 2 * _UNVISITED)
        lows, highs = zip(*(quadrature.support(_UNVISITED) for quadrature in present), strict=True)
        return min(lows) * self.problem.length, max(highs) * self.problem.length

    @property
    def uncoupled(self) -> "Run | None":
        """The same problem with the residual neglected. None where there is no moving basis, or it would take long."""
        return found if isinstance(found := self._uncoupled, Run) else None

    @property
    def trajectory(self) -> Trajectory | None:
        """That of the moving basis. None where no classical trajectory can be followed.

        For a solver that does without one, it is solved when it is first asked for.
        """
        if self.solution.trajectory is not None:
            return self.solution.trajectory
        return self.uncoupled.trajectory if self.uncoupled else None

    def moving_basis(self) -> Trajectory:
        """The trajectory, for what cannot do without it. Raises with the reason where there is none."""
        if (trajectory := self.trajectory) is not None:
            return trajectory
        found = self._uncoupled_at_length if isinstance(self._uncoupled, Unaffordable) else self._uncoupled
        if isinstance(found, Refusal):
            raise found.with_traceback(None)
        return found.moving_basis()

    def frames(self, times: Array) -> Frame:
        self._require_known(times)
        return self.moving_basis().at(times)

    def evolution_matrix(self, time: float) -> Array:
        if (own := self.solution.evolution_matrix(time, self.budget())) is not None:
            return own
        if not self.solution.stands_in:
            raise ValueError(f"evolution_matrix needs method 'xgwp' or 'gwp', got {self.solver.method!r}")
        frame, size = self.frames(np.array([time]))[0], self.solution.basis_size
        if time == 0:
            return np.eye(size, dtype=complex)
        self.problem.require_unchanged()
        each = self.problem.from_basis(size).until(time * self.problem.time)
        columns = self.solver.solve(each, self.settings, budget := self.budget())
        if (error := columns.largest_error(budget)) > self.settings.trusted_error:
            raise Refusal(f"the grid can follow all {size} states only to an error of {error:.2g}. Shorten t")
        return math.sqrt(size) * projection(next(columns.states(columns.times[-1:], budget)), frame, size).T

    @lazy
    def _uncoupled(self) -> "Run | Refusal":
        return self._solved_uncoupled(Budget(self.limits).counted(_PATH_SHARE))

    @lazy
    def _uncoupled_at_length(self) -> "Run | Refusal":
        return self._solved_uncoupled(self.budget())

    def _solved_uncoupled(self, budget: Budget) -> "Run | Refusal":
        self.problem.require_unchanged()
        settings = Settings(method="gwp", tolerance=self.settings.tolerance)
        try:
            solution = choice.SOLVERS["gwp"].solve(self.problem, settings, budget, self.solution)
            return Run(self.problem, settings, solution, self.limits)
        except Unsupported as reason:
            return Refusal(f"this run has no moving basis, which needs one smooth path: {reason}")
        except Refusal as reason:
            return reason.with_traceback(None)

    def _require_known(self, times: Array) -> None:
        """Only the ends are stored. Any time between them needs the potential again."""
        if ((times > 0) & (times < self.problem.duration)).any():
            self.problem.require_unchanged()
