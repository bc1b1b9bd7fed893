"""How many steps each interval takes. A rule proposes them, and on even points step doubling corrects it now and then.

On finite elements that test would mislead. Beside a break, ψ has a local error that does not accumulate over the steps.
"""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..survey.survey import Survey
from .evolution import Evolution
from .legs import Leg
from .needs import Route
from .routes import EVEN

# Tuned on the sweep.
_ADDING_UP = 0.8  # the errors of n steps add up to this power of n times that of one
_ORDER = 5 - _ADDING_UP
_MORE_STEPS = 1.4  # in a check, at least
_LEAST_FACTOR, _MOST_FACTOR, _WORTH_ANOTHER = 0.6, 4.0, 1.5  # of the steps after one trial
_LEAST_CORRECTION, _MOST_CORRECTION = 0.7, 1e3  # the first keeps a step from leaping over what lies ahead
_NEW_LEG = 2.5  # times the steps with which a leg began: another stepper may now do better
_TRIAL_STEPS, _TRIAL_SHARE = 4, 0.2  # the work of a trial, and the share of all work that trials may take


class StepControl:
    """It fills in the ``counts`` of a run, and spends their work. ``corrections`` are the factors on each route's rule."""

    def __init__(
        self, survey: Survey, run: Evolution, coarser: Evolution | None, spend: Callable[[float], None]
    ) -> None:
        self._survey, self._run, self._coarser, self._spend = survey, run, coarser, spend
        self.corrections: dict[Route, float] = {}

    def counts(self, leg: Leg) -> Iterable[int]:
        """Each is asked for when the run has reached its interval. They end early where a new leg would pay."""
        self._spend(leg.plan.once)
        if leg.route not in ("diagonal", "rational"):
            return self._controlled(leg)
        self._spend(leg.plan.each * (leg.last - leg.first))
        self._run.counts[leg.first : leg.last] = 1
        return self._run.counts[leg.first : leg.last]

    def _controlled(self, leg: Leg) -> Iterator[int]:
        run, coarser, plan, planned = self._run, self._coarser, leg.plan, self.corrections.get(leg.route, 1)
        trials = leg.route in EVEN
        credit = float(_TRIAL_STEPS * trials)
        for k in range(leg.first, leg.last):
            if self._survey.timeline.jumps[k]:
                yield 0
                continue
            if (credit := credit + trials * _TRIAL_SHARE * self._proposed(leg, k)) >= _TRIAL_STEPS:
                credit = 0
                while self._tried(leg, k) > _WORTH_ANOTHER:
                    self._spend(_TRIAL_STEPS * plan.each)
            count = self._proposed(leg, k)
            if k > leg.first and count > _NEW_LEG * math.ceil(planned * plan.steps[k] + 1):
                return
            if coarser and coarser.legs[k].route == leg.route:
                count = max(count, math.ceil(_MORE_STEPS * coarser.counts[k]))
            run.counts[k] = count
            self._spend((1 + trials * _TRIAL_SHARE) * count * plan.each)
            yield count

    def _proposed(self, leg: Leg, k: int) -> int:
        return max(1, math.ceil(self.corrections.get(leg.route, 1) * leg.plan.steps[k]))

    def _tried(self, leg: Leg, k: int) -> float:
        """Compare a step with its two halves where the drive is strongest, and return the factor on the steps."""
        run, problem, (aim, margin) = self._run, self._survey.problem, self._run.precision
        (begin, end), count, rule = run.knots[k : k + 2], self._proposed(leg, k), leg.plan.steps[k]
        h = (end - begin) / count
        t = min(self._survey.timeline.peaks[k], end - h) if not leg.moves else begin
        one, two = (
            next(leg.stepper.through(run.values[k], np.array([t, t + h]), [parts])) for parts in (1, 2)
        )
        low, high = problem.window or (-math.inf, math.inf)
        error = math.sqrt(leg.mesh.probabilities(one - two) @ ((low < leg.mesh.x) & (leg.mesh.x < high)))
        allowed = aim * (h / problem.duration) ** _ADDING_UP / margin**4
        factor = min(max((error / allowed) ** (1 / _ORDER), _LEAST_FACTOR), _MOST_FACTOR)
        correction = self.corrections.get(leg.route, 1)
        self.corrections[leg.route] = min(
            max(_LEAST_CORRECTION, factor * (count / rule if factor > 1 else correction)), _MOST_CORRECTION
        )
        return self._proposed(leg, k) / count
