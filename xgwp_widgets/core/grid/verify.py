"""Running the legs again with a longer box, half the spacing and half the step. The difference is the error."""

import math

import numpy as np
from scipy import fft

from ..checks import Array
from ..inputs.problem import Problem
from ..limits import Budget
from ..samples import GridState
from .evolution import GridEvolution, same_grid
from .legs import choose_legs
from .stepper import Grid, sample_start


def _distance(coarse: GridState, fine: GridState) -> float:
    """It counts what the finer state has lost of its norm, beyond rounding."""
    difference = coarse.resampled(fine.left, fine.spacing, len(fine.x)).values - fine.values
    lost = max(0.0, 1 - fine.cloud()[1].sum() - 1e-11)
    return math.sqrt(np.linalg.norm(difference) ** 2 * fine.spacing + lost)


def _verify(run: GridEvolution, budget: Budget) -> Array:
    """The distance, after each leg, from the same run with a longer box, half the spacing and half the step.

    To it is added the error from detail that is too fine for both.
    """
    problem, fine, errors, hidden = run.problem, run.starts[0], [], [0.0]
    report = budget.pace(f"checking the grid up to t_final = {problem.t_final:g}")
    for leg, count in enumerate(run.counts):
        report(leg / len(run.counts))
        start, end = run.starts[leg], run.starts[leg + 1]
        if leg == 0 or not same_grid(start, run.starts[leg - 1]):
            size = fft.next_fast_len(int(2.5 * len(start.x)))
            layout = start.left - (size / 2 - len(start.x)) * start.spacing / 2, start.spacing / 2, size
            fine = fine.resampled(*layout) if leg else sample_start(problem, *layout)
            grid = Grid(problem, fine)
        if leg == 0:
            errors.append(_distance(start, fine))
        values, h = fine.values, (run.times[leg + 1] - run.times[leg]) / count / 2
        hidden.append(hidden[-1])
        for _ in range(count):
            values = grid.step(grid.step(values, h)[0], h)[0]
            hidden[-1] += 2 * h * grid.hidden_energy(values)
        fine = grid.state(values)
        errors.append(_distance(end, fine))
    return np.minimum(np.add(errors, hidden), 2.0)


def solve_grid(problem: Problem, tolerance: float, budget: Budget) -> tuple[GridEvolution, Array]:
    """A run, and its error at each of its ``times``. Tightens its own checks until that meets ``tolerance``."""
    strictness, least = 1.0, 0.0
    for _ in range(5):
        run = choose_legs(problem, tolerance / strictness, least, budget)
        errors = _verify(run, budget)
        if errors.max() <= 0.7 * tolerance or tolerance / strictness < 1e-11:
            break
        strictness *= min(30.0, 3 * errors.max() / tolerance)
        least = 1.4 * math.pi / run.starts[np.argmax(np.diff(errors))].spacing
    return run, errors
