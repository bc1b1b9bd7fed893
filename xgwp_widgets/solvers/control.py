"""The one loop that refines an exact run until its check agrees, and the one rule for accepting a larger error.

A run is made for an error, its *aim*, and every setting follows from that. Its check is another run, for a tenth of
the aim, and the distance between the two is the run's error. If that is too large, the check becomes the run.
Work is counted in seconds of the benchmark's machine, and a budget's *patience* is the work that is worth spending on
more accuracy than a plot can show.
"""

import math
from collections.abc import Iterator
from typing import Generic, NamedTuple, Protocol, TypeVar

from ..base.checks import Array
from ..base.limits import Budget, LimitError, Refusal, Unaffordable
from ..base.warnings import CONVERGED

#: With no tolerance, these errors are tried in turn. Those below ``CONVERGED`` show in no plot, so patience limits them.
_SETTLING = 1e-4, 1e-3, 0.9 * CONVERGED, 0.04, 0.15, 0.4
_PICTURE = _SETTLING[2]  # the largest that no plot shows
# Tuned on the benchmark: the shares of the time limit for each error but the last, and for finding a tolerance to suggest
# after a refusal. Patience may be passed by an error that costs less than the third number times the work for ``_PICTURE``.
_SHARE, _OFFER_SHARE, _NEARLY_FREE = 1 / 4, 1 / 20, 1.1
_OVERRUN = 2  # times the patience, at which a try whose estimated work was within it is given up
# With less patience than the first, as a slider has, none below the second is tried.
_HURRIED, _HURRIED_ERROR = 0.1, 1e-3
# Tuned on the sweep.
_FIRST_AIM, _FINER = 0.5, 10  # the first aim as a share of the goal, and how many times smaller a check's is
_CHECK_WILL_DO, _MOST_MARGIN = 6, 4  # times the goal: beyond this the margin grows too, by at most the second
_HOPELESS = 0.3  # if the absorber takes this norm that would have returned, a longer absorber is no cure
_CHECK_WORK = 2  # times that of the run
_MOST_PASSES, _LEAST_AIM = 6, 1e-13
_ENOUGH, _LEAST_SHARE = 0.9, 0.25  # the goal, as shares of the wanted error


class Precision(NamedTuple):
    """``margin`` is a safety factor, for where the aim proved too coarse: on the steps and the absorber, or else on the elements."""

    aim: float
    margin: float = 1.0


class Comparison(NamedTuple):
    """A run against its check. ``errors`` are at the run's own times.

    ``own`` is the largest, without the part that no refinement would reduce. Of that, ``returned`` is the norm that an
    absorber took though it would have come back. ``diagnostic`` is a sentence on what limits the accuracy.
    """

    errors: Array
    own: float
    returned: float
    diagnostic: str


Run = TypeVar("Run")


class Engine(Protocol[Run]):
    """All that the loop needs of a space and its steppers."""

    @property
    def task(self) -> str:
        """What a refusal calls the work."""

    def goal_for(self, error: float) -> float:
        """The part of this error that the run itself may contribute."""

    def estimated_work(self, precision: Precision) -> float:
        """Of one run, before it is made."""

    def run(self, precision: Precision, budget: Budget, coarser: Run | None) -> Run:
        """It spends its work from the budget, and never takes the very steps of the ``coarser`` run."""

    def compare(self, run: Run, check: Run) -> Comparison: ...


class Checked(Generic[Run]):
    def __init__(self, run: Run, comparison: Comparison) -> None:
        self.run, self.comparison, self.error = run, comparison, comparison.own


def goal_within(error: float, lacking: float, floor: float) -> float:
    """The part of an error that a run may add to what its start is ``lacking``. None below the ``floor`` is worth having."""
    return min(max(_ENOUGH * error - lacking, _LEAST_SHARE * error, floor), 1.0)


def solved(engine: Engine[Run], error: float, strict: bool, budget: Budget) -> Checked[Run]:
    """Unless it is ``strict``, it settles for a larger error where this one would take too long."""
    if strict and not budget.settles:
        return _meeting(engine, error, budget)
    return _settling(engine, error, budget, insist=strict)


