"""The positions, momenta and times at which a run is drawn, so that they cover it and resolve it."""

import numpy as np

from ..base.checks import Array
from ..core.trajectory import Trajectory
from ..results.instant import Instant
from ..results.run import Run
from ..solvers.states.state import Quadrature

# All tuned by eye, on the presets.
_UNSEEN = 1e-4  # the probability that may lie off each side
_NEARLY_ROUND = 0.9  # of a ring: a packet that covers this much is drawn all round it
_PER_POINT = 3  # points drawn for each of the solver's own, in x or in time
_FEWEST_POINTS, _FEWEST_TIMES, _MOST_POINTS = 160, 120, 3000
_TIMES_PER_RADIAN, _FEWEST_EVEN_TIMES, _MOST_EVEN_TIMES = 5, 200, 900


def _covering(quadrature: Quadrature, unseen: float = _UNSEEN) -> Array:
    low, high = quadrature.support(unseen * min(1.0, round(quadrature.weights.sum(), 6)))
    first, last = quadrature.points.searchsorted([low, high])
    return np.linspace(low, high, min(max(_PER_POINT * (last - first), _FEWEST_POINTS), _MOST_POINTS))


def is_empty(now: Instant) -> bool:
    """Whether all that could be seen has left the window."""
    return now.run.problem.window is not None and now.quadrature().weights.sum() < 10 * _UNSEEN


def positions(now: Instant, unseen: float = _UNSEEN) -> Array:
    """Evenly spaced x for the density."""
    x = _covering(now.quadrature(), unseen)
    if now.run.problem.period and np.ptp(x) > _NEARLY_ROUND * np.ptp(now.run.visited):
        return np.linspace(*now.run.visited, len(x))
    return x


def momenta(now: Instant) -> Array:
    """Evenly spaced p for the momentum density."""
    return _covering(now.momentum_quadrature())


def trajectory_times(trajectory: Trajectory) -> Array:
    """Times that crowd where the frame changes fastest."""
    steps, problem = trajectory.times, trajectory.problem
    places = np.linspace(0, len(steps) - 1, min(max(_PER_POINT * len(steps), _FEWEST_TIMES), _MOST_POINTS))
    return np.minimum(np.interp(places, np.arange(len(steps)), steps * problem.time), problem.t_final)


def affordable(run: Run, times: Array) -> Array:
    """These evenly spaced scaled times, each moved to a nearby one at which the grid's state costs no step."""
    own = run.solution.times
    nearest = own[abs(own - times[:, None]).argmin(axis=1)]
    return np.where(run.solver.exact & (abs(nearest - times) < (times[1] - times[0]) / 2), nearest, times)


def even_times(run: Run) -> Array:
    """Enough to follow each of the run's oscillations."""
    count = _TIMES_PER_RADIAN * run.trajectory.frames.angle[-1] if run.trajectory else _MOST_EVEN_TIMES / 2
    return np.linspace(0, run.problem.t_final, int(np.clip(count, _FEWEST_EVEN_TIMES, _MOST_EVEN_TIMES)))


def binned(now: Instant, x: Array) -> Array:
    """The probability in cells centred on evenly spaced x. A narrow packet cannot slip between them."""
    edges, points = np.append(x, 2 * x[-1] - x[-2]) - (x[1] - x[0]) / 2, positions(now)
    return np.diff(np.interp(edges, points, np.cumsum(now.density(points)) * (points[1] - points[0])))
