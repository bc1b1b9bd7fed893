"""The initial state as the elements see it: what of it lies within the walls, and the energies that it holds."""

import math
from functools import lru_cache

import numpy as np
from scipy import linalg

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.piecewise import Piecewise, gauss_points, subdivided
from ...base.units import suffix
from ...system.problem import Problem
from ..states.elements import ElementState
from ..states.fock import initial_state
from ..states.measures import probability_between
from ..states.state import Quadrature, State
from .hamiltonian import Hamiltonian
from .mesh import CHECK_DEGREE, DEGREE, POINTS, Mesh
from .scan import ScaledCurve, Scan, Wave, even_points, outward

# Tuned on the sweep.
_SCAN_POINTS = 2**11
_TAIL_MOMENTUM, _RADIANS = (
    30,
    20,
)  # the mesh for the energies resolves this much beyond p0, with this in an element
_LANCZOS_STEPS = 48
_NOTHING = 1e-28  # of the probability. A larger cut would pass for a tail of high energies
_NOTICEABLE = 1e-5  # the norm beyond a break from which the start is said to lie across it
_MOST_ELEMENTS = 20_000
_FARTHEST = 1e10  # derived: beyond this, rounding blurs x across the packet
_SHORT_OF_POLE = 0.5
_MOST_JUMPS = 50
_CARRIER_RADIANS = 4  # that exp(i p0 x) may turn in an element of a level


