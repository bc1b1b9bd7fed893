"""The values of one number at which a run in the moving basis converges, with all other settings as they are."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from ..base.limits import Budget, Limits
from ..base.threads import one_thread
from ..base.warnings import CONVERGED
from ..results.propagate import solve
from ..results.result import Result, accuracy_of, run_of
from ..scenarios.names import WHOLE_NUMBERS
from ..scenarios.scenario import Scenario, problem_of
from ..scenarios.starts import WellStart
from ..solvers.settings import Settings
from ..system.packet import Start
from .solving import PATIENCE, TIMES, limits_for

Span = tuple[float, float]

# Counted work, tuned on tests/benchmarks/green_bands.py so that all sliders together cost less than a film.
_WORK = 0.48  # shared among them. No run begins once a slider's share is spent
_MOST_IN_A_RUN = 0.1
# For what no solver counts: setting a run up, scanning a potential that is driven or not smooth, and finding levels.
_RUN_WORK, _SCAN_WORK, _LEVELS_WORK = 0.002, 0.012, 0.02
# Shares of the span, tuned on the same.
_WIDEST = 0.25  # between two converged runs, for the values between them to count as converged
_LEAST_GAIN = 0.004  # that a run must be likely to settle
# The chance that a run within a gap changes the answer: if both ends converge, and if neither does.
_DOUBT, _HOPE = 0.1, 0.3
_AIM = 0.85 * CONVERGED  # the error of a run that is meant to land just inside an edge
_LEAST_SHARE = 0.2  # of a gap, that such a run stays from its ends
_ERRORS = 1e-9, 1.0  # beyond which an error says no more about the distance to an edge


@dataclass(frozen=True)
class ConvergedRange:
    """The ``errors`` of runs at some values of the number with this full ``name``, in a search of ``span``."""

    name: str
    span: Span
    errors: Mapping[float, float]

    @property
    def stretches(self) -> list[Span]:
        """Each begins and ends at a run that converged."""
        found: list[Span] = []
        for converged, group in groupby(sorted(self.errors), lambda value: self.errors[value] < CONVERGED):
            for k, value in enumerate(group if converged else ()):
                joins = k and self._joins(value - found[-1][1])
                found.append((found.pop()[0] if joins else value, value))
        return found

    def covers(self, value: float) -> bool:
        return any(low <= value <= high for low, high in self.stretches)

    def knowing(self, value: float, error: float) -> "ConvergedRange":
        return replace(self, errors={**self.errors, value: error})

    @property
    def next_value(self) -> float | None:
        """Where a run is likely to settle most. None if none is worth making."""
        values = sorted({*self.errors, *self.span})
        offers = [self._offer(low, high) for low, high in pairwise(values)]
        if self.name in WHOLE_NUMBERS:
            offers = [(gain, round(value)) for gain, value in offers]
        least = _LEAST_GAIN * (self.span[1] - self.span[0])
        offers = [(gain, value) for gain, value in offers if gain > least and value not in self.errors]
        return max(offers)[1] if offers else None

    @property
    def _widest(self) -> float:
        """A basis or a duration that lies between two that hold will do too, however far apart they are."""
        if self.name in ("basis_size", "t_final"):
            return math.inf
        return max(_WIDEST * (self.span[1] - self.span[0]), self.name in WHOLE_NUMBERS)

    def _joins(self, gap: float) -> bool:
        return gap <= self._widest or math.isclose(gap, self._widest)

    def _offer(self, *ends: float) -> tuple[float, float]:
        """The length that a run between two neighbours may settle, and its value. An end of the span may be untried."""
        near, far = sorted(ends, key=lambda end: (end not in self.errors, self.errors.get(end)))
        width, middle = abs(far - near), (near + far) / 2
        if near not in self.errors:
            return width, middle
        best, worst = (
            min(max(self.errors.get(end, math.inf), _ERRORS[0]), _ERRORS[1]) for end in (near, far)
        )
        if best >= CONVERGED:
            hope = _HOPE * width * (1 + math.log(best) / math.log(CONVERGED)) / 2
            return (hope, middle) if far in self.errors else (2 * hope, far)
        if worst < CONVERGED:
            doubt = _DOUBT if self._widest < math.inf else 0.0
            return (doubt if self._joins(width) else 1) * width, middle
        share = 1.0
        if far in self.errors:  # the error grows about exponentially
            share = min(max(math.log(_AIM / best) / math.log(worst / best), _LEAST_SHARE), 1 - _LEAST_SHARE)
        step = min(max(share * width, self.name in WHOLE_NUMBERS), self._widest)
        return step, far if step >= width else near + math.copysign(step, far - near)


def error_of(result: Result) -> float:
    """The one that the status line judges by. It is infinite where the grid has taken over."""
    return math.inf if run_of(result).solver.exact else accuracy_of(result).largest


class _TooMuch(Exception):
    """It is no ``Refusal``, which would make a solver try a way that the model's own run does not."""


class _Runs:
    """Solves as a model would at each value, and counts the work that is ``left``."""

    def __init__(self, scenario: Scenario, name: str, limits: Limits, work: float) -> None:
        self._scenario, self._name, self._limits = scenario, name, limits
        self.left, self._floor = work, 0.0
        self._previous: Result | None = None
        self._in_well: tuple[WellStart, Start] | None = None

    def spend(self, work: float) -> None:
        if self.left - work < self._floor:
            raise _TooMuch
        self.left -= work

    def error(self, value: float) -> float:
        """Infinite for a value that is refused, or that is too much work to judge."""
        self.left -= _RUN_WORK
        self._floor = self.left - _MOST_IN_A_RUN
        try:
            scenario = self._scenario.replace(start=self._scenario.start, **{self._name: value})
            problem = problem_of(scenario, self._start_in_well)
            self.spend(_SCAN_WORK * (problem.driven or not problem.smooth))
            budget = _Charged(limits_for(problem, self._limits), self)
            self._previous = result = solve(problem, Settings.of(scenario), TIMES, budget, self._previous)
            at_steps = run_of(result).solution.largest_error(budget)
            return error_of(result) if at_steps < CONVERGED else at_steps
        except (ValueError, ArithmeticError, _TooMuch):
            return math.inf

    def _start_in_well(self, levels: WellStart) -> Start:
        if self._in_well is None or self._in_well[0] != levels:
            self.spend(_LEVELS_WORK)
            self._in_well = levels, levels.solve_quietly()[0]
        return self._in_well[1]


class _Charged(Budget):
    """Its work, and that of each try within it, is charged to a search."""

    def __init__(self, limits: Limits, runs: _Runs) -> None:
        super().__init__(limits, PATIENCE, settles=True)
        self._runs = runs

    def spend(self, work: float, cause: str) -> None:
        super().spend(work, cause)
        self._runs.spend(work)


@one_thread
def search(scenario: Scenario, known: ConvergedRange, limits: Limits, sliders: int = 4) -> ConvergedRange:
    """Add runs to those that are ``known``, until the share of one of so many ``sliders`` is spent, or none is needed."""
    runs = _Runs(scenario, known.name, limits, _WORK / sliders)
    while runs.left > 0 and (value := known.next_value) is not None:
        known = known.knowing(value, runs.error(value))
    return known
