"""Running the segments again with a longer box, half the spacing and half the step. The difference is the error."""

import math

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.limits import Budget
from ...system.problem import Problem
from ..interface import LARGEST_ERROR
from ..states.grid import GridState, Layout
from .evolution import GridEvolution
from .segments import choose_segments
from .stepper import Grid, sample_start

_ROUNDING = 1e-11  # derived: what a long run loses of its norm, and the least error that it can reach
# Tuned on the sweep.
_MORE_POINTS = 2.5  # in the check: at half the spacing, a box that is a quarter longer
_ENOUGH = 0.7  # the share of the tolerance that the error must meet
_MOST_PASSES = 5
_TIGHTENING, _MOST_TIGHTENING = 3, 30.0  # of the next pass: this many times the excess, up to the second
_REFINEMENT = 1.4  # of the spacing, over that of the segment which gathered the most error


def _distance(coarse: GridState, fine: GridState) -> float:
    """It counts what the finer state has lost of its norm, beyond rounding."""
    difference = coarse.resampled(fine.layout).values - fine.values
    lost = max(0.0, 1 - fine.quadrature().weights.sum() - _ROUNDING)
    return math.sqrt(np.linalg.norm(difference) ** 2 * fine.spacing + lost)


def _finer(layout: Layout) -> Layout:
    points = fft.next_fast_len(int(_MORE_POINTS * layout.points))
    return Layout(layout.left - (points / 2 - layout.points) * layout.spacing / 2, layout.spacing / 2, points)


def _verify(run: GridEvolution, budget: Budget) -> Array:
    """The distance from the finer run after each segment, plus the error from detail that is too fine for both."""
    problem = run.problem
    report = budget.pace(f"checking the grid up to t_final = {problem.t_final:g}")
    fine = sample_start(problem, _finer(run.starts[0].layout))
    grid, errors, subgrid_error = Grid(problem, fine), [_distance(run.starts[0], fine)], 0.0
    for segment, count in enumerate(run.counts):
        report(segment / len(run.counts))
        if segment and (layout := run.starts[segment].layout) != run.starts[segment - 1].layout:
            fine = fine.resampled(_finer(layout))
            grid = Grid(problem, fine)
        values, h = fine.values, (run.times[segment + 1] - run.times[segment]) / count
        for _ in range(count):
            values = grid.in_halves(values, h)
            subgrid_error += h * grid.subgrid_error_rate(values)
        fine = grid.state(values)
        errors.append(_distance(run.starts[segment + 1], fine) + subgrid_error)
    return np.minimum(errors, LARGEST_ERROR)


def solve_grid(problem: Problem, tolerance: float, budget: Budget) -> tuple[GridEvolution, Array]:
    """A run, and its error at each of its ``times``. Tightens its own checks until that meets ``tolerance``."""
    strictness, least_momentum = 1.0, 0.0
    for _ in range(_MOST_PASSES):
        run = choose_segments(problem, tolerance / strictness, least_momentum, budget)
        errors = _verify(run, budget)
        if errors.max() <= _ENOUGH * tolerance or tolerance / strictness < _ROUNDING:
            break
        strictness *= min(_MOST_TIGHTENING, _TIGHTENING * errors.max() / tolerance)
        least_momentum = _REFINEMENT * math.pi / run.starts[np.argmax(np.diff(errors))].spacing
    return run, errors
