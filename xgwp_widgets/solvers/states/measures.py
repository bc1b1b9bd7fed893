"""What is measured on a state of any kind, in scaled units."""

import math

import numpy as np

from ...base import hermite
from ...base.checks import Array, Numbers
from ...base.piecewise import Piecewise, gauss_points, subdivided
from ...core.frame import Frame
from ...system.problem import Problem
from .elements import ElementState
from .fock import FockState
from .state import State

#: Derived: these points integrate the product of two elements' polynomials, or of one and a wave of this phase.
_GAUSS_POINTS, _RADIANS_PER_PIECE = 24, 16
_MORE_POINTS = 6  # for a third factor, which is a short polynomial
_MOST_PIECES = 10_000  # derived: about 100 MB
#: Derived: a probability below this is lost in the rounding of a sum to 1.
_ROUNDING = 1e-16
#: Tuned on a packet beside a Lennard-Jones wall: the share of the start that sets its range of energies,
#: and how many times that range the true state is sure to stay below.
_TAIL, _CEILING_RANGES = 1e-8, 10
#: Tuned on NaI: the packet proper is denser than this share of its peak, and its momenta lie within this many widths.
_BULK, _FASTEST_WIDTHS = 1e-3, 6
#: Only a wall this many times higher than the ceiling is cut off. What tunnels into a lower one is real.
_TOWERING = 100


def density(state: State, x: Array) -> Array:
    return (abs(state.psi(x)) ** 2).sum(axis=(0, 1))


