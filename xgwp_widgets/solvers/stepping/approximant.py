"""exp(−iHτ) as a unitary rational function of H, fitted to the band of energies that ψ holds.

The function meets the exponential at Chebyshev points of the band, which is nearly the best choice: see T. Jawecki
and P. Singh, "Unitary rational best approximations to the exponential function" (2023).
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ...base.checks import Array, frozen

# Derived: partial fractions lose a digit for about every two poles, and no step is more exact than rounding.
_MOST_POLES, _FEWEST_POLES, _ROUNDING = 16, 6, 1e-14
_RUNGS = 16  # to each doubling of the phase. It is rounded up to one, so that poles can be kept


class Approximant(NamedTuple):
    """``repeats`` times the factor phase × Π (H − s*)/(H − s), over the ``poles`` s."""

    poles: Array
    phase: complex
    repeats: int

    @classmethod
    def of(cls, band: tuple[float, float], duration: float, tolerance: float) -> "Approximant":
        centre, half_width = (band[0] + band[1]) / 2, (band[1] - band[0]) / 2
        count, repeats = effort(half_width * duration, tolerance)
        rung = math.ceil(_RUNGS * math.log2(max(half_width * duration / repeats, 1e-6)))
        phase = (-1) ** count * np.exp(-1j * centre * duration / repeats)
        return cls(centre + _poles(count, rung) * repeats / duration, phase, repeats)


def effort(radians: float, tolerance: float) -> tuple[int, int]:
    """The poles and the repeats, where the band's ends turn by this much against its centre."""
    most = min(_MOST_POLES, max(_FEWEST_POLES, int(2 * math.log10(tolerance / _ROUNDING + 1))))
    radians *= 2 ** (1 / _RUNGS)

    def enough(count: int, repeats: int) -> bool:
        return _error(count, radians / repeats) <= max(tolerance / repeats, _ROUNDING)

    repeats = 1 + int(radians / (2.5 * most))
    while not enough(most, repeats):
        repeats += 1 + repeats // 20
    return next(count for count in range(1, most + 1) if enough(count, repeats)), repeats


@cache
def _pade_error(count: int) -> float:
    return math.factorial(count) ** 2 / (math.factorial(2 * count) * math.factorial(2 * count + 1))


def _error(count: int, radians: float) -> float:
    growth = math.exp(min(radians * radians / (16 * count), 99))
    return 2 * _pade_error(count) * (radians / 2) ** (2 * count + 1) * growth


@lru_cache(maxsize=1024)
def _poles(count: int, rung: int) -> Array:
    """The roots of a polynomial q, real in its even terms and imaginary in its odd, such that q(z) exp(−iz/2) is real."""
    radians, n = 2 ** (rung / _RUNGS), np.arange(count + 1)
    angles = np.pi * (np.arange(count)[:, None] + 0.5) / (2 * count + 1)
    z = radians * np.cos(angles) / 2
    conditions = np.cos(angles * n) * np.where(n % 2, np.cos(z), -np.sin(z))
    coefficients = np.linalg.svd(conditions)[2][-1] * np.where(n % 2, 1j, 1)
    return frozen(radians * chebyshev.chebroots(coefficients))
