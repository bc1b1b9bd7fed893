"""A model's solves: at once for code, and in the background where a slow one would freeze a control."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import replace
from functools import partial

from ..base.limits import Budget, Limits, Refusal, Unaffordable, evaluation_limits, listener
from ..base.warnings import CONVERGED
from ..results.propagate import solve
from ..results.result import Result, accuracy_of, run_of
from ..solvers.settings import Settings
from ..system.plane import PlaneProblem
from ..system.problem import Problem
from .event_loop import EventLoop
from .job import Job, Outcome, outcome_of

#: A model's ``problem`` while its result is on the way.
SOLVING = "Still solving"
#: Times the model's limit: for a problem that is driven, coupled or has a window, and for a slow panel.
LONGER = 15
TIMES = 101
#: The counted work that a slider step may spend on an accuracy beyond what was asked for or can be seen.
PATIENCE = 0.025
# The work that is spent on a first picture in the plane, and the factor by which that grows until it buys one.
_FIRST_WORK, _MORE_WORK = 0.15, 3
_WAIT, _TELL_EVERY = 0.25, 0.2  # seconds

_by_hand: ContextVar[bool] = ContextVar("by_hand", default=False)


@contextlib.contextmanager
def by_hand() -> Iterator[None]:
    """Changes within this come from a control, and their result need not be there when they return."""
    token = _by_hand.set(True)
    try:
        yield
    finally:
        _by_hand.reset(token)


def is_by_hand() -> bool:
    return _by_hand.get()


def longer(limits: Limits, factor: float = LONGER) -> Limits:
    return replace(limits, seconds=factor * limits.seconds)


def limits_for(problem: Problem, limits: Limits) -> Limits:
    return limits if problem.steady else longer(limits)


def evaluated_within(limits: Limits, work: Callable[[], Outcome]) -> Outcome:
    """Do work that evaluates runs, with these limits in place of the runs' own."""
    token = evaluation_limits.set(limits)
    try:
        return work()
    finally:
        evaluation_limits.reset(token)


def _is_coarse(result: Result, tolerance: float | None) -> bool:
    """Whether more work might make it better. It does nothing for a basis that the user chose."""
    run = run_of(result)
    could_mend = run.solver.exact or run.solution.diagnostic
    return bool(could_mend) and accuracy_of(result).largest >= min(CONVERGED, tolerance or 1)


class Solving:
    """``tell`` hears what is being done in the background, and what share of it. ``seconds`` are the last solve's."""

    def __init__(self, job: Job, tell: Callable[[str, float], None]) -> None:
        self._job, self._tell, self.seconds, self.coarse = job, tell, 0.0, False

    @property
    def busy(self) -> bool:
        return self._job.waiting

    def stop(self) -> None:
        self._job.cancel()

    def start(
        self,
        problem: Problem,
        settings: Settings,
        limits: Limits,
        previous: Result | None,
        done: Callable[[Result | Exception], None],
    ) -> None:
        """``done`` is called before this returns, unless it is then ``busy``.

        A slow run in the plane calls it twice: first with a ``coarse`` result, while it stays busy with the better one.
        """
        tell, self.coarse = None if problem.steady or not is_by_hand() else self._teller(), False

        def work(allowance: float = math.inf) -> Result:
            token, began = listener.set(tell), time.perf_counter()
            try:
                # A rougher picture, whose error the status line gives, is better than none.
                budget = Budget(limits_for(problem, limits), PATIENCE, settles=True)
                budget.allowance = allowance
                result = solve(problem, settings, TIMES, budget, previous)
                result.trusted_until  # noqa: B018 - so that a failure of the estimate is a problem, too
            finally:
                listener.reset(token)
            self.seconds = time.perf_counter() - began
            return result

        def first_done(allowance: float, first: Result | Exception) -> None:
            self.coarse = isinstance(first, Result) and _is_coarse(first, settings.tolerance)
            more, can_be_coarse = _MORE_WORK * allowance, settings.basis_is_free or settings.method == "grid"
            if isinstance(first, Unaffordable) and can_be_coarse and more < limits.seconds:
                self._job.start(partial(work, more), partial(first_done, more), delay=0)
            elif self.coarse or isinstance(first, Refusal):
                self._job.start(work, done, delay=0)
            if not isinstance(first, Refusal):
                done(first)

        wait = _WAIT * (self.seconds < 2 * _WAIT)
        if tell and isinstance(problem, PlaneProblem):
            self._job.start_now(partial(work, _FIRST_WORK), partial(first_done, _FIRST_WORK), 2 * wait)
        elif tell:
            self._job.start_now(work, done, wait)
        else:
            self.stop()
            done(outcome_of(work))

    def _teller(self) -> Callable[[str, float], None] | None:
        if (loop := EventLoop.current()) is None:
            return None
        told = time.monotonic()

        def tell(task: str, share: float) -> None:
            nonlocal told
            if time.monotonic() - told > _TELL_EVERY:
                told = time.monotonic()
                loop.call(partial(self._tell, task, share))

        return tell
