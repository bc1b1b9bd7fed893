"""Where to look at a run: points and times that cover it and resolve it, for plots."""

import dataclasses

import numpy as np
from numpy.typing import ArrayLike

from . import states
from .checks import Array, frozen
from .result import Result


def _covering(points: Array, weights: Array) -> Array:
    low, high = states.support(points, weights, 1e-4)
    return np.linspace(low, high, int(min(max(3 * (high - low) / (points[1] - points[0]), 160), 3000)))


def positions(run: Result, t: float) -> Array:
    """Evenly spaced x for the density at one time."""
    return _covering(*run._state(t).cloud()) * run._problem.length


def momenta(run: Result, t: float) -> Array:
    """Evenly spaced p for the momentum density at one time."""
    return _covering(*run._state(t).momentum_cloud()) / run._problem.length


def visited(run: Result) -> tuple[float, float]:
    """The stretch of x that the packet visits in the whole run."""
    lows, highs = zip(*(states.support(cloud.x, cloud.weights, 1e-3) for cloud in run._clouds), strict=True)
    return min(lows) * run._problem.length, max(highs) * run._problem.length


def path_times(run: Result) -> Array:
    """Times that crowd where the frame changes fastest."""
    steps = run._path.times * run._problem.time
    places = np.linspace(0, len(steps) - 1, int(np.clip(3 * len(steps), 120, 3000)))
    return np.minimum(np.interp(places, np.arange(len(steps)), steps), run.t_final)


def at(run: Result, times: ArrayLike) -> Result:
    """The same run with other output times."""
    other = dataclasses.replace(run, times=frozen(np.array(times, float, ndmin=1)))
    vars(other).update(
        {name: value for name, value in vars(run).items() if name in ("_path", "_estimate", "_latest")}
    )
    return other


def resolved(run: Result) -> Result:
    """The same run with enough even output times to follow each of its oscillations."""
    if "_resolved" not in vars(run):
        count = int(np.clip(5 * run._path.nodes.angle[-1], 200, 900))
        vars(run)["_resolved"] = at(run, np.linspace(0, run.t_final, count))
    return vars(run)["_resolved"]  # type: ignore[no-any-return]


def binned(run: Result, x: Array, t: Array) -> Array:
    """The probability in cells centred on evenly spaced x, at each t. A narrow packet cannot slip between them."""
    edges = (np.append(x, 2 * x[-1] - x[-2]) - (x[1] - x[0]) / 2) / run._problem.length

    def measure(state: states.State, _: float) -> Array:
        points = _covering(*state.cloud())
        return np.diff(np.interp(edges, points, np.cumsum((abs(state.psi(points)) ** 2).sum(axis=0)))) * (
            points[1] - points[0]
        )

    return run._each(t, measure)  # type: ignore[no-any-return]


def start_energy(run: Result) -> float:
    return states.energy(states.initial_state(run._problem), run._problem) * run._problem.energy
