"""Where the adiabatic curves' eigenvectors turn. Across a narrow crossing they turn far faster than ψ changes."""

from functools import lru_cache

import numpy as np

from ...base.checks import Array, frozen
from ...base.piecewise import Piecewise, gauss_points
from ...system.coupled import adiabatic_curves
from ...system.potential import Potential

# Derived: on each piece, the squares of the eigenvectors are polynomials of this degree, to this error in their integral.
_DEGREE, _ERROR = 15, 1e-11
_MOST_HALVINGS, _MOST_PIECES = 40, 500  # where two curves are equal, their eigenvectors are noise


@lru_cache(maxsize=4)
def turning_points(curves: Potential, length: float, pieces: tuple[float, ...]) -> Array:
    """Further edges between these ``pieces``, which are in units of this length."""
    low, high, found = np.array(pieces[:-1]), np.array(pieces[1:]), [np.zeros(0)]
    unit = np.array([0.0, 1.0])
    for _ in range(_MOST_HALVINGS):
        x = low[:, None] + (high - low)[:, None] * gauss_points(unit, _DEGREE + 1)[0]
        squares = np.moveaxis(adiabatic_curves(curves(x * length))[1] ** 2, 1, -1)[..., None, :]
        tails = abs(Piecewise.through(unit, squares, _DEGREE).coefficients[..., -2:]).max(axis=(1, 2, 3, 4))
        rough = tails * (high - low) > _ERROR
        if not 0 < rough.sum() < _MOST_PIECES:
            break
        found.append(middles := (low + high)[rough] / 2)
        low, high = np.append(low[rough], middles), np.append(middles, high[rough])
    return frozen(np.concatenate(found))
