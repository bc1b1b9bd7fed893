"""What has left a window, by its side and by the curve on which it left.

The total is known at any time from the norm. The current through each edge says how it is shared, and is sampled
more closely wherever its integral does not account for the total.
"""

import math

import numpy as np

from ..base.checks import Array
from ..solvers.states.elements import ElementState
from ..solvers.states.measures import points_between
from ..solvers.survey.start import Start
from .run import Run

SIDES = "left", "right"
# Tuned on barriers and crossings.
_MOST_HALVINGS, _LEAST_ERROR = 5, 1e-5
# The share of the run's error that any one interval may be off by, beyond its own part of that.
_SPREAD = 0.01
_SEEN = 0.5  # of a loss: if this much of it shows in one channel and none in another, all of it went there


def outflow(run: Run, times: Array) -> Array:
    """The probability that has left by these scaled times, with the axes (time, side, curve)."""
    from scipy.interpolate import CubicSpline  # slow to import

    error = max(run.solution.largest_error(run.budget()), _LEAST_ERROR)
    known = np.union1d(run.solution.times, times)
    known = known[np.diff(known, prepend=-np.inf) > 1e-9 * known[-1]]
    samples = _currents(run, known)
    for halvings_left in reversed(range(_MOST_HALVINGS + 1)):
        lost = -np.diff(samples[:, 0])
        passed = np.diff(CubicSpline(known, samples[:, 1:]).antiderivative()(known), axis=0)
        unseen, sizes = lost - passed.sum(axis=1), abs(passed).sum(axis=1)
        allowed = error * (_SPREAD + abs(lost))
        shared = (sizes - abs(passed).max(axis=1) > allowed) | (sizes < _SEEN * abs(lost))
        if not (halvings_left and (rough := shared & (abs(unseen) > allowed)).any()):
            break
        middles = (known[:-1] + known[1:])[rough] / 2
        samples = np.insert(samples, places := np.flatnonzero(rough) + 1, _currents(run, middles), axis=0)
        known = np.insert(known, places, middles)
    # A loss that no current shows is not through an edge: a wall that jumped has cut it off.
    passed += abs(passed) * np.clip(unseen / (sizes + 1e-300), -1, 1 / _SEEN)[:, None]
    totals = np.cumsum(np.vstack([_outside_at_first(run, 1 - samples[0, 0]), passed]), axis=0)
    found = np.array([np.interp(times, known, channel) for channel in totals.T]).T
    return found.clip(0).reshape(len(times), len(SIDES), -1)


def _currents(run: Run, times: Array) -> Array:
    """For each time: the norm, and then the outward current on each side and curve."""
    rows, report = list[Array](), run.budget().pace("following what leaves the window")
    for state in run.states(times):
        assert isinstance(state, ElementState) and run.problem.window
        report(len(rows) / len(times))
        function = state.function
        edges = np.clip(run.problem.window, function.edges[0] - 1, function.edges[-1] + 1)
        current = (function(edges).conj() * function.slope()(edges)).imag.sum(axis=0) * [-1, 1]
        rows.append(np.append(np.linalg.norm(function.coefficients) ** 2, current.T))
    return np.array(rows)


def _outside_at_first(run: Run, total: float) -> Array:
    assert run.problem.window
    start, (low, high), shares = Start.of(run.problem), run.problem.window, []
    for ends in (-math.inf, low), (high, math.inf):
        x, weights = points_between(start.state, *ends)
        inside = start.scan.within_walls(x).T
        shares.append(
            (abs(start.psi(x)) ** 2).sum(axis=0) * inside @ weights if len(x) else np.zeros(len(inside))
        )
    found = np.concatenate(shares)
    return found * min(max(total, 0) / (found.sum() + 1e-300), 1 / _SEEN)
