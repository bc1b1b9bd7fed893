"""Where the adiabatic curves' eigenvectors turn. Across a narrow crossing they turn far faster than ψ changes."""

from functools import lru_cache

import numpy as np

from ...base.checks import Array, frozen
from ...base.piecewise import cuts_resolving
from ...system.coupled import adiabatic_curves
from ...system.potential import Potential


@lru_cache(maxsize=4)
def turning_points(curves: Potential, length: float, pieces: tuple[float, ...]) -> Array:
    """Further edges between these ``pieces``, which are in units of this length."""

    def squares(x: Array) -> Array:
        return np.moveaxis(adiabatic_curves(curves(x * length))[1] ** 2, 1, -1)

    return frozen(cuts_resolving(squares, np.array(pieces)))
