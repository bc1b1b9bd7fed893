"""What every solver offers, and what it gives back. All times here are scaled."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from ..base.checks import Array
from ..base.limits import Budget, Refusal
from ..core.trajectory import Trajectory
from ..io.archive import Archive
from ..system.problem import Problem
from .settings import Settings
from .states.state import Quadrature, State

#: Derived: the largest distance between two normalised states.
LARGEST_ERROR = 2.0
#: Tuned on the sweep: within a step, the error is at least that at its end over this.
_JUMP_WITHIN_STEP = 2.5


class Unsupported(Refusal):
    """A solver cannot take this problem at all. The message says why, as a clause in a user's words."""


class ErrorEstimate(Protocol):
    def at(self, times: Array, budget: Budget, amplitudes: Array | None = None) -> Array:
        """The L2 distance from the true ψ. ``amplitudes`` are the solution's own at these times, if at hand."""


@dataclass(frozen=True, eq=False)
class StepErrors:
    """An error that is known at the ends of the steps."""

    times: Array
    errors: Array

    def at_next_step(self, times: Array) -> Array:
        """An upper bound, since the error may have arisen at any moment within a step."""
        return self.errors[np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)]

    def at(self, times: Array, budget: Budget, amplitudes: Array | None = None) -> Array:
        return np.maximum(
            np.interp(times, self.times, self.errors), self.at_next_step(times) / _JUMP_WITHIN_STEP
        )


class Solution(ABC):
    """A solved problem, which gives its state at any time.

    Attributes
    ----------
    times
        The ends of its steps, from 0 to the problem's duration.
    basis_size
        How many moving states it has, or is projected on.
    estimate
        Its error, or None until ``estimate_error`` has found it.
    trajectory
        The classical trajectory of its moving basis, if it has one.
    start
        Its state at t = 0, if that is not the problem's own amplitudes.
    levels
        The energies of the levels that it is a sum of, and their populations, if it knows them.
    diagnostic
        A sentence on what limits its accuracy, if anything does.
    stands_in
        Why XGWP could not take the problem, if it was solved in XGWP's place.
    """

    trajectory: Trajectory | None = None
    start: State | None = None
    levels: Quadrature | None = None
    diagnostic = stands_in = ""

    def __init__(
        self, solver: "Solver", times: Array, basis_size: int, estimate: ErrorEstimate | None
    ) -> None:
        self.solver, self.times, self.basis_size, self.estimate = solver, times, basis_size, estimate

    @abstractmethod
    def states(self, times: Array, budget: Budget) -> Iterator[State]:
        """Asking for more times, or for others, changes no state."""

    @abstractmethod
    def arrays(self, outputs: Array) -> dict[str, Array]:
        """What a file must hold, besides ``times``, for the solver's ``restore``. It has these output times."""

    def estimate_error(self, budget: Budget) -> ErrorEstimate:
        """A solver that does not check itself as it solves does so here."""
        if self.estimate is None:
            raise NotImplementedError
        return self.estimate

    def largest_error(self, budget: Budget) -> float:
        return float(self.estimate_error(budget).at(self.times, budget).max())

    def is_within(self, error: float, budget: Budget) -> bool:
        return self.largest_error(budget) <= error

    @abstractmethod
    def quadratures(self, budget: Budget) -> list[Quadrature]:
        """Where the probability is at each of ``times``. A rough answer will do, if it is quicker."""

    def amplitudes(self, times: Array, budget: Budget) -> Array | None:
        """aₙ with the axes (time, member, n), if it has a moving basis."""
        return None

    def evolution_matrix(self, time: float, budget: Budget) -> Array | None:
        """What takes any a(0) to a(t), if it has a moving basis."""
        return None


class Solver(ABC):
    """One way of solving a problem, and the words for it."""

    #: The ``method`` that a user asks for it by.
    method: ClassVar[str]
    #: Its name in a legend.
    label: ClassVar[str]
    #: Whether it converges on any problem that it takes, with no basis size to choose.
    exact: ClassVar[bool] = False
    #: Whether it neglects the residual on purpose, so that its error is no cause for a warning.
    uncoupled: ClassVar[bool] = False

    @property
    def truncated(self) -> bool:
        """Whether its error is set by the basis size."""
        return not (self.exact or self.uncoupled)

    @abstractmethod
    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        """It may take from ``previous``, any solver's answer to an earlier problem, whatever still serves."""

    @abstractmethod
    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        """The solution that saved these ``arrays``."""

    @abstractmethod
    def describe(self, basis_size: int) -> str:
        """Words that follow "solved", such as "with 20 states"."""

    @abstractmethod
    def advice(self, settings: Settings) -> str:
        """What to try when its error is too large."""
