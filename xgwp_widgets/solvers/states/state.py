"""What every state offers. All of it is in scaled units."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ...base.checks import Array
from ...core.wave_function import Moments
from ...system.problem import Problem

#: ψ at some x, with the axes (member, curve, x).
Psi = Callable[[Array], Array]


class Quadrature(NamedTuple):
    """Rising points that resolve a state, evenly spaced or not, and the probability that each stands for."""

    points: Array
    weights: Array

    def support(self, neglect: float) -> tuple[float, float]:
        """The narrowest range of the points that leaves out at most ``neglect`` on each side."""
        low, high = (int((side.cumsum() > neglect).argmax()) for side in (self.weights, self.weights[::-1]))
        return float(self.points[max(low - 1, 0)]), float(self.points[-max(high, 1)])

    def bounds(self, neglect: float, extent: tuple[float, float]) -> list[float]:
        """The ``support``, but out to the state's ``extent`` where ψ goes on past the outermost point, as at a ring's seam."""
        ends = np.array(self.support(neglect))
        return list(np.where(ends == self.points[[0, -1]], extent, ends).tolist())

    def peak(self) -> float:
        """The highest density, roughly."""
        return 2 * float((self.weights[1:-1] / (self.points[2:] - self.points[:-2])).max())


def on_own_curve(values: Array, problem: Problem) -> Array:
    """A start with the axes (member, 1, x), among empty curves. One that has all its curves stays as it is."""
    if values.shape[1] == problem.curves:
        return values
    return values * (np.arange(problem.curves) == problem.curve)[:, None]


class State(Protocol):
    """ψ at one time, for each member of a mixture and on each curve. Densities are sums over both."""

    @property
    def amplitudes(self) -> Array | None:
        """aₙ, if the state is held in the moving basis."""

    def psi(self, x: Array) -> Array:
        """With the axes (member, curve, x). Each member is scaled by the root of its weight."""

    def momentum_density(self, p: Array) -> Array: ...

    def wigner(self, x: Array, p: Array, shift: Array) -> Array:
        """W(x[j], p[i] + shift[j]), with the axes (p, x)."""

    def moments(self) -> Moments: ...

    def quadrature(self) -> Quadrature: ...

    def momentum_quadrature(self) -> Quadrature: ...

    def extent(self) -> tuple[float, float]:
        """The range of x outside which ψ is negligible."""

    def momenta(self, low: float, high: float) -> tuple[float, float]:
        """The range of p that ψ can hold between two positions."""

    def pieces(self) -> Array:
        """Rising x across the extent, such that the density between neighbours is nearly a short polynomial."""

    def joins(self) -> Array:
        """The places at which ψ is not smooth. A state that has such places may hold any momentum."""
