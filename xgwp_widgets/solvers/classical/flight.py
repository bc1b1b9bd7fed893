"""The paths of classical particles through a whole run."""

from collections.abc import Callable

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget
from ...system.potential import is_plain
from ...system.problem import Problem
from ..survey.survey import Survey
from .boundaries import boundaries_of
from .features import NarrowFeatures
from .step import BeyondSearch, Integrator, Particles, rounding_of

# Tuned on the presets: how far U is searched, and the factor when that is too little.
_FIRST_REACH, _FURTHER = 64, 16
_BOUNDLESS = 1e100  # a smooth U needs no search
# Tuned: the checkpoints of all particles together, and the fewest and most of each.
_CHECKPOINTS, _FEWEST, _MOST = 2**20, 32, 512
_WORKING_ROWS = 100  # derived: the numbers that a step holds for each particle
_SHARED_TIMES = 64  # tuned: particles wait for the slowest within the run over this number

#: Hears the indices of the particles that tried a step, their new rows, and when any turned. It says which are done.
_Observer = Callable[[Array, Array, Array], Array]


def bytes_for(count: int) -> float:
    return 8.0 * count * (len(Particles._fields) * _depth(count) + _WORKING_ROWS)


def _depth(count: int) -> int:
    return 2 * int(np.clip(_CHECKPOINTS // count, _FEWEST, _MOST) // 2)


class Flight:
    """Each particle's checkpoints, from which a few steps reach any time.

    Where U is constant in time, a particle that has turned twice repeats itself, and is followed no further.
    """

    def __init__(self, problem: Problem, x: Array, p: Array, budget: Budget) -> None:
        self.problem, survey = problem, Survey(problem)
        reach = _BOUNDLESS if problem.smooth else _FIRST_REACH + 2 * abs(x - problem.x0).max()
        while True:
            try:
                with np.errstate(all="ignore"):
                    features, spans = NarrowFeatures.of(survey, reach), boundaries_of(survey, reach, budget)
                    rounding = rounding_of(problem, x)
                    self._integrators = [Integrator(problem, span, features, rounding) for span in spans]
                    self._record(x, p, budget)
                return
            except BeyondSearch:
                reach *= _FURTHER

    def at(self, time: float, budget: Budget) -> tuple[Array, Array]:
        """x and p. x is NaN for a particle that has escaped."""
        first, second = self._turns
        with np.errstate(all="ignore"):
            phase = (time - second) % (2 * (half := second - first))
            backward = (time > second) & (phase < half)
            until = np.where(
                (time > second) & (half > 0), first + abs(half - phase), np.minimum(time, second)
            )
            latest = (self._checkpoints[0, 1 : self._counts.max()] <= until).sum(axis=0)
            rows = self._checkpoints[:, latest, np.arange(len(until))]
            self._advance(rows, until, budget)
        return rows[1], np.where(backward, -rows[2], rows[2])

    def _record(self, x: Array, p: Array, budget: Budget) -> None:
        count, duration, depth = len(x), self.problem.duration, _depth(len(x))
        x, cells = self._integrators[0].entered(x)
        rows = np.array([0 * p, x, p, np.full(count, duration / _SHARED_TIMES), cells])
        kept = self._checkpoints = np.zeros((len(rows), depth, count))
        counts = self._counts = np.ones(count, int)
        turns = self._turns = np.full((2, count), np.inf)
        kept[:, 0], kept[0, 1:] = rows, np.inf
        strides, tries = np.ones(count, int), np.zeros(count, int)

        def observe(active: Array, after: Array, turned: Array) -> Array:
            tries[active] += 1
            due = tries[active] % strides[active] == 0
            own = active[due]
            kept[:, counts[own], own] = after[:, due]
            counts[own] += 1
            if len(full := own[counts[own] == depth]):  # every second one goes, so memory is bounded
                kept[:, : depth // 2, full], kept[0, depth // 2 :, full] = kept[:, ::2, full], np.inf
                counts[full], strides[full] = depth // 2, 2 * strides[full]
            if not self.problem.driven:
                own = active[turning := np.isfinite(turned)]
                turns[np.isfinite(turns[0, own]).astype(int), own] = turned[turning]
            return np.isfinite(turns[1, active])

        self._advance(rows, np.full(count, duration), budget, observe)

    def _advance(self, rows: Array, until: Array, budget: Budget, observe: _Observer | None = None) -> None:
        """Take each particle to its own time, in place."""
        problem, now = self.problem, Particles(*rows)
        # Where particles may be done at any moment, the progress so far does not predict the time left.
        report = (budget if observe and problem.driven else budget.counted(1)).pace("the classical particles")
        # A plain function may take one time in each call, so particles then step between shared times.
        shared = problem.driven and is_plain(problem.potential)
        for integrator, following in zip(self._integrators, [*self._integrators[1:], None], strict=True):
            goal = np.minimum(until, end := integrator.boundaries.end)
            going = (now.t < goal) & np.isfinite(now.x)
            while len(active := np.flatnonzero(going)):
                report(problem.progress(np.where(np.isfinite(now.x), now.t, until).mean()))
                if shared:
                    active = active[now.t[active] <= now.t[active].min() + problem.duration / _SHARED_TIMES]
                own = Particles(*rows[:, active])
                boundary = problem.step_boundaries[problem.step_boundaries.searchsorted(own.t, "right")]
                stop = np.minimum(goal[active], boundary)
                if shared:
                    tick = problem.duration * 2 ** np.floor(np.log2(own.step / problem.duration))
                    stop = np.minimum(stop, tick * (np.floor(own.t / tick + 0.01) + 1))
                after, turned = integrator.step(own, stop)
                going[active] = (after[0] < goal[active]) & np.isfinite(after[1])
                if following and (arrived := after[0] == end).any():
                    after[1, arrived], after[4, arrived] = following.entered(
                        integrator.held(Particles(*after[:, arrived]))
                    )
                rows[:, active] = after
                if observe:
                    going[active] &= ~observe(active, after, turned)
