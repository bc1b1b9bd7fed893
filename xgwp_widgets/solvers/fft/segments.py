"""Choosing the segments of a run, each a few equal steps on one grid, while solving them.

Every step watches the ends of the box and the highest momenta, and a segment's last step is repeated in halves.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.limits import Budget
from ...system.fences import BESIDE_JUMP
from ...system.problem import Problem
from ..absorber import depth_of
from ..states.fock import initial_state
from ..states.grid import Layout
from .edges import Lookout
from .evolution import GridEvolution
from .stepper import Grid, sample_start, thrift

# Derived.
_ORDER = 4
_ROUNDING = 1e-13
_BYTES_PER_POINT, _BYTES_PER_VALUE = 16 * 80, 16 * 30  # in working arrays, those of the finer check included

# The grid. Tuned on the benchmark.
_LEAST_POINTS = 32
_ROOM = 1.4  # a new grid's extent over the packet's, in position and in momentum
_STEPS_AHEAD = 4  # a new box also holds the packet's travel in this many steps
_GROWTH, _RELAXATION = 1.3, 1.15  # of the room: when a grid leaks at once, and when it has lasted
_FIRST_STEP, _FIRST_LENGTH, _LONGEST_SEGMENT = 0.25, 2, 16  # in time, and in steps
_WORK_TO_COME = 4  # the run and its finer check, in units of this work

# Errors and steps. Tuned on the sweep.
_LEAKAGE_SHARE = 1 / 12  # of the tolerance
_SUBGRID_REFINEMENT = 1.5  # of the spacing, when the grid hides detail of the potential
_MOST_TRAVEL = 3  # in one step, in lengths of the watched end, so that nothing crosses it unseen
_LEAST_STEPS, _LEAST_SEGMENTS = 16, 24  # the error is measured after each segment, so a run needs several
_SHARES_PER_STEP = 3  # most of a step's error does not pile up, so each may have a few times its even share
_MANY_STEPS = 30  # beyond these, each may have more still, as the root of their number
_EARLY_SHARE, _EARLY_STEPS = 0.2, 25  # a share, however short the step, which shrinks once these are taken
_REJECTED, _WASTEFUL = 1.5, 0.2  # a step's error over its share
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR = 2, 0.2, 2.0  # a new step aims this far below its share, within these
_OFF_RESONANCE = 0.99
_SURE_LOSS = 0.4  # beyond this share of an absorber's length, an error of the steps does not come back


class _Attempt(NamedTuple):
    """Steps from the start of a segment, up to the first that leaks."""

    step: float
    good_steps: int
    before_last: Array
    after_last: Array
    leaks_in_x: bool
    leaks_in_p: bool
    last_begins: float
    fence: float | None  # the one that it reaches

    @property
    def leaks(self) -> bool:
        return self.leaks_in_x or self.leaks_in_p


def choose_segments(
    problem: Problem, tolerance: float, least_momentum: float, absorber: float, budget: Budget
) -> GridEvolution:
    """Solve on grids that hold momenta up to ``least_momentum`` at least."""
    return _Chooser(problem, tolerance, least_momentum, absorber, budget).solve()


class _Chooser:
    """The segments so far, and what they have taught about the next one."""

    def __init__(
        self, problem: Problem, tolerance: float, least_momentum: float, absorber: float, budget: Budget
    ) -> None:
        self.absorber, self.lookout, self.fences = absorber, Lookout(problem), problem.fences
        self.problem, self.budget, self.least_momentum = problem, budget, least_momentum
        self.tolerance, self.leakage_tolerance = tolerance, max(_LEAKAGE_SHARE * tolerance, _ROUNDING)
        self.task = f"the grid up to t_final = {problem.t_final:g}"
        self.report = budget.pace(self.task, _WORK_TO_COME)
        self.t, self.stored_bytes, self.steps_taken = 0.0, 0.0, 0
        self.step, self.segment_length = min(_FIRST_STEP, problem.duration / 4), _FIRST_LENGTH
        self.room, self.needed_momentum = _ROOM, 0.0
        start = initial_state(problem)
        slow, fast = start.momentum_extent()
        self.reached = sample_start(problem, self._layout(*start.extent(), 1.0, max(-slow, fast)))

    def solve(self) -> GridEvolution:
        times, counts, starts = [0.0], [], []
        grid = None
        while self.t < self.problem.duration:
            self.report(self.problem.progress(self.t))
            grid = grid or self._fit_grid()
            attempt = self._attempt(grid)
            self.lookout.require_clear(grid.state(attempt.after_last), self.leakage_tolerance)
            allowed = self._allowed_error(attempt.step)
            if (
                grid.subgrid_error_rate(attempt.after_last, attempt.last_begins + attempt.step / 2)
                * attempt.step
                > allowed
            ):
                self.needed_momentum = _SUBGRID_REFINEMENT * math.pi / grid.spacing
                grid, self.segment_length = None, _FIRST_LENGTH
                continue
            if (excess := self._judge_step(grid, attempt, allowed)) is None:
                self.segment_length = _FIRST_LENGTH
                continue
            if attempt.good_steps:
                starts.append(self.start)
                self._accept(grid, attempt)
                times.append(self.t)
                counts.append(attempt.good_steps)
            self._plan_next(grid, attempt, excess)
            grid = None if attempt.leaks else grid
        return GridEvolution(
            self.problem, np.array(times), np.array(counts), (*starts, self.reached), self.absorber
        )

    def _layout(self, low: float, high: float, room: float, fastest: float) -> Layout:
        """A grid with room round this range of x, and momenta up to ``fastest``."""
        length = (high - low) * (1 + (room - 1) * thrift(_ROOM * (high - low) * fastest / math.pi + 1))
        points = fft.next_fast_len(max(_LEAST_POINTS, min(2**40, math.ceil(length * fastest / math.pi))))
        self._require_memory(points)
        return Layout((low + high - length) / 2, length / points, points)

    def _require_memory(self, points: int) -> None:
        working = (
            points * (_BYTES_PER_POINT + _BYTES_PER_VALUE * len(self.problem.initial)) * self.problem.curves
        )
        self.budget.memory(self.stored_bytes + working, f"{self.task}, with {points} points,")

    def _fit_grid(self) -> Grid:
        """One that suits the packet and its next few steps. ``start`` becomes the packet on it."""
        neglect = (self.leakage_tolerance / 2) ** 2
        slow, fast = self.reached.momentum_quadrature().support(neglect)
        low, high = self.reached.quadrature().support(neglect)
        back, ahead = np.clip(
            _STEPS_AHEAD * self.step * np.array([slow, fast]), [low - high, 0], [0, high - low]
        )
        self.speed = max(-slow, fast)
        fastest = max(_ROOM * self.speed, self.needed_momentum, self.least_momentum)
        layout = self._layout(low + back, high + ahead, self.room, fastest)
        self.start = self.reached.resampled(layout) if self.t else sample_start(self.problem, layout)
        return Grid(self.problem, self.start, self.t, self.absorber)

    def _attempt(self, grid: Grid) -> _Attempt:
        """Step until the segment is done, or the packet leaks into the watched ends in x or in p."""
        duration, fences = self.problem.duration, self.fences
        fence = float(fences[fences.searchsorted(self.t, "right")])
        left = fence - self.t
        self.step = h = min(
            self.step, _MOST_TRAVEL * grid.watched * grid.spacing / self.speed, duration / _LEAST_STEPS
        )
        count = min(self.segment_length, max(1, int(duration / _LEAST_SEGMENTS / h)), math.ceil(left / h))
        last = self.t + count * h >= fence
        step, values = left / count if last else h, self.start.values
        for good, (after, spectrum) in enumerate(grid.steps(values, self.t, step, count)):
            before, values, begins = values, after, self.t + good * step
            in_x, in_p = (leakage > self.leakage_tolerance for leakage in grid.leakage(values, spectrum))
            if in_x or in_p:
                return _Attempt(step, good, before, values, in_x, in_p, begins, None)
        return _Attempt(step, count, before, values, False, False, begins, fence if last else None)

    def _allowed_error(self, step: float) -> float:
        share = max(step / self.problem.duration, _EARLY_SHARE / (self.steps_taken + _EARLY_STEPS))
        return self.tolerance * _SHARES_PER_STEP * share * math.sqrt(max(1, self.steps_taken / _MANY_STEPS))

    def _judge_step(self, grid: Grid, attempt: _Attempt, allowed: float) -> float | None:
        """The last step's error over what is allowed. None, and a shorter ``step``, if it must be taken again."""
        step = attempt.step
        if attempt.fence and step < 4 * BESIDE_JUMP * attempt.fence:  # it only crosses a jump in time
            return _WASTEFUL
        if (safe := grid.longest_step(attempt.after_last, step, self.leakage_tolerance)) < step:
            self.step = _OFF_RESONANCE * safe
            return None
        difference = grid.after(attempt.before_last, attempt.last_begins, step / 2, 2) - attempt.after_last
        if grid.damping is not None:
            difference = difference * (depth_of(self.problem, grid.x) < _SURE_LOSS * self.absorber)
        excess = float(np.linalg.norm(difference)) * math.sqrt(grid.spacing) / (allowed + _ROUNDING)
        if excess < _REJECTED:
            return excess
        self.step = step * max(_LEAST_FACTOR, (_SAFETY * excess) ** (-1 / _ORDER))
        if self.step < _ROUNDING * self.t:
            raise ValueError(
                f"the grid cannot go past t = {self.t * self.problem.time:.4g}: the potential is singular"
            )
        return None

    def _accept(self, grid: Grid, attempt: _Attempt) -> None:
        """Keep the steps before any leak."""
        self.t = attempt.fence or self.t + attempt.good_steps * attempt.step
        self.stored_bytes += self.start.values.nbytes
        self.steps_taken += attempt.good_steps
        self.start = self.reached = grid.state(attempt.before_last if attempt.leaks else attempt.after_last)
        self._require_defined(grid)
        self._require_memory(grid.layout.points)

    def _require_defined(self, grid: Grid) -> None:
        if not grid.potential.undefined.any():
            return
        weights, problem = self.reached.quadrature().weights * grid.potential.undefined, self.problem
        if weights.sum() > self.leakage_tolerance**2:
            raise ValueError(
                "the potential must be defined wherever the packet goes, got nan at "
                f"x = {grid.x[np.argmax(weights)] * problem.length:.4g}, which it reaches by t = {self.t * problem.time:.4g}"
            )

    def _plan_next(self, grid: Grid, attempt: _Attempt, excess: float) -> None:
        """After a leak comes a new grid, and a roomier one if not even one step was good."""
        self.segment_length = (
            _FIRST_LENGTH if attempt.leaks else min(_LONGEST_SEGMENT, 2 * self.segment_length)
        )
        if attempt.leaks and attempt.good_steps:
            self.room = max(_ROOM, self.room / _RELAXATION)
            self.needed_momentum /= _RELAXATION
        elif attempt.leaks:
            self.room *= _GROWTH if attempt.leaks_in_x else 1
            self.needed_momentum = (
                _GROWTH * math.pi / grid.spacing if attempt.leaks_in_p else self.needed_momentum
            )
        cut_short = attempt.fence is not None and attempt.step < self.step / _MOST_FACTOR
        if excess > 1 or (excess < _WASTEFUL and attempt.good_steps and not cut_short):
            self.step = attempt.step * min(_MOST_FACTOR, (_SAFETY * excess + 1e-9) ** (-1 / _ORDER))
            if not attempt.leaks:
                self.step = _OFF_RESONANCE * grid.longest_step(
                    attempt.after_last, self.step, self.leakage_tolerance
                )
