"""A state in the plane, in the moving basis or on the grid, and what is measured on it. All is in scaled units."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...base import hermite
from ...base.checks import Array
from ...base.lazy import lazy
from ...core_plane.wave_function import WaveFunction
from ...system.plane import PlaneProblem
from ..spaces.edges import Heights, abrupt, at_time, averaged, on_points
from ..spaces.lattice import Lattice, Line, inside
from .state import Quadrature

FINE = 360  # cells along each axis, at least, for a function that may jump
_GLANCE, _BEYOND_TURNING = 45, 2.5  # cells along each mode for a picture, and their reach past its last state
_EMPTY = 1e-14  # of the probability
_START_REACH = 11  # widths, beyond which the start is below 1e-13 of its peak
_NUDGE = 1e-4  # radians of the fastest wave, for a derivative


@dataclass(frozen=True, eq=False)
class Cells:
    """Equal cells that resolve the density: a column of x, one or more rows of y, and ψ there by surface.

    The columns of ``sides`` span one cell.
    """

    x: Array
    y: Array
    psi: Array
    sides: Array

    @property
    def area(self) -> float:
        return float(self.sides[0, 0] * self.sides[1, 1])

    @lazy
    def weights(self) -> Array:
        """The probability in each."""
        return (self.psi.real**2 + self.psi.imag**2).sum(axis=0, dtype=float) * self.area

    def means_of(self, function: Heights) -> Array:
        """Its mean over each cell. It is not finite where the function is not."""
        values = on_points(function, self.x, self.y)
        finite = np.nan_to_num(values, posinf=0, neginf=0)
        rough = abrupt(finite, 1e-9 * abs(finite).max()) & (self.weights > _EMPTY)
        return averaged(function, self.x, self.y, self.sides, values, rough)


class PlaneState(ABC):
    @abstractmethod
    def psi(self, x: Array, y: Array) -> Array:
        """With the axes (surface, x, y). x is flat, and y is one row for all x, or a column with one y for each."""

    @abstractmethod
    def cells(self, least: int = 0) -> Cells:
        """With ``least``, they are finer than the density needs, and at least so many along each axis."""

    @abstractmethod
    def lines(self) -> Lattice:
        """They hold ψ, and resolve it but for a phase in x alone and another in y alone."""

    @property
    @abstractmethod
    def band(self) -> Array:
        """The largest wave number in x and in y."""

    @property
    @abstractmethod
    def glance(self) -> Cells:
        """Rougher cells, which will do for a picture."""

    def reach(self, neglect: float) -> Array:
        """For each axis, the range that leaves out at most this probability on each side."""
        cells = self.glance
        weights = cells.weights
        y, up = cells.y.ravel(), weights.ravel() if len(cells.y) > 1 else weights.sum(axis=0)
        order = y.argsort()
        along = Quadrature(cells.x[:, 0], weights.sum(axis=1)), Quadrature(y[order], up[order])
        return np.array([own.support(neglect * weights.sum()) for own in along])


@dataclass(frozen=True, eq=False)
class InBasis(PlaneState):
    wave: WaveFunction

    def psi(self, x: Array, y: Array) -> Array:
        return self.wave.psi(x, y)[None]

    @property
    def _reaches(self) -> Array:
        """Of the two modes, in their own coordinates and in their wave numbers alike."""
        return np.array([hermite.reach(size) for size in self.wave.amplitudes.shape])

    def cells(self, least: int = 0) -> Cells:
        bands = np.maximum(self._reaches, least * math.pi / 2 / self._reaches)
        return self._cells_on(Lattice.around(np.zeros(2), self._reaches, bands))

    @lazy
    def glance(self) -> Cells:
        reaches = np.sqrt(2 * np.array(self.wave.amplitudes.shape)) + _BEYOND_TURNING
        return self._cells_on(Lattice(*(Line(-reach, reach, _GLANCE) for reach in reaches)))

    def _cells_on(self, lines: Lattice) -> Cells:
        """Those are of the frame's own coordinates."""
        frame, c = self.wave.frame, self.wave.amplitudes
        h1, h2 = (hermite.functions(size, line.points) for size, line in zip(c.shape, lines, strict=True))
        across, up = frame.offsets(*lines.axes)
        psi = self.wave.carrier(across, up) * (h1.T @ c @ h2)
        sides = frame.spread @ lines.sides
        return Cells(frame.centre[0] + across, frame.centre[1] + up, psi[None], sides)

    def _spans(self) -> tuple[Array, Array]:
        """How far ψ reaches from the centre, and the wave numbers of its sum of states."""
        L = self.wave.frame.spread
        lengths, bands = (np.linalg.norm(own * self._reaches, axis=1) for own in (L, np.linalg.inv(L).T))
        return lengths, bands

    def lines(self) -> Lattice:
        (lengths, bands), frame = self._spans(), self.wave.frame
        bands = bands + abs(frame.chirp[0, 1]) * lengths[::-1]
        return Lattice.around(frame.centre, lengths, bands)

    @property
    def band(self) -> Array:
        lengths, bands = self._spans()
        return abs(self.wave.frame.momentum) + bands + abs(self.wave.frame.chirp) @ lengths