class Start:
    """A problem's start, on the potential round it.

    Attributes
    ----------
    state
        A level of a well is taken as it was found, and not from its amplitudes, which converge slowly at a wall.
    error
        What that state lacks of the one that it stands for.
    beyond_walls
        The norm of the part that lies beyond a hard wall or a pole. It is left out.
    """

    def __init__(self, problem: Problem) -> None:
        if abs(problem.x0) > _FARTHEST:
            raise ValueError(
                f"x0 must be within {_FARTHEST:g} widths of 0 for the grid, got {problem.x0 * problem.length:g}"
            )
        zero = float(problem.potential(problem.x0 * problem.length))
        self.problem, self.curve = (
            problem,
            ScaledCurve(problem.potential, problem.length, problem.energy, zero),
        )
        self.state, self.error = _state(problem)
        self.quadrature = self.state.quadrature()
        support = np.array(self.quadrature.support(_NOTHING))
        self.low, self.high = np.where(
            support == self.quadrature.points[[0, -1]], self.state.extent(), support
        ).tolist()
        self.scan = Scan.around(problem.x0, self.curve, even_points(self.low, self.high, _SCAN_POINTS))
        left, right = self.scan.ends
        self.beyond_walls = self.norm_outside(left.x if left else -math.inf, right.x if right else math.inf)

    @classmethod
    @lru_cache(maxsize=1)
    def of(cls, problem: Problem) -> "Start":
        """The last is kept, since the solver and then a panel ask for it."""
        return cls(problem)

    @lazy
    def far_and_wide(self) -> Scan:
        return outward(self.curve, self.problem.x0)

    def norm_outside(self, low: float, high: float) -> float:
        tails = (-math.inf, low), (high, math.inf)
        return math.sqrt(sum(probability_between(self.state, *tail) for tail in tails))

    @lazy
    def hindrance(self) -> str:
        """What about it costs accuracy, and the cure."""
        problem, cure = self.problem, "Start clear of it, by x0 or a smaller width"
        shares = {
            found: min(self.norm_outside(found.x, math.inf), self.norm_outside(-math.inf, found.x))
            for found in (*self.scan.ends, *self.scan.joins[:_MOST_JUMPS])
            if found and (found.closed or (found.kind == "jump" and problem.levels is None))
        }
        if not shares or shares[found := max(shares, key=shares.__getitem__)] < _NOTICEABLE:
            return ""
        where = f"{found.name} at x = {problem.position(found.x)}{suffix('length', problem.units)}"
        if found.closed:
            return f"A probability of {shares[found] ** 2:.2g} starts beyond {where}, and is left out. {cure}"
        return f"The start lies across {where}, and sends out a fast tail. {cure}, or shorten t_final"

    def on(self, edges: Array) -> tuple[Piecewise, float]:
        """The part within the walls, normalised, and the norm of what these elements miss of it."""
        x, weights = gauss_points(edges, POINTS)
        kept = math.sqrt(max(1 - self.beyond_walls**2, 1e-6))
        values = self.state.psi(x.ravel())[:, 0].reshape(-1, *x.shape) / kept
        function = Piecewise.through(edges, values, CHECK_DEGREE)
        inside = (weights * abs(function.at_gauss_points(POINTS) - values) ** 2).sum()
        outside = max(self.norm_outside(edges[0], edges[-1]) ** 2 - self.beyond_walls**2, 0)
        return function, math.sqrt(inside + outside)

    @lazy
    def energies(self) -> Quadrature:
        """Rising energies and their weights: a Gauss rule for the start's spectrum, by Lanczos's method.

        A start that lies across a jump holds far higher energies than its own momenta show.
        """
        scan, problem = self.scan, self.problem
        fastest = abs(problem.p0) + _TAIL_MOMENTUM + math.sqrt(2 * problem.initial.shape[1])
        ends = np.clip([self.low, self.high], scan.x[0], scan.x[-1])
        for side, end in enumerate(scan.ends):
            if end and end.kind == "collapse":  # which has no lowest level, so stop on any barrier before it
                way = np.flatnonzero(abs(scan.x - end.x) < _SHORT_OF_POLE * abs(problem.x0 - end.x))
                way = way[abs(scan.x[way] - end.x) > _SHORT_OF_POLE / 10 * abs(problem.x0 - end.x)]
                ends[side] = scan.x[way[scan.u[way].argmax()]]
        needed = scan.elements_needed([Wave(0.0, _RADIANS)]) + fastest / _RADIANS * (scan.x - scan.x[0])
        needed *= min(1, _MOST_ELEMENTS / np.ptp(np.interp(ends, scan.x, needed)))
        mesh = Mesh.resolving(scan, scan.edges(needed, ends.tolist()), 1e-3, _MOST_ELEMENTS)
        hamiltonian = Hamiltonian(mesh, DEGREE)
        shift = hamiltonian.below_all_levels(0.0, 1 + abs(problem.p0))
        resolvent, vectors = hamiltonian.resolvent(shift), hamiltonian.nearest(self.on(mesh.edges)[0])
        diagonal, beside, older = [], [], 0 * vectors
        for _ in range(_LANCZOS_STEPS):
            own = hamiltonian.function(vectors).coefficients
            if not (norm := math.sqrt(np.vdot(own, own).real)) > 0:
                break
            vectors, image = vectors / norm, resolvent(vectors) / norm
            diagonal.append(np.vdot(own, hamiltonian.function(image).coefficients).real / norm)
            beside.append(norm)
            older, vectors = vectors, image - diagonal[-1] * vectors - norm * older
        inverses, rotation = linalg.eigh_tridiagonal(diagonal, beside[1:])
        return Quadrature(shift + 1 / np.maximum(inverses[::-1], 1e-30), rotation[0, ::-1] ** 2)

    def band(self, norm: float) -> tuple[float, float]:
        """Energies below and above which the start holds at most this norm."""
        energies, weights = self.energies
        # Each point of a Gauss rule lies within the stretch of the cumulative weight that it stands for.
        below, above = (np.cumsum(side) - side / 2 + 1e-300 for side in (weights, weights[::-1]))
        ends = []
        for tail, points in (below, energies), (above, energies[::-1]):
            k = min(int(tail.searchsorted(norm**2)), len(tail) - 1)
            # A tail that drops to rounding between two points holds nothing there: the start is a level.
            sharp = k == 0 or tail[k - 1] < norm**4 * tail[k]
            ends.append(points[k] if sharp else np.interp(2 * math.log(norm), np.log(tail), points))
        return float(ends[0]), float(ends[1])


def _state(problem: Problem) -> tuple[State, float]:
    if problem.levels is None:
        return initial_state(problem), problem.initial_error
    function = problem.levels
    if problem.p0:
        edges = subdivided(function.edges, _CARRIER_RADIANS / abs(problem.p0))
        x = gauss_points(edges, POINTS)[0]
        values = function(x.ravel()).reshape(-1, *x.shape) * np.exp(1j * problem.p0 * x)
        function = Piecewise.through(edges, values, POINTS - 1)
    state = ElementState(Piecewise(function.edges, function.coefficients[:, None].astype(complex)))
    return state, problem.neglected
