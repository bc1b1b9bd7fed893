"""The potential on one grid: cut off at walls, and smoothed so that a feature between the points keeps its area."""

import math

import numpy as np

from ...base.checks import Array, Numbers
from ...system.fences import crosses_jump
from ...system.problem import Problem
from .. import subgrid
from ..states.grid import GridState
from ..states.state import Quadrature

# Tuned on the sweep.
_OCCUPIED, _TAIL = 1e-14, 0.01  # the packet's range of U: over points with this weight, less these tails
_CEILING, _FLOOR = 4, 1e8  # U is cut off this many top kinetic energies above that range, and this far below
_SCANS = 32  # of a potential that changes: so many in the run, and one more between any two fences


class SampledPotential:
    """Called with times, it gives matrices with the last axes (point, curve, curve).

    Attributes
    ----------
    detail
        The square of what each curve holds at the scale of the spacing, with the axes (point, curve).
    undefined
        The points at which it has been NaN.
    """

    def __init__(self, problem: Problem, state: GridState, t: float, top_kinetic: float) -> None:
        self._problem, self._layout, self._matrices = problem, state.layout, problem.matrices_on(state.x)
        weights, u = state.quadrature().weights, self._matrices(t)
        self.undefined = np.isnan(u).any(axis=(1, 2))
        own = u.diagonal(axis1=1, axis2=2)
        ranges = [found for curve in own.T if (found := _range_of(curve, weights))] or [(0.0, 0.0)]
        # Walls are cut off far above any energy that the grid holds. Higher, they would only scramble phases.
        self._headroom, self._lengths = _CEILING * top_kinetic, _stretch_lengths(problem)
        self._ceiling = max(high for _, high in ranges) + self._headroom
        self._floor = min(low for low, _ in ranges) - _FLOOR
        self._highest = np.where(np.eye(problem.curves), self._ceiling, _FLOOR)
        self._lowest = np.where(np.eye(problem.curves), self._floor, -_FLOOR)
        self._peak = int(weights.argmax())
        self._under_peak = u[self._peak].diagonal()
        self.detail = self._energy = np.zeros(own.shape)
        self._correction: Array | float = 0.0
        self._drift, self._stretch = self.detail, self._stretch_of(t)
        self._rescans = problem.driven and problem.detail_moves
        if not problem.smooth:
            self._correction = self._scan(t)

    def __call__(self, t: Numbers) -> Array:
        u = self._matrices(t)
        if self._problem.driven and np.isnan(u).any():
            self.undefined = self.undefined | np.isnan(u).reshape(-1, *u.shape[-3:]).any(axis=(0, 2, 3))
        return self._cut_off(u, u, t) + self._correction

    def _cut_off(self, u: Array, on_grid: Array, t: Numbers) -> Array:
        """The ceiling rises if the ground under the packet does, and during a kick too brief to act as a wall."""
        highest, lowest = self._highest, self._lowest
        if self._problem.driven:
            rises = on_grid[..., self._peak, :, :].diagonal(axis1=-2, axis2=-1) - self._under_peak
            lengths = self._lengths[self._problem.fences[1:-1].searchsorted(t)]
            # The largest kick that the grid can hold turns the phase by π from each point to the next.
            brief = max(0.0, math.pi * self._layout.points / np.min(lengths) - self._headroom)
            highest = highest + np.max(rises, initial=0.0, where=np.isfinite(rises)) + brief
            lowest = lowest - brief
        return np.maximum(np.fmin(u, highest), lowest)

    def _scan(self, t: float) -> Array:
        """What smoothing adds to the values at the points."""
        problem, on_grid = self._problem, self._matrices(t)
        x, halvings = subgrid.finer_points(self._layout, problem.steady)
        fine, plain = self._cut_off(problem.matrices_on(x)(t), on_grid, t), self._cut_off(on_grid, on_grid, t)
        smooth, energy = plain.copy(), np.zeros(plain.shape)
        for i, j in zip(*np.triu_indices(problem.curves), strict=True):
            if i == j or fine[:, i, j].any():
                found = subgrid.smoothed(fine[:, i, j], self._layout.spacing, halvings)
                smooth[:, i, j], energy[:, i, j] = smooth[:, j, i], energy[:, j, i] = found
        self._energy = energy.sum(axis=2)
        self.detail = np.array(
            [subgrid.finest_detail(own) ** 2 for own in smooth.diagonal(axis1=1, axis2=2).T]
        ).T
        return smooth - plain

    def _stretch_of(self, t: float) -> tuple[int, int]:
        return int(self._problem.fences.searchsorted(t)), int(_SCANS * t / self._problem.duration)

    def error_rate(self, weights: Array, t: float) -> float:
        """For these probabilities by (point, curve). Smoothing that has gone out of date counts in full."""
        if self._rescans and self._stretch != (stretch := self._stretch_of(t)):
            self._stretch, self._drift = stretch, ((self._scan(t) - self._correction) ** 2).sum(axis=2)
        return float(np.vdot(weights, self._energy)) + math.sqrt(np.vdot(weights, self._drift))


def _stretch_lengths(problem: Problem) -> Array:
    """Between fences. Infinite for one that only crosses a jump in time, where nothing happens."""
    fences = problem.fences
    return np.where(crosses_jump(fences[:-1], fences[1:], problem.duration), np.inf, np.diff(fences))


def _range_of(u: Array, weights: Array) -> tuple[float, float] | None:
    if not (occupied := np.isfinite(u) & (weights > _OCCUPIED * weights.sum())).any():
        return None
    order = np.argsort(u[occupied])
    return Quadrature(u[occupied][order], weights[occupied][order]).support(_TAIL * weights.sum())
