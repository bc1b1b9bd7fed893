"""The initial state as the grid sees it: what of it lies within the walls, and the energies that it holds."""

import math
from functools import lru_cache

import numpy as np

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.limits import Refusal
from ...system.breaks import Break
from ...system.potential import field_free
from ...system.problem import Problem
from ..states.initial import exact_start
from ..states.measures import density, norm_outside, probability_between
from ..states.state import on_own_curve
from .energies import TAIL_MOMENTUM, Energies, energies_of
from .ring import scan_of
from .scan import Landscape, Scan, even_points, scan_size

# Tuned on the sweep.
_SCAN_POINTS = 2**11
_SMOOTH_TAIL = 12  # the momentum beyond its own that the start is resolved for, if it lies on no break
_NOTHING = 1e-28  # of the probability. A larger cut would pass for a tail of high energies
_NOTICEABLE = 1e-5  # the norm beyond a break from which the start is said to lie across it
_FARTHEST = 1e10  # derived: beyond this, rounding blurs x across the packet
_MOST_JUMPS = 50
_CROSSING_POINTS, _ABRUPT = 1000, 0.3  # between two of these, this share of the density changes its curve
_RADIANS = 20  # that one of a start's own elements may hold


class Start:
    """A problem's start, on the potential round it at t = 0, without any pulse.

    Attributes
    ----------
    state, error
        As from ``exact_start``.
    beyond_walls
        The norm of the part that lies beyond a hard wall or a pole. It is left out.
    """

    def __init__(self, problem: Problem) -> None:
        if abs(problem.x0) > _FARTHEST:
            raise Refusal(
                f"x0 must be within {_FARTHEST:g} widths of 0 for the grid, got {problem.x0 * problem.length:g}"
            )
        self.problem, (self.state, self.error) = problem, exact_start(problem)
        self.quadrature = self.state.quadrature()
        self.low, self.high = self.quadrature.bounds(_NOTHING, self.state.extent())
        landscape = Landscape(field_free(problem.potential, 0.0), problem.length, problem.energy)
        self.scan = self._scanned(landscape)
        walled = self.scan.beyond_walls(problem.curve)
        self.beyond_walls = math.sqrt(sum(probability_between(self.state, *ends) for ends in walled))

    @classmethod
    @lru_cache(maxsize=1)
    def of(cls, problem: Problem) -> "Start":
        """The last is kept, since the solver and then a panel ask for it."""
        return cls(problem)

    def psi(self, x: Array) -> Array:
        """With the axes (member, curve, x), and scaled so that the part within the walls is normalised."""
        return on_own_curve(self.state.psi(x), self.problem) / math.sqrt(max(1 - self.beyond_walls**2, 1e-6))

    @lazy
    def diagnostic(self) -> str:
        """A sentence on what about the start limits the accuracy, with a way out, or nothing."""
        problem, cure = self.problem, "Start clear of it, by x0 or a smaller width"
        if (crossing := self._crossing()) is not None:
            return (
                f"The start lies across a crossing at {problem.place(crossing)}, where its adiabatic curve passes "
                f"abruptly to another diabatic one, and sends out a fast tail. {cure}, or start on a diabatic curve"
            )
        joins = self.scan.joins[:_MOST_JUMPS]
        jumps = [b for b in joins if b.kind == "jump" and problem.levels is None]
        walls = [b for b in joins if b.kind == "wall"] if problem.period else self.scan.walls[problem.curve]
        shares = {found: self._norm_across(found) for found in (*walls, *jumps) if found}
        if not shares or shares[found := max(shares, key=shares.__getitem__)] < _NOTICEABLE:
            return ""
        where = f"{found.name} at {problem.place(found.x)}"
        if found.closed:
            return f"A probability of {shares[found] ** 2:.2g} starts beyond {where}, and is left out. {cure}"
        return f"The start lies across {where}, and sends out a fast tail. {cure}, or shorten t_final"

    def _crossing(self) -> float | None:
        """Where an adiabatic start's eigenvector turns fastest, if that is all but a jump."""
        if self.problem.conditions.adiabatic is None:
            return None
        x = np.linspace(*self.quadrature.support(_NOTICEABLE**2), _CROSSING_POINTS)
        densities = (abs(self.state.psi(x)) ** 2).sum(axis=0)
        changes = abs(np.diff(densities / (densities.sum(axis=0) + _NOTICEABLE**2))).max(axis=0)
        return float(x[changes.argmax()] + x[changes.argmax() + 1]) / 2 if changes.max() > _ABRUPT else None

    def _norm_across(self, found: Break) -> float:
        """That of the smaller part, of the two into which the break cuts it. A ring has no sides, so its height must do."""
        if not self.problem.period:
            return min(
                norm_outside(self.state, found.x, math.inf), norm_outside(self.state, -math.inf, found.x)
            )
        height = math.sqrt(density(self.state, np.array([found.x]))[0])
        return self.beyond_walls * (height > _NOTICEABLE) if found.closed else height

    @lazy
    def energies(self) -> Energies:
        return self.energies_on(self.scan.landscape)

    def energies_on(self, landscape: Landscape) -> Energies:
        problem = self.problem
        scan = self.scan if landscape is self.scan.landscape else self._scanned(landscape)
        low, high = self.quadrature.support(_NOTICEABLE**4) + np.array([-0.1, 0.1])
        tail = TAIL_MOMENTUM if any(low <= b.x <= high for b in scan.breaks) else _SMOOTH_TAIL
        fastest = abs(problem.p0) + math.sqrt(2 * problem.initial.shape[1]) + tail
        momenta = np.asarray(fastest)
        # A level's amplitudes may say little of it, but its elements were made for it.
        if len(edges := self.state.joins()):
            counts = np.interp(scan.x, edges, np.arange(len(edges)))
            momenta = np.maximum(fastest, _RADIANS * np.diff(counts) / np.diff(scan.x))
        return energies_of(self.psi, scan, problem.x0, (self.low, self.high), momenta)

    def _scanned(self, landscape: Landscape) -> Scan:
        """That of a ring is of all of it, and serves the whole run."""
        count = scan_size(self.problem.potential) if self.problem.period else _SCAN_POINTS
        x = even_points(self.low, self.high, count)
        return scan_of(self.problem.x0, landscape, x, self.problem.period)
