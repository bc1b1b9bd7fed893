"""The exact answer for a result, found in the background and kept while it still applies."""

from collections.abc import Callable

from ..base.limits import Budget, Limits
from ..results.propagate import solve
from ..results.result import Result, accuracy_of, run_of
from ..solvers.settings import Settings
from .job import Job, message

_EXACT_ENOUGH = 0.02  # a curve with a larger error could be told from the true one by eye


class ExactSearch:
    """``found`` is the grid's result for what was last asked, or else ``problem`` says why there is none."""

    def __init__(self, job: Job, announce: Callable[[], None]) -> None:
        self.found: Result | None = None
        self.problem, self._job, self._announce = "", job, announce
        self._physics: object = None

    def follow(self, result: Result) -> None:
        """Forget an answer that belongs to other physics. The basis and the method are no part of that."""
        physics = run_of(result).problem.motion_key, result.packet, result.units
        if physics != self._physics:
            self._physics, self.found, self.problem = physics, None, ""
        if run_of(result).solver.exact:
            self.found, self.problem = result, ""

    def start(self, result: Result, limits: Limits) -> None:
        if self.found is None and not self.problem and not self._job.waiting:
            self._job.start(lambda: _solve(result, limits), self._done)

    def stop(self) -> None:
        self._job.cancel()

    def _done(self, outcome: Result | Exception) -> None:
        if isinstance(outcome, Exception):
            self.problem = message(outcome)
        else:
            self.found = outcome
        self._announce()


def _solve(result: Result, limits: Limits) -> Result:
    exact = solve(
        run_of(result).problem, Settings(method="grid"), result.times, Budget(limits, limits.seconds / 4)
    )
    if (error := accuracy_of(exact).largest) > _EXACT_ENOUGH:
        raise ValueError(f"the grid reaches an error of {error:.1g} itself")
    return exact
