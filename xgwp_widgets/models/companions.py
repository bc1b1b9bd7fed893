"""What a result is compared with: the exact answer, and the classical swarm. Each is found in the background."""

from collections.abc import Callable
from typing import Generic, TypeVar

from ..base.limits import Budget, Limits
from ..base.warnings import CONVERGED
from ..results.plane_result import is_in_plane
from ..results.propagate import solve
from ..results.result import Result, accuracy_of, run_of
from ..results.swarm import Swarm
from ..solvers.settings import Settings
from .job import Job, message
from .solving import evaluated_within

_EXACT_ENOUGH = 0.02  # a curve with a larger error could be told from the true one by eye

Found = TypeVar("Found")


class Search(Generic[Found]):
    """``found`` is for what was last asked, and is kept while it applies. Or else ``problem`` says why there is none."""

    def __init__(
        self, job: Job, find: Callable[[Result, Limits], Found], announce: Callable[[], None]
    ) -> None:
        self.found: Found | None = None
        self.problem, self._job, self._find, self._announce = "", job, find, announce
        self._physics: object = None

    def follow(self, result: Result, known: Found | None = None) -> None:
        """Forget an answer that belongs to other physics. The basis and the method are no part of that."""
        physics = run_of(result).problem.motion_key, result.packet, result.units
        if physics != self._physics or known:
            self._physics, self.found, self.problem = physics, known, ""

    def start(self, result: Result, limits: Limits) -> None:
        if self.found is None and not self.problem and not self._job.waiting:
            self._job.start(lambda: self._find(result, limits), self._done)

    def stop(self) -> None:
        self._job.cancel()

    def _done(self, outcome: Found | Exception) -> None:
        if isinstance(outcome, Exception):
            self.problem = message(outcome)
        else:
            self.found = outcome
        self._announce()


def worth_comparing(result: Result | None) -> bool:
    """In the plane the exact answer takes seconds, and is found only if it would look different."""
    return result is not None and not (is_in_plane(result) and accuracy_of(result).largest < CONVERGED)


def exact_answer(result: Result, limits: Limits) -> Result:
    exact = solve(
        run_of(result).problem, Settings(method="grid"), result.times, Budget(limits, limits.seconds / 4)
    )
    if (error := accuracy_of(exact).largest) > _EXACT_ENOUGH:
        raise ValueError(f"the grid reaches an error of {error:.1g} itself")
    return exact


def classical_swarm(result: Result, limits: Limits) -> Swarm:
    return evaluated_within(limits, result.classical)
