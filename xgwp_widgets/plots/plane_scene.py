"""What the pictures of one run in the plane share: where it goes, how dense it gets, and ψ on a mesh of pixels."""

import math
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..base.checks import Array
from ..results.plane_result import plane_run_of
from ..results.plane_run import PlaneRun
from ..results.result import Result
from ..solvers.states.plane import PlaneState

_SAMPLE_TIMES = 17  # at which the packet's extent and peak are measured
_UNVISITED, _UNDRAWN = 2e-3, 1e-5  # the probability that may lie off each side of the stage, and of the image
_PRESENT = 0.05  # the probability that must be left for a moment to count
_PIXELS_UP, _FEWEST_PIXELS, _MOST_PIXELS = 260, 64, 176  # for the whole run's height, and across one image
_COARSER = 5  # every so many pixels show how fast the phase turns
_MOST_KEPT = 1000  # pairs of marginal densities

#: Points along one axis, and the density of that coordinate alone.
Marginal = tuple[Array, Array]


class Snapshot(NamedTuple):
    """ψ with the axes (surface, x, y), in the run's units."""

    x: Array
    y: Array
    psi: Array
    density: Array
    state: PlaneState
    lengths: Array

    def turn_per_pixel(self) -> float:
        """The typical change of phase from one pixel to the next, from a step too short to miss a whole turn."""
        x, y = (own[::_COARSER] / length for own, length in zip((self.x, self.y), self.lengths, strict=True))
        here, (dx, dy) = self.state.psi(x, y[None]), 1 / self.state.band
        weights, turns = abs(here) ** 2 + 1e-300, []
        for there, step, pixel in (
            (self.state.psi(x + dx, y[None]), dx, x[1] - x[0]),
            (self.state.psi(x, y[None] + dy), dy, y[1] - y[0]),
        ):
            turn = math.sqrt(np.average(np.angle(there * here.conj()) ** 2, weights=weights))
            turns.append(turn / step * pixel / _COARSER)
        return max(turns)


def _pixels(low: float, high: float, size: float) -> Array:
    count = int(np.clip((high - low) / size, _FEWEST_PIXELS, _MOST_PIXELS))
    return np.linspace(low, max(high, low + size), count)


class Scene:
    """In the run's units.

    Attributes
    ----------
    visited
        The range of each axis that the packet visits.
    peaks
        The lowest and the highest of the density's peak over the run.
    ground
        The range of the potential beneath the packet.
    """

    def __init__(self, run: PlaneRun) -> None:
        self._run, problem, steps = run, run.problem, run.solution.times
        self._marginals: dict[float, tuple[Marginal, Marginal]] = {}
        times = steps[np.unique(np.linspace(0, len(steps) - 1, _SAMPLE_TIMES).round().astype(int))]
        reaches, peaks, heights = list[Array](), [], []
        states = run.states_at(np.minimum(times * problem.time, problem.t_final))
        for time, state in zip(times, states, strict=True):
            cells = state.glance
            weights = cells.weights
            if weights.sum() > _PRESENT or not reaches:
                reaches.append(state.reach(_UNVISITED))
                peaks.append(weights.max() / cells.area / problem.lengths.prod())
                under = np.nonzero(weights[::2, ::2] >= weights[::2, ::2].max() / 50)
                x, y = (np.broadcast_to(own, weights.shape)[::2, ::2][under] for own in (cells.x, cells.y))
                heights.append(np.fmin.reduce([surface(x, y, time) + 0 * x for surface in problem.surfaces]))
        lowest, highest = np.min(reaches, axis=0)[:, 0], np.max(reaches, axis=0)[:, 1]
        self.visited = np.c_[lowest, highest] * problem.lengths[:, None]
        self.peaks, u = (min(peaks), max(peaks)), np.concatenate(heights) * problem.energy
        u = np.append(u[np.isfinite(u)], heights[0].min() * problem.energy)
        self.ground = np.percentile(u, [0, 99.5])

    def snapshots(self, t: Array) -> Iterator[Snapshot]:
        """Each covers the packet alone, so that a small one still has its pixels."""
        lengths, pixel = self._run.problem.lengths, np.diff(self.visited).min() / _PIXELS_UP
        for time, state in zip(t.tolist(), self._run.states_at(t), strict=True):
            x, y = (_pixels(low, high, pixel) for low, high in state.reach(_UNDRAWN) * lengths[:, None])
            psi = state.psi(x / lengths[0], y[None] / lengths[1]) / math.sqrt(lengths.prod())
            density = (psi.real**2 + psi.imag**2).sum(axis=0)
            if len(self._marginals) > _MOST_KEPT:
                self._marginals = {}
            self._marginals[time] = (
                (x, density.sum(axis=1) * (y[1] - y[0])),
                (y, density.sum(axis=0) * (x[1] - x[0])),
            )
            yield Snapshot(x, y, psi, density, state, lengths)

    def marginals(self, t: Array) -> list[tuple[Marginal, Marginal]]:
        """Most are already known, from the snapshots that the stage has drawn."""
        found = {time: self._marginals.get(time) for time in t.tolist()}
        missing = np.array([time for time, known in found.items() if known is None])
        for time, _ in zip(missing.tolist(), self.snapshots(missing), strict=True):
            found[time] = self._marginals[time]
        return [own for time in t.tolist() if (own := found[time])]


_scenes: "WeakKeyDictionary[Result, Scene]" = WeakKeyDictionary()


def scene_of(result: Result) -> Scene:
    if result not in _scenes:
        _scenes[result] = Scene(plane_run_of(result))
    return _scenes[result]
