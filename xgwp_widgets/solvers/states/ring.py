"""A state on a ring."""

import math

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.piecewise import Piecewise, gauss_points
from ...core.wave_function import Moments
from ...system.coordinates import circular_mean, wrapped
from ...system.problem import Problem
from .elements import ElementState
from .grid import GridState

_SAME_EDGE = 1e-14  # derived: this share of the period is rounding


def element_state(function: Piecewise, problem: Problem) -> ElementState:
    return RingState(_about_zero(function, problem.period)) if problem.period else ElementState(function)


def _about_zero(function: Piecewise, period: float) -> Piecewise:
    """Of one that spans a period from any x on, as a mesh that turns with a moving break does."""
    seam = function.edges[0] + (period / 2 - function.edges[0]) % period
    if function.edges[0] == -period / 2 and function.edges[-1] == period / 2:
        return function
    parts = [function]
    if function.edges[0] + _SAME_EDGE * period < seam < function.edges[-1] - _SAME_EDGE * period:
        parts = [function.cut(seam, math.inf), function.cut(-math.inf, seam)]
    ends = np.cumsum(np.concatenate([np.diff(part.edges) for part in parts]))[:-1] - period / 2
    edges = np.r_[-period / 2, ends, period / 2]
    coefficients = np.concatenate([p.coefficients for p in parts], axis=-2)
    kept = np.diff(edges) > _SAME_EDGE * period
    return Piecewise(np.r_[-period / 2, edges[1:][kept][:-1], period / 2], coefficients[..., kept, :])


class RingState(ElementState):
    """Its elements span one period. Its momenta are whole multiples of 2π/period, and a density in p is a bar on each."""

    @property
    def period(self) -> float:
        return 2 * self.extent()[1]

    def _allowed(self, p: Array) -> Array:
        """The nearest multiples."""
        return np.rint(p * self.period / (2 * np.pi))

    def psi(self, x: Array) -> Array:
        return self.function(np.clip(wrapped(x, self.period), *self.extent()))

    def moments(self) -> Moments:
        return self._moments

    @lazy
    def _moments(self) -> Moments:
        """The width is the rms distance from the mean, by the shorter way round."""
        on_line, period = super().moments(), self.period
        mean = circular_mean(*self.quadrature(), period)
        edges = np.union1d(self.function.edges, wrapped(mean + period / 2, period))  # the distance has a kink
        x, weights = (values.ravel() for values in gauss_points(edges, self.function.degree + 2))
        density = (abs(self.psi(x)) ** 2).sum(axis=(0, 1))
        spread = math.sqrt(density * weights @ wrapped(x - mean, period) ** 2 / on_line.norm)
        return on_line._replace(mean_x=mean, width=spread)

    def momentum_density(self, p: Array) -> Array:
        multiples, which = np.unique(self._allowed(p), return_inverse=True)
        return super().momentum_density(multiples * 2 * np.pi / self.period)[which]

    @lazy
    def on_even_grid(self) -> GridState:
        count = self._even_count(self.period)
        x, spacing = np.linspace(*self.extent(), count, endpoint=False, retstep=True)
        return GridState(float(x[0]), float(spacing), self.psi(x))

    def wigner(self, x: Array, p: Array, shift: Array) -> Array:
        """W = (1/2π) ∫ ψ*(x + s/2) ψ(x − s/2) exp(ips) ds over one period. A ring has no moving frame to ``shift`` by.

        See M. V. Berry, Phil. Trans. R. Soc. A 287, 237 (1977). Two waves k and l meet at (k + l)/2.
        """
        grid, count = self.on_even_grid, len(self.on_even_grid.x)
        waves, pairs = np.exp(1j * np.outer(x - grid.left, grid.k)), np.zeros((len(x), 2 * count))
        for row in fft.fftshift(fft.fft(grid.values.reshape(-1, count), norm="forward"), axes=-1):
            terms = row * waves
            pairs += fft.ifft(fft.fft(terms, 2 * count) * fft.fft(terms.conj(), 2 * count)).real
        halfway = self._allowed(grid.k[:1]) + np.arange(2 * count) / 2
        return np.sinc(self._allowed(p)[:, None] - halfway) @ pairs.T * self.period / (2 * np.pi)
