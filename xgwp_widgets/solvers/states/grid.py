"""A state as samples on an even grid."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.splitting import phases
from ...core.wave_function import Moments
from .state import Quadrature

# Derived: four of the density's shortest waves, which 16 Gauss points integrate to rounding.
_POINTS_PER_PIECE = 4


def fourier_sum(coefficients: Array, angles: Array) -> Array:
    """Σⱼ cⱼ exp(i j angle) for each row, at any angles. Writing j = a m + b saves most powers."""
    *others, count = coefficients.shape
    rows = math.prod(others)
    m = math.isqrt(count - 1) + 1
    table = np.pad(coefficients.reshape(rows, count), ((0, 0), (0, m * m - count))).reshape(rows, m, m)
    parts = []
    for block in np.array_split(angles, 1 + rows * m * len(angles) // 2**20):
        parts.append(
            (table @ _powers(np.exp(1j * block), m) * _powers(np.exp(1j * m * block), m)).sum(axis=1)
        )
    return np.concatenate(parts, axis=1).reshape(*others, len(angles))


def _powers(base: Array, count: int) -> Array:
    """A row for each exponent from 0. Products are far quicker than exponentials, and this loop than ``np.vander``."""
    powers = np.ones((count, len(base)), complex)
    for n in range(1, count):
        np.multiply(powers[n - 1], base, out=powers[n])
    return powers


def _squared(values: Array) -> Array:
    return (abs(values) ** 2).sum(axis=(0, 1))


@dataclass(frozen=True, eq=False)
class GridState:
    """The band-limited function through ``values`` at left + j × spacing, and zero outside them.

    ``values`` has the axes (member, curve, j).
    """

    left: float
    spacing: float
    values: Array

    amplitudes = None

    @lazy
    def x(self) -> Array:
        return self.left + self.spacing * np.arange(self.values.shape[-1])

    @lazy
    def k(self) -> Array:
        """The momenta, in rising order."""
        return 2 * np.pi * fft.fftshift(fft.fftfreq(len(self.x), self.spacing))

    @lazy
    def _coefficients(self) -> Array:
        return fft.fftshift(fft.fft(self.values, norm="forward"), axes=-1)

    def psi(self, x: Array) -> Array:
        s = np.clip(x, self.left, self.x[-1]) - self.left
        values = fourier_sum(self._coefficients, (self.k[1] - self.k[0]) * s) * np.exp(1j * self.k[0] * s)
        return values * ((self.left <= x) & (x <= self.x[-1]))

    def momentum_density(self, p: Array) -> Array:
        values = fourier_sum(self.values, -self.spacing * p) * (abs(p) * self.spacing < np.pi)
        return _squared(values) * self.spacing**2 / (2 * np.pi)

    def extent(self) -> tuple[float, float]:
        return self.left, float(self.x[-1])

    def momenta(self, low: float, high: float) -> tuple[float, float]:
        return float(self.k[0]), float(-self.k[0])

    def pieces(self) -> Array:
        return self.x[::_POINTS_PER_PIECE]

    def joins(self) -> Array:
        return np.zeros(0)

    def quadrature(self) -> Quadrature:
        return Quadrature(self.x, _squared(self.values) * self.spacing)

    def momentum_quadrature(self) -> Quadrature:
        return Quadrature(self.k, _squared(self._coefficients) * self.spacing * len(self.x))

    def moments(self) -> Moments:
        (x, in_x), (k, in_k) = self.quadrature(), self.momentum_quadrature()
        norm = in_x.sum()
        mean_x, mean_p = in_x @ x / norm, in_k @ k / norm
        spread_x, spread_p = np.sqrt([in_x @ (x - mean_x) ** 2 / norm, in_k @ (k - mean_p) ** 2 / norm])
        return Moments(norm, mean_x, mean_p, spread_x, spread_p)

    def wigner(self, x: Array, p: Array, shift: Array) -> Array:
        """W = (1/π) ∫ ψ*(x + s) ψ(x − s) exp(2ips) ds at x[j] and p[i] + shift[j]."""
        count, step = len(self.x), self.spacing / 2
        columns = np.flatnonzero((self.left <= x) & (x <= self.x[-1]))
        result, s = np.zeros((len(p), len(x))), step * np.arange(count)
        k = 2 * np.pi * fft.fftfreq(count, self.spacing)
        places = np.rint(fft.fftfreq(count) * count).astype(int)
        waves = phases(np.outer(-2 * p, s))
        for block in np.array_split(columns, 1 + len(columns) * count // 2**18):
            centre, product = x[block, None], np.zeros((len(block), count), complex)
            translate = phases(k * (self.left - centre))
            for row in self.values.reshape(-1, count):
                # ψ(x + s) at half the spacing, with negative s wrapped round to the end.
                spectrum = np.zeros((len(block), 2 * count), complex)
                spectrum[:, places] = fft.fft(row, norm="forward") * translate
                psi = fft.ifft(spectrum, norm="forward")
                product += psi[:, :count].conj() * psi[:, -np.arange(count)]
            within = s <= np.minimum(centre - self.left, self.x[-1] - centre)
            product *= phases(-2 * shift[block, None] * s) * within
            product[:, 0] /= 2
            result[:, block] = (waves @ product.T).real * (2 * step / np.pi)
        return result * (abs(p[:, None] + shift) * self.spacing < np.pi)
