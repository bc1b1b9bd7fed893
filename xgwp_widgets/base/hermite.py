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
    """hₙ(y) for n < size, with a row for each n, at a flat array of points.

    The normalised recurrence carries half of the Gaussian, and the other half is applied at the end.
    That keeps both within floating-point range for every state up to ``MAX_BASIS``.
    """
    inside = abs(y) < 52
    y = np.where(inside, y, 0.0)
    half = np.exp(-0.25 * y * y) * inside
    factors, scales = _recurrence(size)
    h = np.multiply.outer(factors, y)
    h[0] = half
    rows = list(h)
    for older, old, new in zip([0.0, *rows], rows, rows[1:], strict=False):
        new *= old
        new -= older
    h *= half
    h *= scales[:, None]
    return h


@lru_cache(maxsize=64)
def _recurrence(size: int) -> tuple[Array, Array]:
    """fₙ and sₙ such that gₙ = hₙ/sₙ obeys gₙ = fₙ y gₙ₋₁ − gₙ₋₂. Each sₙ is between 0.1 and 1."""
    n = np.arange(size).clip(1)
    scales = np.where(n > 1, np.sqrt(1 - 1 / n), math.pi**-0.25)
    scales[::2], scales[1::2] = np.cumprod(scales[::2]), np.cumprod(scales[1::2])
    return np.sqrt(2 / n) * np.roll(scales, 1) / scales, scales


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
    """The Gauss–Hermite (DVR) points yⱼ and the orthogonal matrix V with ⟨n|y|m⟩ = Σⱼ Vₙⱼ yⱼ Vₘⱼ."""
    return (_small if size <= 256 else _large)(size)


def _diagonalise(size: int) -> tuple[Array, Array]:
    """From y² on the odd states, a matrix of half the size. The points pair up as ±y, with 0 if one is left."""
    pairs, roots = size // 2, np.sqrt(np.arange(size + 1) / 2)
    points, vectors = np.zeros(size), np.zeros((size, size))
    if pairs:
        roots[size] = 0.0  # the basis ends here
        below, above = roots[1:size:2], roots[2::2]  # ⟨n − 1|y|n⟩ and ⟨n + 1|y|n⟩ for odd n
        odd = eigh_tridiagonal(below**2 + above**2, above[:-1] * below[1:], check_finite=False)[1]
        even = np.zeros((pairs + 1, pairs))
        even[:-1] = below[:, None] * odd
        even[1:] += above[:, None] * odd
        y = np.linalg.norm(even, axis=0)
        even = even[: size - pairs] / y
        even = 1.5 * even - 0.5 * even @ (even.T @ even)  # restores the digits that squaring y has cost
        points[-pairs:], points[:pairs] = y, -y[::-1]
        vectors[::2, -pairs:], vectors[::2, :pairs] = even, even[:, ::-1]
        vectors[1::2, -pairs:], vectors[1::2, :pairs] = odd, -odd[:, ::-1]
        vectors *= math.sqrt(0.5)
    if size % 2:
        at_zero = np.cumprod(np.append(1.0, -roots[1:size:2] / roots[2:size:2]))
        vectors[::2, pairs] = at_zero / np.linalg.norm(at_zero)
    return frozen(points), frozen(vectors)


# Bounded by memory: at most 16 MB of small matrices, and three large ones.
_small = lru_cache(maxsize=32)(_diagonalise)
_large = lru_cache(maxsize=3)(_diagonalise)
