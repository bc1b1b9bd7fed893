"""What is measured on a state of either kind, in scaled units."""

import math

import numpy as np

from .. import hermite
from ..checks import Array
from ..inputs.problem import Problem
from ..samples import GridState, support
from ..xgwp.frame import Frame
from ..xgwp.state import FockState, initial_state

State = FockState | GridState


def density(state: State, x: Array) -> Array:
    return (abs(state.psi(x)) ** 2).sum(axis=0)


def _common_points(first: State, second: State) -> tuple[Array, float]:
    """Points on which the overlap of two states is a plain sum. None if they do not meet."""
    low, high = max(first.box()[0], second.box()[0]), min(first.box()[1], second.box()[1])
    (slow_1, fast_1), (slow_2, fast_2) = (_momenta(state, low, high) for state in (first, second))
    if low >= high or slow_1 >= fast_2 or slow_2 >= fast_1:
        return np.zeros(0), 1.0
    spacing = 2 * math.pi / max(fast_1 - slow_2, fast_2 - slow_1)
    return np.arange(low, high, spacing), spacing


def _momenta(state: State, low: float, high: float) -> tuple[float, float]:
    """The momenta that a state has between two positions: few, for a long needle seen through a slit."""
    slow, fast = state.box()[2:]
    if isinstance(state, FockState):
        f, reach = state.frame, hermite.reach(state.amplitudes.shape[1])
        ends = f.p0 + f._chirp * (np.array([low, high]) - f.x0)
        return max(slow, ends.min() - reach / abs(f.epsilon)), min(fast, ends.max() + reach / abs(f.epsilon))
    return slow, fast


def projection(state: GridState, frame: Frame, size: int) -> Array:
    """The amplitudes of a grid's state in the moving basis."""
    basis = FockState(frame, np.zeros((1, size)))
    x, spacing = _common_points(state, basis)
    y, carrier = basis.carrier(x)
    overlaps = hermite.project(state.psi(x) * carrier.conj(), y, size) * spacing
    return overlaps * np.exp(1j * frame.angle * np.arange(size))


def overlap(first: State, second: State) -> complex:
    """⟨first|second⟩, summed over the members."""
    x, spacing = _common_points(first, second)
    return complex(np.vdot(first.psi(x), second.psi(x)) * spacing) if len(x) else 0j


def probability_between(state: State, low: float, high: float) -> float:
    """The probability between two positions, by Gauss–Legendre panels that each span four of the state's points."""
    x, weights = state.cloud()
    first, last = support(x, weights, 1e-18)
    low, high = max(low, first), min(high, last)
    if low >= high:
        return 0.0
    edges, length = np.linspace(low, high, int((high - low) / (4 * (x[1] - x[0]))) + 2, retstep=True)
    nodes, shares = np.polynomial.legendre.leggauss(16)
    values = density(state, (edges[:-1, None] + length * (nodes + 1) / 2).ravel())
    return float((values.reshape(-1, 16) @ shares).sum() * length / 2)


def energy_ceiling(problem: Problem) -> float:
    """A height that the true state never reaches, since it keeps the energies that it starts with.

    An approximate state has a trace of error up any wall, which beside a pole would outweigh the packet.
    """
    if problem.series is not None:
        return math.inf
    start = initial_state(problem)
    x, weights = start.cloud()
    u = problem.values(x)
    u = u[(weights > 1e-8) & np.isfinite(u)]
    fastest = max(map(abs, support(*start.momentum_cloud(), 1e-8)))
    return float(u.max() + 10 * (np.ptp(u) + fastest**2))


def mean_energy(state: State, problem: Problem, ceiling: float) -> float:
    """⟨H⟩, with walls cut off at the ceiling. Points with no weight to speak of are left out."""
    moments, (x, weights) = state.moments(), state.cloud()
    u = np.minimum(problem.values(x), ceiling)
    keep = (weights > 1e-16) & np.isfinite(u)
    return 0.5 * (moments.mean_p**2 + moments.momentum_width**2) + weights[keep] @ u[keep] / moments.norm
