"""A state on finite elements."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.piecewise import Piecewise, gauss_points
from ...core.wave_function import Moments
from .grid import GridState
from .state import Quadrature

_EXTRA_POINTS = 4  # in each element, beyond the degree. Two would integrate x²|ψ|², and the rest are for U
_EMPTY = 1e-22  # derived: an element with less probability changes no density beyond rounding
# Of the even grid on which its momenta and its Wigner function are found. Tuned on a box and on hydrogen.
_DEVIATIONS, _NEGLECTED, _FEWEST_POINTS, _MOST_POINTS = 8, 1e-12, 128, 2**15


def quadratures_of(functions: Sequence[Piecewise]) -> list[Quadrature]:
    """Of states on one mesh, which are far quicker together."""
    states = Piecewise(functions[0].edges, np.array([own.coefficients for own in functions]))
    x, weights = gauss_points(states.edges, count := states.degree + _EXTRA_POINTS)
    values = states.at_gauss_points(count).reshape(len(functions), -1, x.size)
    density = (values.real**2 + values.imag**2).sum(axis=1)
    return [Quadrature(x.ravel(), row) for row in density * weights.ravel()]


@dataclass(frozen=True, eq=False)
class ElementState:
    """The coefficients of ``function`` have the axes (member, curve, element, degree)."""

    function: Piecewise

    amplitudes = None

    def psi(self, x: Array) -> Array:
        return self.function(x)

    def extent(self) -> tuple[float, float]:
        return float(self.function.edges[0]), float(self.function.edges[-1])

    def pieces(self) -> Array:
        return self.function.edges

    def joins(self) -> Array:
        return self.function.edges

    def quadrature(self) -> Quadrature:
        return self._quadrature

    @lazy
    def _quadrature(self) -> Quadrature:
        return quadratures_of([self.function])[0]

    def moments(self) -> Moments:
        (x, weights), slope = self.quadrature(), self.function.slope().coefficients
        norm = weights.sum()
        mean_x, mean_p = weights @ x / norm, np.vdot(self.function.coefficients, slope).imag / norm
        spread_p = np.linalg.norm(slope - 1j * mean_p * self.function.coefficients) / math.sqrt(norm)
        return Moments(norm, mean_x, mean_p, math.sqrt(weights @ (x - mean_x) ** 2 / norm), float(spread_p))

    def momentum_density(self, p: Array) -> Array:
        """The Fourier transform of a Legendre polynomial is a spherical Bessel function."""
        function, n = self.function, np.arange(self.function.degree + 1)
        factors, total = np.sqrt((2 * n + 1) / np.pi) * (-1j) ** n, np.zeros((1, 1, len(p)), complex)
        for k in np.flatnonzero((abs(function.coefficients) ** 2).sum(axis=(0, 1, 3)) > _EMPTY):
            half = function.halves[k]
            bessel = special.spherical_jn(n[:, None], abs(p) * half) * np.sign(p) ** n[:, None]
            shift = math.sqrt(half) * np.exp(-1j * p * (function.edges[k] + half))
            total = total + (function.coefficients[:, :, k] * factors) @ bessel * shift
        return (abs(total) ** 2).sum(axis=(0, 1))

    @lazy
    def on_even_grid(self) -> GridState:
        """Beside a wall the momenta have no end, so this misses a trace of them."""
        low, high = self.quadrature().support(_NEGLECTED)
        count = self._even_count(high - low)
        x, spacing = np.linspace(1.05 * low - 0.05 * high, 1.05 * high - 0.05 * low, count, retstep=True)
        return GridState(float(x[0]), float(spacing), self.psi(x))

    def _even_count(self, length: float) -> int:
        moments = ElementState.moments(self)
        fastest = abs(moments.mean_p) + _DEVIATIONS * moments.momentum_width
        count = np.clip(2 * length * fastest / math.pi, _FEWEST_POINTS, _MOST_POINTS)
        return int(fft.next_fast_len(int(count)))

    def momentum_quadrature(self) -> Quadrature:
        return self.on_even_grid.momentum_quadrature()

    def momenta(self, low: float, high: float) -> tuple[float, float]:
        return -math.inf, math.inf

    def wigner(self, x: Array, p: Array, shift: Array) -> Array:
        return self.on_even_grid.wigner(x, p, shift)
