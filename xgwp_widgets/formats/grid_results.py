"""Results on the grid in formats 1 and 2, which hold the working arrays of four solvers. Each is read as states."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft, special

from ..base import checks
from ..base.checks import Array
from ..base.limits import Budget
from ..base.piecewise import Piecewise, checked_piecewise, gauss_points
from ..io.archive import Archive
from ..solvers.grid.saved import OnElements, Restored
from ..solvers.interface import Solution, Solver, StepErrors
from ..solvers.settings import Settings
from ..solvers.states.initial import boosted
from ..solvers.states.state import Quadrature
from ..solvers.survey.survey import Survey
from ..system.plane import PlaneProblem
from ..system.problem import Problem

#: The first format in which a result on the grid holds states.
STATES_VERSION = 3

_LEAST_POINTS, _MOST_MARGIN = 16, 100
_SPACINGS, _POINTS = 4, 28  # derived: an element of this many spacings holds any wave of a grid, to rounding
_GUARD_BAND = math.pi * (1 - 1 / 1.6)  # for each sample of the margin
_WALL_SCAN, _HALVINGS = 4096, 52


def is_old(solver: Solver, problem: Problem, archive: Archive) -> bool:
    return (
        solver.exact and archive.header["version"] < STATES_VERSION and not isinstance(problem, PlaneProblem)
    )


def restore(
    grid: Solver, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
) -> Solution:
    readers = {"fft": _on_even_grids, "modes": _on_gauss_points, "gliding": _between_walls}
    name = checks.choice("solver", archive.header.get("solver", "fft"), ["elements", *readers])
    if name == "elements":
        return _InClosedForm(grid, problem, basis_size, errors, archive)
    stored = list(readers[name](problem, errors.times, archive))
    # Such a run began with a level, and not with its amplitudes.
    if name != "fft" and problem.initial_error > errors.errors[0]:
        first = Piecewise(stored[0].edges, stored[0].coefficients[:, problem.curve])
        problem = problem.from_levels(boosted(first, -problem.p0))
    return Restored(grid, problem, settings, basis_size, errors, errors.times, stored)


def _on_even_grids(problem: Problem, times: Array, archive: Archive) -> Iterator[Piecewise]:
    lefts, spacings, points = archive.take("grid_layout", len(times), 3).T
    if spacings.min() <= 0 or points.min() < _LEAST_POINTS:
        raise ValueError("the grids must have points")
    ends = np.cumsum(points.astype(int))
    rows = archive.take("grid_values", len(problem.initial) * problem.curves, ends[-1], dtype=complex)
    return map(
        _band_limited, lefts, spacings, np.split(rows.reshape(-1, problem.curves, ends[-1]), ends[:-1], -1)
    )


def _band_limited(left: float, spacing: float, values: Array) -> Piecewise:
    """The periodic function through these values."""
    count = values.shape[-1]
    edges = left + spacing * np.arange(0, count + _SPACINGS - 1, _SPACINGS)
    k = 2 * np.pi * fft.fftfreq(count, spacing)
    shifts = np.exp(1j * np.outer(gauss_points(edges[:2] - left, _POINTS)[0], k))
    samples = fft.ifft(fft.fft(values)[..., None, :] * shifts)[..., ::_SPACINGS][..., : len(edges) - 1]
    return Piecewise.through(edges, samples.swapaxes(-1, -2), _POINTS - 1).cut(
        left, left + spacing * (count - 1)
    )


def _on_gauss_points(problem: Problem, times: Array, archive: Archive) -> Iterator[Piecewise]:
    """Their squares are probabilities."""
    edges = archive.take("element_edges", -1)
    values = archive.take("point_values", len(times), len(problem.initial), problem.curves, -1, dtype=complex)
    values = checked_piecewise(edges, values.reshape(*values.shape[:3], len(edges) - 1, -1)).coefficients
    roots = np.sqrt(gauss_points(edges, count := values.shape[-1])[1])
    return (Piecewise.through(edges, own / roots, count - 1) for own in values)


def _between_walls(problem: Problem, times: Array, archive: Archive) -> Iterator[Piecewise]:
    """Even points from wall to wall, or to the ``reach`` where no wall comes first. ψ is odd about both ends."""
    reach, centre = archive.take("reach", 2), problem.x0
    stored = archive.take("point_values", len(times), len(problem.initial), -1, dtype=complex)
    if not reach[0] < centre < reach[1] or stored.shape[-1] < _LEAST_POINTS:
        raise ValueError("reach must hold the start, and the box must have points")
    zero, ends = np.zeros((stored.shape[1], 1)), reach
    for t, values in zip(times, stored, strict=True):
        low, high = ends = _walls(problem, t, centre, reach)
        centre, spacing = ends.mean(), (high - low) / (values.shape[-1] + 1)
        odd = np.hstack([zero, values, zero, -values[:, ::-1]]) / math.sqrt(spacing)
        yield _band_limited(low, spacing, odd[:, None]).cut(low, high)


def _walls(problem: Problem, t: float, centre: float, reach: Array) -> Array:
    """The ends of the open stretch that is nearest to the centre."""
    x = np.union1d(np.linspace(reach[0], reach[1], _WALL_SCAN), centre)
    blocked = np.isposinf(problem.values(x, t))
    inside = np.where(blocked, np.inf, abs(x - centre)).argmin()
    walls = np.flatnonzero(blocked)
    beyond = np.array([walls[walls < inside].max(initial=0), walls[walls > inside].min(initial=len(x) - 1)])
    wall, free = x[beyond], x[beyond + np.array([1, -1]) * blocked[beyond]]
    for _ in range(_HALVINGS):
        within = np.isposinf(problem.values(middle := (free + wall) / 2, t))
        free, wall = np.where(within, free, middle), np.where(within, middle, wall)
    return free


class _InClosedForm(OnElements):
    """A sum over modes, or samples of a band-limited signal, or the first on some of the elements of the second."""

    def __init__(
        self, grid: Solver, problem: Problem, basis_size: int, errors: StepErrors, archive: Archive
    ) -> None:
        members, self._modes, self._samples = len(problem.initial), None, None
        if "stepping" in archive:
            edges = archive.take("element_edges", -1)
            shapes = archive.take("step_shapes", -1, members, len(edges) - 1, -1, dtype=complex)
            self._samples = checked_piecewise(edges, shapes)
            self._energy, self._step, _, margin = archive.take("stepping", 4)
            steps = problem.duration / checks.positive("the step", self._step) + 2 * margin + 0.5
            if not 1 <= margin <= _MOST_MARGIN or abs(steps - len(shapes)) > 1:
                raise ValueError("the steps must cover the run")
            self._margin = int(margin)
        if "mode_edges" in archive or not self._samples:
            edges = archive.take("mode_edges" if self._samples else "element_edges", -1)
            self._energies = archive.take("mode_energies", -1)
            self._modes = checked_piecewise(
                edges, archive.take("mode_shapes", len(self._energies), len(edges) - 1, -1)
            )
            self._amplitudes = archive.take("mode_amplitudes", members, len(self._energies), dtype=complex)
        super().__init__(grid, problem, basis_size, errors)
        if not self._samples and Survey(problem).confines():
            self.levels = Quadrature(self._energies, (abs(self._amplitudes) ** 2).sum(axis=0))

    def functions(self, times: Array, budget: Budget) -> Iterator[Piecewise]:
        return map(self._at, times)

    def _at(self, t: float) -> Piecewise:
        modes, samples = self._modes, self._samples
        if modes:
            bound = np.tensordot(self._amplitudes * np.exp(-1j * t * self._energies), modes.coefficients, 1)
            if not samples:
                return Piecewise(modes.edges, bound[:, None])
        assert samples
        rest = self._interpolated(samples.coefficients, t)
        if modes:
            first = samples.edges.searchsorted(modes.edges[0])
            rest[:, first : first + bound.shape[1]] += bound
        return Piecewise(samples.edges, rest[:, None])

    def _interpolated(self, samples: Array, t: float) -> Array:
        """By Shannon's formula under a Kaiser window. The samples begin a margin before t = 0, and keep their norm."""
        margin, place = self._margin, t / self._step + self._margin
        first = min(int(place), len(samples) - margin - 1) - margin + 1
        offsets = place - first - np.arange(2 * margin)
        window = special.i0(_GUARD_BAND * np.sqrt(np.maximum(margin**2 - offsets**2, 0)))
        found = np.tensordot(np.sinc(offsets) * window, samples[first : first + 2 * margin], 1)
        return found * (
            np.exp(-1j * self._energy * t) * np.linalg.norm(samples[margin]) / np.linalg.norm(found)
        )
