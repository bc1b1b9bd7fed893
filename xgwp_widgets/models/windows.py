"""Where to look at a run: points and times that cover it and resolve it, for plots."""

import numpy as np

from ..core.checks import Array
from ..core.runs.measures import State, density, energy_ceiling, mean_energy
from ..core.runs.result import Result
from ..core.samples import support
from ..core.xgwp.state import initial_state


def _covering(points: Array, weights: Array) -> Array:
    low, high = support(points, weights, 1e-4)
    return np.linspace(low, high, int(min(max(3 * (high - low) / (points[1] - points[0]), 160), 3000)))


def positions(run: Result, t: float) -> Array:
    """Evenly spaced x for the density at one time."""
    return _covering(*run._state(t).cloud()) * run._problem.length


def momenta(run: Result, t: float) -> Array:
    """Evenly spaced p for the momentum density at one time."""
    return _covering(*run._state(t).momentum_cloud()) / run._problem.length


def visited(run: Result) -> tuple[float, float]:
    """The stretch of x that the packet visits in the whole run."""
    lows, highs = zip(*(support(cloud.x, cloud.weights, 1e-3) for cloud in run._clouds), strict=True)
    return min(lows) * run._problem.length, max(highs) * run._problem.length


def path_times(run: Result) -> Array:
    """Times that crowd where the frame changes fastest."""
    steps = run._path.times * run._problem.time
    places = np.linspace(0, len(steps) - 1, int(np.clip(3 * len(steps), 120, 3000)))
    return np.minimum(np.interp(places, np.arange(len(steps)), steps), run.t_final)


def binned(run: Result, x: Array, t: Array) -> Array:
    """The probability in cells centred on evenly spaced x, at each t. A narrow packet cannot slip between them."""
    edges = (np.append(x, 2 * x[-1] - x[-2]) - (x[1] - x[0]) / 2) / run._problem.length

    def measure(state: State, _: float) -> Array:
        points = _covering(*state.cloud())
        below = np.cumsum(density(state, points)) * (points[1] - points[0])
        return np.diff(np.interp(edges, points, below))

    return np.asarray(run._each(t, measure))


def start_energy(run: Result) -> float:
    problem = run._problem
    return mean_energy(initial_state(problem), problem, energy_ceiling(problem)) * problem.energy
