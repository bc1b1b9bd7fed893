"""What a solution in the plane adds to any other."""

from abc import abstractmethod
from collections.abc import Iterator

from ...base.checks import Array
from ...base.limits import Budget, Refusal
from ...core_plane.amplitudes import Shape
from ...core_plane.trajectory import Trajectory
from ..interface import Solution, Solver, StepErrors
from ..states.plane import PlaneState
from ..states.state import Quadrature

NEEDS_A_LINE = "this needs a packet on a line, and this one is in the plane"


class PlaneSolution(Solution):
    """It is checked as it is solved. With a moving basis, that has this ``shape`` and follows this ``path``."""

    shape: Shape | None = None
    path: Trajectory | None = None

    def __init__(self, solver: Solver, errors: StepErrors) -> None:
        super().__init__(solver, errors.times, max(self.shape or [1]), errors)

    @abstractmethod
    def states(self, times: Array, budget: Budget) -> Iterator[PlaneState]: ...  # type: ignore[override]

    def quadratures(self, budget: Budget) -> list[Quadrature]:
        raise Refusal(NEEDS_A_LINE)