def at_own_points(state: State) -> tuple[Array, Array]:
    """Its quadrature's points, and ψ there by (member, curve, point), scaled so that its squares are probabilities."""
    x, weights = state.quadrature()
    if isinstance(state, ElementState):
        values = state.function.at_gauss_points(len(x) // len(state.function.halves))
        values = values.reshape(*values.shape[:2], -1)
    else:
        values = state.psi(x)
    return x, values * np.sqrt(weights / np.maximum((abs(values) ** 2).sum(axis=(0, 1)), 1e-300))


def _common_points(first: State, second: State) -> tuple[Array, Numbers]:
    """Points and weights on which the overlap of two states is a plain sum. No points if they do not meet."""
    (low_1, high_1), (low_2, high_2) = first.extent(), second.extent()
    low, high = max(low_1, low_2), min(high_1, high_2)
    (slow_1, fast_1), (slow_2, fast_2) = first.momenta(low, high), second.momenta(low, high)
    if low >= high or slow_1 >= fast_2 or slow_2 >= fast_1:
        return np.zeros(0), 1.0
    if len(joins := np.append(first.joins(), second.joins())):
        fastest = max((abs(p) for p in (slow_1, fast_1, slow_2, fast_2) if math.isfinite(p)), default=0.0)
        edges = np.unique(np.clip(np.append(joins, [low, high]), low, high))
        longest = min(high - low, _RADIANS_PER_PIECE / (fastest + 1e-300))
        x, weights = gauss_points(subdivided(edges, longest), _points_for(first, second))
        return x.ravel(), weights.ravel()
    spacing = 2 * math.pi / max(fast_1 - slow_2, fast_2 - slow_1)
    return np.arange(low, high, spacing), spacing


def projection(state: State, frame: Frame, size: int) -> Array:
    """The amplitudes of a state in the moving basis, with a row for each member on each curve."""
    basis = FockState(frame, np.zeros((1, size)))
    if isinstance(state, ElementState):
        (low, high), (first, last) = state.extent(), basis.extent()
        low, high = max(low, first), min(high, last)
        # A basis with such momenta holds next to nothing of the state, so a rough answer will do.
        if (high - low) * max(map(abs, basis.momenta(low, high))) > _MOST_PIECES * _RADIANS_PER_PIECE:
            state = state.on_even_grid
    x, weights = _common_points(state, basis)
    y, carrier = basis.carrier(x)
    overlaps = hermite.project(np.concatenate(state.psi(x)) * (carrier.conj() * weights), y, size)
    return overlaps * np.exp(1j * frame.angle * np.arange(size))


def overlap(first: State, second: State) -> complex:
    """⟨first|second⟩, summed over the members."""
    if isinstance(first, ElementState) and isinstance(second, ElementState):
        one, other = first.function, second.function
        if one.degree == other.degree and np.array_equal(one.edges, other.edges):
            return complex(np.vdot(one.coefficients, other.coefficients))
    x, weights = _common_points(first, second)
    return complex(np.vdot(first.psi(x), second.psi(x) * weights)) if len(x) else 0j


def populations_in(state: State, levels: Piecewise) -> Array:
    """|⟨level|ψ⟩|² for each row of ``levels``, summed over the members."""
    others = ElementState(Piecewise(levels.edges, levels.coefficients[:, None]))
    x, weights = _common_points(state, others)
    return (abs((np.concatenate(state.psi(x)) * weights) @ levels(x).T) ** 2).sum(axis=0)


def points_between(state: State, low: float, high: float, cuts: Array | None = None) -> tuple[Array, Array]:
    """Gauss–Legendre points and weights on the state's pieces between two positions, split also at the ``cuts``."""
    first, last = state.extent() if len(state.joins()) else state.quadrature().support(_ROUNDING / 100)
    low, high = max(low, first), min(high, last)
    if low >= high:
        return np.zeros(0), np.zeros(0)
    pieces = state.pieces() if cuts is None else np.union1d(state.pieces(), cuts)
    edges = np.concatenate([[low], pieces[(low < pieces) & (pieces < high)], [high]])
    x, weights = gauss_points(edges, _points_for(state) + (cuts is not None) * _MORE_POINTS)
    return x.ravel(), weights.ravel()


def _points_for(*states: State) -> int:
    return max([_GAUSS_POINTS, *(own.function.degree + 1 for own in states if isinstance(own, ElementState))])


def probability_between(state: State, low: float, high: float) -> float:
    x, weights = points_between(state, low, high)
    return float(density(state, x) @ weights) if len(x) else 0.0


def norm_outside(state: State, low: float, high: float) -> float:
    return math.sqrt(probability_between(state, -math.inf, low) + probability_between(state, high, math.inf))


def energy_ceiling(start: State, problem: Problem) -> float:
    """A height that the true state never reaches, since it keeps the energies that it starts with.

    An approximate state has a trace of error up any wall, which beside a pole would outweigh the packet.
    """
    if problem.smooth or not problem.steady or len(start.joins()):  # finite elements leave no such trace
        return math.inf
    x, weights = start.quadrature()
    u = problem.values(x)
    u = u[(weights > _TAIL) & np.isfinite(u)]
    fastest = max(map(abs, start.momentum_quadrature().support(_TAIL)))
    return float(u.max() + _CEILING_RANGES * (np.ptp(u) + fastest**2))


def _present_ceiling(state: State, u: Array, weights: Array) -> float:
    """The same where the energy is not kept, from the heights under the packet now. ``u`` has a row for each point."""
    under = u[weights >= _BULK * weights.max()]
    under, moments = under[np.isfinite(under)], state.moments()
    if not under.size:
        return math.inf
    fastest = abs(moments.mean_p) + _FASTEST_WIDTHS * moments.momentum_width
    room = _CEILING_RANGES * (np.ptp(under) + fastest**2)
    towers = u[np.isfinite(u)].max() > under.max() + _TOWERING * room
    return float(under.max() + room) if towers else math.inf


def mean_energy(state: State, problem: Problem, t: float, ceiling: float) -> float:
    """⟨H⟩, with walls cut off at the ceiling. Points with no weight to speak of are left out."""
    moments, (x, weights) = state.moments(), state.quadrature()
    kinetic = 0.5 * (moments.mean_p**2 + moments.momentum_width**2)
    cut_now = not (problem.steady or problem.smooth)
    if problem.curves > 1:
        x, values = at_own_points(state)
        matrices, shares = problem.matrices_on(x)(t), (abs(values) ** 2).sum(axis=0).T
        if cut_now:
            ceiling = _present_ceiling(state, np.einsum("xii->xi", matrices), shares.sum(axis=1))
        keep = shares > _ROUNDING
        keep = keep[:, None] & keep[:, :, None] & np.isfinite(matrices)
        matrices = np.where(
            keep, np.where(np.eye(problem.curves), np.minimum(matrices, ceiling), matrices), 0
        )
        return kinetic + np.einsum("mix,xij,mjx", values.conj(), matrices, values).real / moments.norm
    u = problem.values(x, t)
    u = np.minimum(u, _present_ceiling(state, u, weights) if cut_now else ceiling)
    keep = (weights > _ROUNDING) & np.isfinite(u)
    return kinetic + weights[keep] @ u[keep] / moments.norm
