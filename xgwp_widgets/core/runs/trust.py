"""How far a run can be trusted, and what its caller should be warned of."""

import math
from collections.abc import Callable

import numpy as np

from ..checks import Array, frozen
from ..doubts import AccuracyWarning, ExtrapolationWarning
from ..lazy import lazy, shared
from ..xgwp.stepper import FockEvolution
from . import accuracy
from .accuracy import Estimate
from .measures import probability_between
from .record import Record


class Judged(Record):
    @lazy
    def error(self) -> Array:
        """The estimated L2 distance from the true ψ, from truncation and time steps together."""
        if self._saved and self._saved.times is self.times:
            return self._saved.error
        rows = self._rows if self.method != "grid" else None
        return frozen(self._estimate.at(self._scaled(self.times), self._budget(), rows))

    @lazy
    def trusted_until(self) -> float:
        """The time up to which the error stays within the tolerance, or within 0.05 if none was given."""
        if self._saved:
            return self._saved.trusted_until
        threshold = self._settings.threshold
        until = self._first(lambda t: self._estimate.at(t, self._budget()), self._step_errors, threshold)
        if self._close and (late := (self.error > threshold) & (self.times <= until)).any():
            # A peak between two steps.
            earlier = self.times[self.times < self.times[late].min()]
            return float(earlier.max(initial=0.0))
        return until

    def _exit_time(self, low: float = -math.inf, high: float = math.inf, limit: float = 0.01) -> float | None:
        """When a probability above ``limit`` first lies outside low < x < high. None if it never does.

        It looks at each of the solver's steps, so an excursion briefer than one can pass unseen.
        """
        ends = np.array([low, high]) / self._problem.length

        def outside(times: Array) -> Array:
            return np.array([1 - probability_between(state, *ends) for state in self._states(times)])

        # The clouds are coarse but free, so they only say where to look.
        gone = np.zeros(len(self._clouds))
        for k, (time, x, weights) in enumerate(self._clouds):
            margin = x[len(x) // 2] - x[len(x) // 2 - 1]
            if weights[(x < ends[0] + margin) | (x > ends[1] - margin)].sum() > limit / 3:
                (gone[k],) = outside(np.array([time]))
                if gone[k] > limit:
                    gone[:k][-1:] = outside(np.array([self._clouds[max(k - 1, 0)].time])).clip(max=limit)
                    return self._first(outside, gone, limit)
        return None

    @shared
    def _estimate(self) -> Estimate:
        if self._solution.estimate is not None:
            return self._solution.estimate
        self._problem.require_unchanged()
        assert isinstance(self._solution.evolution, FockEvolution)
        return accuracy.estimate(self._problem, self._solution.evolution, self._settings.aim, self._budget())

    @shared
    def _step_errors(self) -> Array:
        return self._estimate.at(self._solution.evolution.times, self._budget())

    @property
    def _judged(self) -> bool:
        """Whether the error is known, or would still cost a second run."""
        return bool(self._solution.estimate or "_estimate" in self._shared)

    @property
    def _worst(self) -> float:
        """The largest error in the run, whatever the output times."""
        return float(max(self._step_errors.max(), self.error.max() if self._close else 0))

    @property
    def _close(self) -> bool:
        """Whether the error comes so near the threshold that a peak between two steps might pass it."""
        errors, threshold = self._step_errors, self._settings.threshold
        return bool(errors[np.maximum.accumulate(errors) <= threshold].max(initial=0) > threshold / 2)

    def _first(self, measure: Callable[[Array], Array], at_steps: Array, level: float) -> float:
        """The time, in the caller's units, just before a measure first passes this level."""
        if at_steps.max() <= level:
            return self.t_final
        steps, index = self._solution.evolution.times, int(np.argmax(at_steps > level))
        if index == 0:
            return 0.0
        times = np.linspace(steps[index - 1], steps[index], 17)
        values = np.concatenate(
            [at_steps[index - 1 : index], measure(times[1:-1]), at_steps[index : index + 1]]
        )
        k = int(np.argmax(values > level))
        share = 0.9 * (level - values[k - 1]) / (values[k] - values[k - 1])
        return float((times[k - 1] + share * (times[1] - times[0])) * self._problem.time)

    @lazy
    def _doubts(self) -> list[UserWarning]:
        """What a caller should be warned of."""
        doubts: list[UserWarning] = []
        unit = self.units._suffix("time")
        if self.method != "gwp" and self._worst > self._settings.threshold:
            doubts.append(
                AccuracyWarning(
                    f"the run holds only until t = {self.trusted_until:.3g}{unit} of {self.t_final:g}{unit}: its error "
                    f"reaches {self._worst:.2g}, above {self._settings.threshold:g}. {self._advice()}"
                )
            )
        low, high = self.potential._domain()
        if (low, high) != (-math.inf, math.inf) and (time := self._exit_time(low, high, 1e-4)) is not None:
            doubts.append(
                ExtrapolationWarning(
                    f"from t = {time:.3g}{unit} the packet reaches beyond the table, which covers x = {low:g} to "
                    f"{high:g}, and the curve is extrapolated there. Extend the table or shorten t_final"
                )
            )
        return doubts

    def _advice(self) -> str:
        settings = self._settings
        if self._problem.initial_error > settings.threshold / 2:
            return "The initial state itself is no more accurate than that: raise tolerance, or neglect less of it"
        if self.method == "grid":
            return "The potential is too rough for the grid to do better: raise tolerance or shorten t_final"
        if settings.taylor_order is not None:
            return "Raise taylor_order or set it to None, raise basis_size, or use method='grid'"
        if settings.basis_size == "auto":
            return "No basis will do: use method='grid', or shorten t_final"
        return "Raise basis_size or set it to 'auto', or use method='grid'"
