"""Oscillator states hₙ(y) = Hₙ(y) exp(−y²/2) / √(2ⁿ n! √π), and the Gauss–Hermite points."""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh_tridiagonal

from .checks import Array, frozen

MAX_BASIS = 1024


def reach(size: int) -> float:
    """The |y| beyond which the first ``size`` states are all below about 1e-10."""
    return math.sqrt(2 * size - 1) + 6.0 * size**-0.08


def functions(size: int, y: Array) -> Array:
    """hₙ(y) for n < size, along a new first axis.

    The normalised recurrence carries half of the Gaussian, and the other half is applied at the end.
    That keeps both within floating-point range for every state up to ``MAX_BASIS``.
    """
    inside = abs(y) < 52
    y = np.where(inside, y, 0.0)
    half = np.exp(-0.25 * y * y) * inside
    h = np.empty((size, *y.shape))
    h[0], previous = half * math.pi**-0.25, np.zeros_like(y)
    for n in range(1, size):
        h[n] = math.sqrt(2 / n) * y * h[n - 1] - math.sqrt(1 - 1 / n) * previous
        previous = h[n - 1]
    h *= half
    return h


def _blocks(size: int, count: int) -> list[slice]:
    """Slices of ``count`` points that keep a table of ``size`` states within 16 MB."""
    length = 2**21 // size
    return [slice(start, start + length) for start in range(0, max(count, 1), length)]


def evaluate(coefficients: Array, y: Array) -> Array:
    """Σₙ cₙ hₙ(y) for each row of coefficients, at a flat array of points."""
    size = coefficients.shape[-1]
    tables = (functions(size, y[block]) for block in _blocks(size, len(y)))
    return np.concatenate([coefficients.real @ h + 1j * (coefficients.imag @ h) for h in tables], axis=-1)


def project(values: Array, y: Array, size: int) -> Array:
    """Σⱼ fⱼ hₙ(yⱼ) for each row of values: the overlaps with hₙ, but for the spacing of the points."""
    total = np.zeros((*values.shape[:-1], size), complex)
    for block in _blocks(size, len(y)):
        h = functions(size, y[block]).T
        total += values[..., block].real @ h + 1j * (values[..., block].imag @ h)
    return total


def collocation(size: int) -> tuple[Array, Array]:
    """The Gauss–Hermite points yⱼ and the orthogonal matrix V with ⟨n|y|m⟩ = Σⱼ Vₙⱼ yⱼ Vₘⱼ."""
    return (_small if size <= 256 else _large)(size)


def _diagonalise(size: int) -> tuple[Array, Array]:
    if size == 1:
        return np.zeros(1), np.ones((1, 1))
    points, vectors = eigh_tridiagonal(np.zeros(size), np.sqrt(np.arange(1, size) / 2), check_finite=False)
    return frozen(points), frozen(vectors)


# Bounded by memory: at most 16 MB of small matrices, and three large ones.
_small = lru_cache(maxsize=32)(_diagonalise)
_large = lru_cache(maxsize=3)(_diagonalise)