@dataclass(frozen=True, eq=False)
class OnGrid(PlaneState):
    """ψ is 0 beyond the window's ``bounds``."""

    lattice: Lattice
    values: Array
    bounds: Array

    @lazy
    def _precise(self) -> Array:
        return self.values.astype(complex, copy=False)

    def psi(self, x: Array, y: Array) -> Array:
        within = inside(self.bounds, x[:, None], y)
        if len(y) == 1:
            return self.lattice.resampled(self._precise, x, y[0]) * within
        rows = self.lattice.x.onto(x) @ self._precise
        return (rows * self.lattice.y.onto(y[:, 0])).sum(axis=-1, keepdims=True) * within

    def lines(self) -> Lattice:
        """The grid's own, unless the window cuts it."""
        lines = []
        for line, ends in zip(self.lattice, self.bounds, strict=True):
            low, high = np.clip([line.low, line.high], *ends).tolist()
            whole = (low, high) == line[:2] or low == high
            lines.append(line if whole else Line.holding(low, high, 2 * line.band))
        return Lattice(*lines)

    def cells(self, least: int = 0) -> Cells:
        lines = self.lines()
        if least:
            pairs = zip(lines, self.lattice, strict=True)
            lines = Lattice(*(line._replace(size=max(least, 2 * own.size)) for line, own in pairs))
        x, y = lines.points
        own = lines == self.lattice and not np.isfinite(self.bounds).any()
        return Cells(x, y, self.values if own else self.psi(x[:, 0], y), lines.sides)

    @property
    def band(self) -> Array:
        return self.lattice.bands

    @lazy
    def glance(self) -> Cells:
        x, y = self.lattice.points
        i, j = (slice(*own.ravel().searchsorted(ends)) for own, ends in zip((x, y), self.bounds, strict=True))
        if not self.values[:, i, j].size:
            return self.cells()
        return Cells(x[i], y[:, j], self.values[:, i, j], self.lattice.sides)


def moments(state: PlaneState) -> list[float]:
    """The norm, then the means of x and y, their standard deviations, and the population of each surface."""
    cells = state.cells()
    weights = cells.weights
    shares = weights / max(weights.sum(), 1e-300)
    mean_x, mean_y = (shares * cells.x).sum(), (shares * cells.y).sum()
    widths = [math.sqrt((shares * offsets**2).sum()) for offsets in (cells.x - mean_x, cells.y - mean_y)]
    populations = [np.linalg.norm(own) ** 2 * cells.area for own in cells.psi]
    return [weights.sum(), mean_x, mean_y, *widths, *populations]


def purity(state: PlaneState) -> float:
    """Tr ρ², for the state of x with y, and the surface, traced out."""
    x, y = state.lines().points
    rows = np.hstack(list(state.psi(x[:, 0], y)))
    rho = rows @ rows.conj().T if len(rows) < rows.shape[1] else rows.conj().T @ rows
    return float(np.linalg.norm(rho) ** 2 / max(np.trace(rho).real ** 2, 1e-300))


def overlap_with_start(state: PlaneState, problem: PlaneProblem) -> complex:
    reach, band = _START_REACH * problem.widths, abs(problem.momentum) + _START_REACH / 2 / problem.widths
    lines = Lattice.around(problem.centre, reach, (band + state.band) / 2)
    x, y = lines.axes
    return complex(np.vdot(problem.start_on(x, y), state.psi(x, y[None])) * lines.cell)


def mean_energy(state: PlaneState, problem: PlaneProblem, time: float) -> float:
    """The tail that a grid lets into a hard wall has no potential energy."""
    cells, total = state.cells(), 0.0
    x, y, (dx, dy) = cells.x[:, 0], cells.y, _NUDGE / state.band
    along_x = (state.psi(x + dx, y) - state.psi(x - dx, y)) / (2j * dx) + problem.twist * y * cells.psi
    along_y = (state.psi(x, y + dy) - state.psi(x, y - dy)) / (2j * dy) - problem.twist * cells.x * cells.psi
    kinetic = np.linalg.norm([along_x, along_y]) ** 2 / 2 / max(np.linalg.norm(cells.psi) ** 2, 1e-300)
    if isinstance(state, OnGrid):  # where U may jump
        cells = state.cells(FINE)
    entries = [(surface, abs(own) ** 2) for surface, own in zip(problem.surfaces, cells.psi, strict=True)]
    if problem.coupling:
        entries.append((problem.coupling, 2 * (cells.psi[0].conj() * cells.psi[1]).real))
    for surface, density in entries:
        heights = cells.means_of(at_time(surface, time))
        total += float((np.nan_to_num(heights, posinf=0, neginf=0) * density).sum()) * cells.area
    return float(kinetic + total / max(cells.weights.sum(), 1e-300))
