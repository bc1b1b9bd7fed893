"""Running the segments again with a longer box, closer points and shorter steps. The difference is the error."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.limits import Budget
from ...base.warnings import CONVERGED
from ...system.problem import Problem
from ..absorber import FIRST_LENGTH, HOPELESS, LONGER, Outflow, depth_of
from ..interface import LARGEST_ERROR
from ..states.grid import GridState, Layout
from .evolution import GridEvolution
from .segments import choose_segments
from .stepper import Grid, sample_start, thrift

_ROUNDING = 1e-11  # derived: what a long run loses of its norm, and the least error that it can reach
_ROUNDING_PER_STEP = 1e-14  # derived: that of the transforms and kicks in a step
# Tuned on the sweep.
_CLOSER, _MORE_BOX, _MORE_STEPS = 0.7, 0.2, 1.5  # in the check: the spacing, the box's growth, and the steps
_SEEN = 0.8  # derived: the share of a fourth-order error by which the check then differs
_ENOUGH = 0.7  # the share of the tolerance that the error must meet
_MOST_PASSES = 5
_FAR_TOO_LARGE = 5  # an error, over the tolerance that the steps were chosen for
_TIGHTENING, _MOST_TIGHTENING = 3, 30.0  # of the next pass: this many times the excess, up to the second
_REFINEMENT = 1.4  # of the spacing, over that of the segment which gathered the most error


class Checked(NamedTuple):
    """``errors`` are at the run's times. Of them, ``returned`` is from what the absorber should have left alone."""

    run: GridEvolution
    errors: Array
    returned: float
    hindrance: str


def _distance(problem: Problem, coarse: GridState, fine: GridState, steps: int = 0) -> float:
    """Within the window. Without one, it counts what the finer state has lost of its norm, beyond rounding."""
    difference = coarse.resampled(fine.layout).values - fine.values
    if problem.window:
        return float(np.linalg.norm(difference * (depth_of(problem, fine.x) < fine.spacing))) * math.sqrt(
            fine.spacing
        )
    lost = max(0.0, 1 - fine.quadrature().weights.sum() - max(_ROUNDING, _ROUNDING_PER_STEP * steps))
    return math.sqrt(np.linalg.norm(difference) ** 2 * fine.spacing + lost)


def _finer(layout: Layout, problem: Problem, absorber: float) -> Layout:
    """Where it reaches beyond a window, it also has room for its longer absorber."""
    points = fft.next_fast_len(int((1 + _MORE_BOX * thrift(layout.points)) * layout.points / _CLOSER))
    spacing, ends = _CLOSER * layout.spacing, layout.left + layout.spacing * np.array([0, layout.points])
    left = ends.mean() - points * spacing / 2
    if problem.window:
        more = np.minimum(depth_of(problem, ends), absorber) * (1 - 1 / LONGER)
        left, points = left - more[0], fft.next_fast_len(points + int(more.sum() / spacing))
    return Layout(left, spacing, points)


def _verify(run: GridEvolution, tolerance: float, budget: Budget) -> Checked:
    """The distance from the finer run after each segment, plus the error from what both get wrong alike."""
    problem, absorber = run.problem, LONGER * run.absorber
    report = budget.pace(f"checking the grid up to t_final = {problem.t_final:g}")
    fine, outflow = sample_start(problem, _finer(run.starts[0].layout, problem, absorber)), Outflow(problem)
    grid, errors, subgrid_error = (
        Grid(problem, fine, 0.0, absorber),
        [_distance(problem, run.starts[0], fine)],
        0.0,
    )
    counts = np.ceil(_MORE_STEPS * run.counts).astype(int)
    for segment, (begin, count) in enumerate(zip(run.times, counts, strict=False)):
        report(segment / len(run.counts))
        if segment and (layout := run.starts[segment].layout) != run.starts[segment - 1].layout:
            fine = fine.resampled(_finer(layout, problem, absorber))
            grid = Grid(problem, fine, begin, absorber)
        values, h, root = fine.values, (run.times[segment + 1] - begin) / count, math.sqrt(fine.spacing)
        for k, (after, _) in enumerate(grid.steps(values, begin, h, count)):
            before, values, t = values, after, begin + k * h
            subgrid_error += h * grid.subgrid_error_rate(values, t + h / 2)
            if problem.window:
                outflow.record(t + h, grid.x, grid.damping, root * before, root * values)
        fine = grid.state(values)
        seen = _distance(problem, run.starts[segment + 1], fine, counts[: segment + 1].sum())
        errors.append(seen / _SEEN + subgrid_error)
    returned, words = outflow.returns(run.times, tolerance / 10, max(errors))
    return Checked(run, np.minimum(errors + returned, LARGEST_ERROR), returned[-1], words)


def _absorber_at_fault(found: Checked, aimed_at: float) -> bool:
    """Steps and spacing never miss their aim by far, so an error like that comes from what was absorbed."""
    if found.run.problem.window is None:
        return False
    absorbed = 1 - found.run.starts[-1].quadrature().weights.sum()
    return bool(_FAR_TOO_LARGE * aimed_at < found.errors.max() < math.sqrt(max(absorbed, 0)))


def solve_grid(problem: Problem, tolerance: float, budget: Budget, settles: bool = False) -> Checked:
    """It tightens its own checks until the error meets ``tolerance``."""
    strictness, least_momentum, absorber = 1.0, 0.0, FIRST_LENGTH
    for _ in range(_MOST_PASSES):
        found = _verify(
            choose_segments(problem, tolerance / strictness, least_momentum, absorber, budget),
            tolerance,
            budget,
        )
        run, errors, returned, _ = found
        if errors.max() <= _ENOUGH * tolerance or tolerance / strictness < _ROUNDING or returned > HOPELESS:
            break
        hurried = settles and budget.spent > budget.patience
        if hurried and errors.max() < CONVERGED:
            break
        if _absorber_at_fault(found, tolerance / strictness):
            if hurried:
                tolerance = max(tolerance, CONVERGED / _FAR_TOO_LARGE)
            absorber *= LONGER**2
            continue
        strictness *= min(_MOST_TIGHTENING, _TIGHTENING * errors.max() / tolerance)
        least_momentum = _REFINEMENT * math.pi / run.starts[np.argmax(np.diff(errors))].spacing
        absorber *= LONGER
    return found
