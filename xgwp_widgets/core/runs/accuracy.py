"""The error of a run: the L2 distance of its ψ from the true one, global phase included."""

import contextlib
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..grid import survey
from ..grid.evolution import GridEvolution
from ..grid.verify import solve_grid
from ..inputs.problem import Problem
from ..limits import Budget
from ..threads import one_thread
from ..xgwp.residual import Residual
from ..xgwp.step_control import evolve, halved
from ..xgwp.stepper import FockEvolution, march
from .measures import projection


def distance(first: Array, second: Array) -> Array:
    """The distance between amplitudes (times, members, N) in one frame, where the second may have more."""
    size = first.shape[-1]
    return np.hypot(
        np.linalg.norm(first - second[..., :size], axis=(1, 2)),
        np.linalg.norm(second[..., size:], axis=(1, 2)),
    )


@dataclass(frozen=True, eq=False)
class Estimate:
    """The distance of a run from a better one, plus the error that this comparison cannot show."""

    times: Array
    rest: Array
    run: FockEvolution | None = None
    reference: FockEvolution | GridEvolution | None = None

    @one_thread
    def at(self, times: Array, budget: Budget, amplitudes: Array | None = None) -> Array:
        # Within a step, take the value at its end: the rest may have arisen at any moment in it.
        rest = self.rest[np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)]
        if self.run is None or self.reference is None:
            return np.maximum(np.interp(times, self.times, self.rest), rest / 2.5)
        a = self.run.at(times, budget) if amplitudes is None else amplitudes
        if isinstance(self.reference, FockEvolution):
            # In two pieces, so that its step is half the run's at any time.
            return np.minimum(2.0, rest + distance(a, self.reference.at(times, budget, pieces=2)))
        frame, squares = self.run.path.at(times), []
        for k, exact in enumerate(self.reference.states(times, budget)):
            b = projection(exact, frame[k], a.shape[-1])
            squares.append(
                np.linalg.norm(a[k] - b) ** 2 + max(0, exact.cloud()[1].sum() - np.linalg.norm(b) ** 2)
            )
        return np.minimum(2.0, rest + np.sqrt(squares))


def larger(size: int) -> int:
    """The basis that checks a basis of this size."""
    return size + min(max(size, 16), 512)


@one_thread
def estimate(problem: Problem, run: FockEvolution, aim: float, budget: Budget) -> Estimate:
    """Compare with a run that has twice the states, half the step and the whole residual.

    If the potential has detail that even this run cannot resolve, compare with the grid instead. If the
    grid is out of reach too, add the bound on that detail, which errs on the safe side.
    """
    path, size = run.path, larger(run.size)
    residual, initial = Residual(problem, size), problem.amplitudes(size)
    if run.residual is None:
        reference = check = evolve(path, residual, initial, 1e-7, False, budget)
    else:
        check = march(path, residual, initial, halved(run.times), budget)
        # Kept at the run's own steps alone. From their midpoints, both would take the same step and err alike.
        reference = FockEvolution(path, residual, run.times, check.amplitudes[::2])
    times, populations = check.times, (abs(check.amplitudes) ** 2).sum(axis=1)
    # A state of level n feels an error in the frame 2n + 1 times as much as the Gaussian does.
    frame_error = np.interp(times, path.times, path.errors) * (populations @ (2 * np.arange(size) + 1))
    rest = frame_error + problem.initial_error + np.linalg.norm(problem.initial[:, size:])
    if problem.series is not None:
        return Estimate(times, rest, run, reference)

    seen = distance(run.at(times, budget), check.amplitudes) + rest
    unseen = survey.unseen(problem, check.clouds())
    if run.residual is not None:  # two runs that were both lost can meet again by accident
        lost = (np.maximum.accumulate(seen) > 0.5) * np.maximum(0.1 - seen, 0)
        rest, seen = rest + lost, seen + lost
    # The promise is that the truth, capped at 0.1, is within three times the estimate. A third of the bound
    # keeps it. That will do unless it would dwarf the error seen, or alone take the run past its aim.
    inflated = seen + unseen / 3
    doubtful = (unseen / 3 > np.maximum(2 * seen, min(5e-5, aim / 4))) & (seen < 0.1 / 3)
    if not doubtful.any() and not seen.max() <= aim < inflated.max():
        return Estimate(times, rest + np.minimum(unseen / 3, np.maximum(0.1 / 3 - seen, 0)), run, reference)
    found, tolerance, share = Estimate(times, rest + unseen, run, reference), 3e-3, budget.share(0.25)
    with contextlib.suppress(ValueError):
        while True:  # until the grid is clearly better than the run that it measures
            exact, errors = solve_grid(problem, tolerance, share)
            measured = Estimate(exact.times, errors / 2 + problem.initial_error, run, exact)
            final = float(measured.at(run.times[-1:], share)[0]) - problem.initial_error
            found = measured
            if errors[-1] < 0.2 * final or tolerance <= max(1e-7, seen.max() / 10):
                break
            tolerance = max(1e-7, min(tolerance / 30, final / 10))
    return found
