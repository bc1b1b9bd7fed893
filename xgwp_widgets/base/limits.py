"""Limits on time and memory, and the budget that enforces them while a run is solved."""

import copy
import math
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass

from . import checks

# Processor time, so that a busy machine does not make a run look too long.
_clock = getattr(time, "thread_time", time.perf_counter)
_PATIENCE = 0.05  # of the time limit

#: Work in the background sets this, so that every run within it can be called off.
cancellation: ContextVar[threading.Event | None] = ContextVar("cancellation", default=None)
#: And this, to hear what is being done and what share of it is over.
listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


class Refusal(ValueError):
    """A solver cannot take this problem, on any machine. Only after this error may another method be tried."""


class LimitError(ValueError):
    """The request would take more time or memory than its ``Limits`` allow.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> xw.propagate(xw.Harmonic(1), xw.Packet(), 1, basis_size=100, limits=Limits(megabytes=0.001))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    xgwp_widgets.base.limits.Unaffordable: ... and the limit is 0.001 MB. Ask for less, or raise it with ...
    """


class Unaffordable(LimitError, Refusal):
    """A limit that is foreseen from the count of the work or of the memory, and not from the clock."""


class Cancelled(BaseException):
    """Nobody wants this run any more. Like an interrupt, it is no failure of the run."""


@dataclass(frozen=True)
class Limits:
    """The processor time and the memory that one run may take.

    Parameters
    ----------
    seconds
        The processor time, in s.
    megabytes
        The memory for its arrays, in MB.

    Examples
    --------
    >>> Limits(seconds=600)
    Limits(seconds=600, megabytes=400.0)
    """

    seconds: float = 60.0
    megabytes: float = 400.0

    def __post_init__(self) -> None:
        checks.positive("seconds", self.seconds)
        checks.positive("megabytes", self.megabytes)


#: Work that nobody has to wait for sets this, to evaluate runs within other limits than their own.
evaluation_limits: ContextVar[Limits | None] = ContextVar("evaluation_limits", default=None)


class Budget:
    """Refuses work that cannot end within the limits.

    Solvers count their work, in the seconds that it takes on the benchmark's machine, and choose by that count.
    The clock can stop a run, but never changes its result. ``patience`` is the work worth spending on more accuracy
    than a plot can show. With ``settles``, a rough answer is preferred to a refusal, even where a tolerance was given.
    """

    def __init__(self, limits: Limits, patience: float | None = None, settles: bool = False) -> None:
        self.patience = _PATIENCE * limits.seconds if patience is None else patience
        self.limits, self.settles, self.cancel, self._start = limits, settles, cancellation.get(), _clock()
        self.allowance, self.spent = math.inf, 0.0

    def counted(self, share: float) -> "Budget":
        """For a try that is given up once its counted work would pass this share of the limit."""
        part = copy.copy(self)
        part.allowance, part.spent = min(share * self.limits.seconds, self.allowance), 0.0
        return part

    def anew(self) -> "Budget":
        """For the next piece of work, to which the limit on the clock applies afresh."""
        fresh = copy.copy(self)
        fresh._start = _clock()
        return fresh

    def memory(self, size: float, cause: str) -> None:
        if size > 1e6 * self.limits.megabytes:
            raise Unaffordable(
                f"{cause} would take about {size / 1e6:.3g} MB, and the limit is {self.limits.megabytes:g} MB. "
                "Ask for less, or raise it with limits=xw.Limits(megabytes=...)"
            )

    def require(self, work: float, cause: str) -> None:
        """Refuse if this much more work is not allowed."""
        if (total := self.spent + work) > self.allowance:
            raise Unaffordable(self._too_slow(cause, total))

    def spend(self, work: float, cause: str) -> None:
        self.require(work, cause)
        self.spent += work

    def _too_slow(self, cause: str, seconds: float) -> str:
        return (
            f"{cause} would take about {seconds:.2g} s, and the limit is {self.limits.seconds:g} s. "
            "Shorten t_final, or raise it with limits=xw.Limits(seconds=...)"
        )

    def pace(self, cause: str, repeats: float = 1.0) -> Callable[[float], None]:
        """A function to call with the fraction done of a task, of which ``repeats`` times as much is due.

        One slow stretch may be setting up or a garbage collection, so it takes two in a row to foresee a refusal.
        It may also be a hard place, such as a jump, so the pace of the whole task so far must be too slow as well.
        Where the work is counted, the count does the foreseeing.
        """
        window = min(0.25, self.limits.seconds / 8) if self.allowance == math.inf else math.inf
        began = since = _clock()
        done, tell, was_slow = 0.0, listener.get(), False

        def report(fraction: float) -> None:
            nonlocal since, done, was_slow
            if self.cancel is not None and self.cancel.is_set():
                raise Cancelled
            if tell:
                tell(cause, fraction)
            now = _clock()
            if now - since < window and now - self._start < self.limits.seconds:
                return
            lately, so_far = (now - since) / max(fraction - done, 1e-12), (now - began) / max(fraction, 1e-12)
            ahead = min(lately, so_far) * (1 - fraction) if window < math.inf else 0.0
            slow = (total := now - self._start + repeats * ahead) > self.limits.seconds
            if slow and (was_slow or now - self._start > self.limits.seconds):
                raise LimitError(self._too_slow(cause, total))
            since, done, was_slow = now, fraction, slow

        return report
