"""A state as samples on an even grid, with one row for each member of a mixture."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from .checks import Array
from .lazy import lazy
from .splitting import phases


class Cloud(NamedTuple):
    """The probability on a set of points at one time."""

    time: float
    x: Array
    weights: Array


class Moments(NamedTuple):
    norm: float
    mean_x: float
    mean_p: float
    width: float
    momentum_width: float


def fourier_sum(coefficients: Array, angles: Array) -> Array:
    """Σⱼ cⱼ exp(i j angle) for each row, at any angles. Writing j = a m + b saves most exponentials."""
    rows, count = coefficients.shape
    m = math.isqrt(count - 1) + 1
    table = np.pad(coefficients, ((0, 0), (0, m * m - count))).reshape(rows, m, m)
    parts = []
    for block in np.array_split(angles, 1 + rows * m * len(angles) // 2**20):
        turns = 1j * np.outer(np.arange(m), block)
        parts.append((table @ np.exp(turns) * np.exp(m * turns)).sum(axis=1))
    return np.concatenate(parts, axis=1)


def support(x: Array, weights: Array, neglect: float) -> tuple[float, float]:
    """The narrowest range of these ordered points that leaves out at most ``neglect`` on each side."""
    low, high = int((weights.cumsum() > neglect).argmax()), int((weights[::-1].cumsum() > neglect).argmax())
    return float(x[max(low - 1, 0)]), float(x[-max(high, 1)])


@dataclass(frozen=True, eq=False)
class GridState:
    """The band-limited function through ``values`` at left + j × spacing, and zero outside them."""

    left: float
    spacing: float
    values: Array

    @lazy
    def x(self) -> Array:
        return self.left + self.spacing * np.arange(self.values.shape[1])

    @lazy
    def k(self) -> Array:
        """The momenta, in rising order."""
        return 2 * np.pi * fft.fftshift(fft.fftfreq(len(self.x), self.spacing))

    @lazy
    def _coefficients(self) -> Array:
        return fft.fftshift(fft.fft(self.values, norm="forward"), axes=1)

    def psi(self, x: Array) -> Array:
        s = np.clip(x, self.left, self.x[-1]) - self.left
        values = fourier_sum(self._coefficients, (self.k[1] - self.k[0]) * s) * np.exp(1j * self.k[0] * s)
        return values * ((self.left <= x) & (x <= self.x[-1]))

    def momentum_density(self, p: Array) -> Array:
        values = fourier_sum(self.values, -self.spacing * p) * (abs(p) * self.spacing < np.pi)
        return (abs(values) ** 2).sum(axis=0) * self.spacing**2 / (2 * np.pi)

    def resampled(self, left: float, spacing: float, count: int) -> "GridState":
        """The same function on another grid, by Bluestein's chirp transform."""
        size, dk = len(self.x), self.k[1] - self.k[0]
        s = left - self.left + spacing * np.arange(count)
        chirp = phases(-0.5 * dk * spacing * np.arange(1.0 - size, max(count, size)) ** 2)
        ahead, length = chirp[size - 1 :], fft.next_fast_len(size + count)
        weighted = self._coefficients * np.exp(1j * dk * s[0] * np.arange(size)) * ahead[:size]
        kernel = fft.fft(chirp[: size + count - 1].conj(), length)
        values = fft.ifft(fft.fft(weighted, length) * kernel)[:, size - 1 : size - 1 + count]
        inside = (s > -self.spacing / 2) & (s < (size - 0.5) * self.spacing)
        return GridState(left, spacing, values * ahead[:count] * np.exp(1j * self.k[0] * s) * inside)

    def box(self) -> tuple[float, float, float, float]:
        return self.left, float(self.x[-1]), float(self.k[0]), float(-self.k[0])

    def cloud(self) -> tuple[Array, Array]:
        return self.x, (abs(self.values) ** 2).sum(axis=0) * self.spacing

    def momentum_cloud(self) -> tuple[Array, Array]:
        return self.k, (abs(self._coefficients) ** 2).sum(axis=0) * self.spacing * len(self.x)

    def moments(self) -> Moments:
        (x, in_x), (k, in_k) = self.cloud(), self.momentum_cloud()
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
            for row in self.values:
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