def _meeting(engine: Engine[Run], tolerance: float, budget: Budget) -> Checked[Run]:
    """The first run within the tolerance, or the best if more passes would not help. A refusal names a way out."""
    try:
        return min(_passes(engine, tolerance, budget.counted(1), math.inf), key=lambda found: found.error)
    except LimitError as refusal:
        for looser in (error for error in _SETTLING if error > tolerance):
            tried = _tried(engine, looser, Budget(budget.limits).counted(_OFFER_SHARE), math.inf)[0]
            if tried and tried[-1].error <= engine.goal_for(looser):
                raise type(refusal)(
                    f"{refusal}. Or loosen the tolerance: tolerance={looser:g} is within reach"
                ) from None
        raise


def _settling(engine: Engine[Run], wanted: float, budget: Budget, insist: bool = False) -> Checked[Run]:
    """The ``wanted`` error if patience allows or we ``insist``. Otherwise the least of ``_SETTLING`` that is affordable."""
    errors, found = [wanted, *(error for error in _SETTLING if error > wanted)], list[Checked[Run]]()
    for error in errors:
        if any(one.error <= engine.goal_for(error) for one in found):
            break
        needed = error >= _PICTURE or (insist and error == wanted)
        patience = math.inf if needed else _patience_for(engine, error, budget)
        share = 1 if error == errors[-1] else min(_SHARE, _OVERRUN * patience / budget.limits.seconds)
        more, refusal = _tried(engine, error, budget.counted(share), patience) if patience else ([], None)
        found = sorted([*found, *more], key=lambda one: one.error)[:1]
        if patience and not refusal:
            break
        # A refusal that is not about cost stands. A looser run could avoid it only by cutting off part of the packet.
        fatal = error >= _PICTURE and not isinstance(refusal, Unaffordable)
        if refusal and not found and (fatal or error == errors[-1]):
            raise refusal
    return found[0]


def _patience_for(engine: Engine[Run], error: float, budget: Budget) -> float:
    """The work that may be spent on an error too small to show in a plot."""
    if budget.patience < _HURRIED and error < _HURRIED_ERROR:
        return 0.0
    if _work_with_check(engine, error) <= budget.patience:
        return budget.patience
    return max(budget.patience, _NEARLY_FREE * _work_with_check(engine, _PICTURE))


def _work_with_check(engine: Engine[Run], error: float) -> float:
    return (1 + _CHECK_WORK) * engine.estimated_work(Precision(_FIRST_AIM * engine.goal_for(error)))


def _tried(
    engine: Engine[Run], error: float, budget: Budget, patience: float
) -> tuple[list[Checked[Run]], Refusal | None]:
    """The last two of the ``_passes``, and the refusal that ended them, if one did."""
    found: list[Checked[Run]] = []
    try:
        for one in _passes(engine, error, budget, patience):
            found = [*found[-1:], one]
    except Refusal as refusal:
        return found, refusal
    return found, None


def _passes(engine: Engine[Run], error: float, budget: Budget, patience: float) -> Iterator[Checked[Run]]:
    """Ever finer runs, until one meets this error or more would not help."""

    def afford(work: float) -> None:
        budget.require(work, engine.task)
        if budget.spent + work > patience:
            raise Unaffordable(f"{engine.task} is not worth this accuracy")

    goal, returned = engine.goal_for(error), math.inf
    afford(_work_with_check(engine, error))
    run = engine.run(precision := Precision(_FIRST_AIM * goal), budget, None)
    for passes_left in reversed(range(_MOST_PASSES)):
        precision, before = precision._replace(aim=max(precision.aim / _FINER, _LEAST_AIM)), budget.spent
        check = engine.run(precision, budget, run)
        yield (found := Checked(run, engine.compare(run, check)))
        # A longer absorber is no cure if much would return, or if the last one did not halve that.
        hopeless = found.comparison.returned > max(goal, min(returned / 2, _HOPELESS))
        returned = found.comparison.returned
        if found.error <= goal or hopeless or precision.aim == _LEAST_AIM or not passes_left:
            return
        run, excess = check, found.error / goal / _CHECK_WILL_DO
        more = min(max(1.5 * excess, 1) ** (1 / 4), _MOST_MARGIN)
        afford((budget.spent - before) * more * (_CHECK_WORK + (excess > 1)))
        if excess > 1:
            run = engine.run(precision := precision._replace(margin=more * precision.margin), budget, None)
