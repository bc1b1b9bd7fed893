"""Limits on time and memory, and the budget that enforces them while a run is solved."""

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


class LimitError(ValueError):
    """The request would take more time or memory than its ``Limits`` allow."""


class Cancelled(BaseException):
    """Nobody wants this run any more. Like an interrupt, it is no failure of the run."""


@dataclass(frozen=True)
class Limits:
    """The processor time and the memory that one run may take."""

    seconds: float = 60.0
    megabytes: float = 400.0

    def __post_init__(self) -> None:
        checks.positive("seconds", self.seconds)
        checks.positive("megabytes", self.megabytes)


#: Work that nobody has to wait for sets this, to evaluate runs within other limits than their own.
evaluation_limits: ContextVar[Limits | None] = ContextVar("evaluation_limits", default=None)


class Budget:
    """Refuses work as soon as its pace shows that it cannot end within the limits.

    ``patience`` is the seconds worth spending on more accuracy than a picture needs, where none was asked for.
    """

    def __init__(self, limits: Limits, patience: float | None = None) -> None:
        self.patience = _PATIENCE * limits.seconds if patience is None else patience
        self.limits, self.cancel, self._start = limits, cancellation.get(), _clock()

    def share(self, fraction: float) -> "Budget":
        """A fresh budget for a part of the work that has a cheaper way out."""
        return Budget(Limits(self.limits.seconds * fraction, self.limits.megabytes), self.patience)

    @property
    def spent(self) -> float:
        return _clock() - self._start

    def memory(self, size: float, cause: str) -> None:
        if size > 1e6 * self.limits.megabytes:
            raise LimitError(
                f"{cause} would take about {size / 1e6:.3g} MB, and the limit is {self.limits.megabytes:g} MB. "
                "Ask for less, or raise it with limits=xw.Limits(megabytes=...)"
            )

    def time(self, seconds: float, cause: str, within: float = math.inf) -> None:
        """Refuse work that is foreseen to take this long, if that passes the limit or is not ``within`` these seconds."""
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled
        if (total := _clock() - self._start + seconds) > self.limits.seconds or seconds > within:
            raise self._too_slow(cause, total)

    def _too_slow(self, cause: str, seconds: float) -> LimitError:
        return LimitError(
            f"{cause} would take about {seconds:.2g} s, and the limit is {self.limits.seconds:g} s. "
            "Shorten t_final, or raise it with limits=xw.Limits(seconds=...)"
        )

    def pace(self, cause: str, repeats: float = 1.0) -> Callable[[float], None]:
        """A function to call with the fraction done of a task, of which ``repeats`` times as much is due.

        One slow stretch may be setting up or a garbage collection, so it takes two in a row to foresee a refusal.
        """
        window, since, done = min(0.25, self.limits.seconds / 8), _clock(), 0.0
        tell, was_slow = listener.get(), False

        def report(fraction: float) -> None:
            nonlocal since, done, was_slow
            if self.cancel is not None and self.cancel.is_set():
                raise Cancelled
            if tell:
                tell(cause, fraction)
            now = _clock()
            if now - since < window and now - self._start < self.limits.seconds:
                return
            ahead = (now - since) * (1 - fraction) / max(fraction - done, 1e-12)
            slow = (total := now - self._start + repeats * ahead) > self.limits.seconds
            if slow and (was_slow or now - self._start > self.limits.seconds):
                raise self._too_slow(cause, total)
            since, done, was_slow = now, fraction, slow

        return report
