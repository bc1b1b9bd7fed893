"""A state as samples on an even grid."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.piecewise import Piecewise, gauss_points
from ...base.splitting import phases
from ...core.wave_function import Moments
from .state import Quadrature

# Derived: four of the density's shortest waves, which 16 Gauss points integrate to rounding.
_POINTS_PER_PIECE = 4
_POLYNOMIAL_POINTS = 20  # derived: they fit two of the shortest waves to 1e-8, and those are all but empty


class Layout(NamedTuple):
    left: float
    spacing: float
    points: int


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

    @property
    def layout(self) -> Layout:
        return Layout(self.left, self.spacing, self.values.shape[-1])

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

    def probability(self, low: float, high: float) -> float:
        """Between two positions in its extent. The density is a Fourier series too, and is integrated term by term."""
        count = fft.next_fast_len(2 * len(self.x), real=True)
        terms = fft.rfft(_squared(fft.ifft(self._coefficients, count, norm="forward")), norm="forward")
        k = (self.k[1] - self.k[0]) * np.arange(len(terms))
        middle, length = (low + high) / 2 - self.left, high - low
        means = (terms * np.exp(1j * k * middle)).real * np.sinc(k * length / (2 * np.pi))
        return max(0.0, length * float(2 * means.sum() - means[0]))

    def resampled(self, layout: Layout) -> "GridState":
        """The same function on another grid, by Bluestein's chirp transform."""
        left, spacing, count = layout
        size, dk = len(self.x), self.k[1] - self.k[0]
        s = left - self.left + spacing * np.arange(count)
        chirp = phases(-0.5 * dk * spacing * np.arange(1.0 - size, max(count, size)) ** 2)
        ahead, length = chirp[size - 1 :], fft.next_fast_len(size + count)
        weighted = self._coefficients * np.exp(1j * dk * s[0] * np.arange(size)) * ahead[:size]
        kernel = fft.fft(chirp[: size + count - 1].conj(), length)
        values = fft.ifft(fft.fft(weighted, length) * kernel)[..., size - 1 : size - 1 + count]
        inside = (s > -self.spacing / 2) & (s < (size - 0.5) * self.spacing)
        return GridState(left, spacing, values * ahead[:count] * np.exp(1j * self.k[0] * s) * inside)

    def in_elements(self) -> Piecewise:
        """The same function, but for the last few points, as polynomials that can be cut anywhere."""
        edges, k = self.pieces(), fft.ifftshift(self.k)
        offsets = gauss_points(edges[:2] - edges[0], _POLYNOMIAL_POINTS)[0][0]
        shifted = fft.ifft(fft.fft(self.values)[..., None, :] * phases(-np.outer(offsets, k)))
        values = shifted[..., ::_POINTS_PER_PIECE][..., : len(edges) - 1].swapaxes(-1, -2)
        return Piecewise.through(edges, values, _POLYNOMIAL_POINTS - 1)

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
