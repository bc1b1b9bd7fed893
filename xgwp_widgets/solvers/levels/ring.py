"""A ring as one well, its levels of equal energy, and the packets whose images make up its levels."""

import math

import numpy as np
from scipy import special

from ...base.checks import Array
from ...base.piecewise import Piecewise, gauss_points, subdivided
from ...system.coordinates import wrapped
from ...system.potential import Potential
from .minimum import WALL
from .well import Well

_POINTS = 2000
_ALIKE = 1e-6  # of U's range: minima that count as equally low
#: Derived: levels that are closer than this share of their height cannot be told apart.
DEGENERATE = 1e-10
#: More levels are found than were asked for, so that the last is seen with all that share its energy.
SPARE_LEVELS = 6
# Derived: the sides of the window are this share of the period wide, and reach rounding within so many of those.
_SIDE, _SIDES, _MORE_DEGREES = 1 / 8, 6, 10


class RingWell(Well):
    """All of a ring's minima are solved together, and nothing spills out. Its ``centre`` is the lowest."""

    period: float

    def __init__(self, potential: Potential, kinetic: float, period: float) -> None:
        self.potential, self.kinetic, self.period = potential, kinetic, period
        x = period * ((np.arange(_POINTS) + 1 / math.pi) / _POINTS - 0.5)
        if np.isnan(u := potential(x)).any() or not np.isfinite(u).any():
            place = x[np.isnan(u).argmax()]
            raise ValueError(f"potential must be defined all round the ring, but is not at x = {place:.4g}")
        lowest = x[u <= u.min() + _ALIKE * np.ptp(u[np.isfinite(u)])]
        self.centre, self.bottom = float(lowest[abs(lowest).argmin()]), float(u.min())
        self.length = self._length(self.centre - period / 2, self.centre + period / 2)
        self.walls, self.left_out, self.rim, self.threshold = (None, None), [], WALL, WALL
        self.u = self._u = np.minimum(u, WALL)
        self._lids, self._weights = np.full(_POINTS, WALL), np.full(_POINTS, period / _POINTS)
        self._weights *= math.sqrt(2 / kinetic) / math.pi

    def box(self, energy: float) -> tuple[float, float]:
        return -self.period / 2, self.period / 2


def standing_waves(energies: Array, shapes: Piecewise, bottom: float) -> Piecewise:
    """Any mixture of levels of one energy is a level. These diagonalise x², which on a free ring gives cos and then sin."""
    x, weights = gauss_points(shapes.edges, count := shapes.degree + 2)
    values, rows = shapes.at_gauss_points(count).reshape(len(energies), -1), shapes.coefficients.copy()
    apart = np.diff(energies) > DEGENERATE * (energies[1:] - bottom + abs(bottom))
    for group in np.split(np.arange(len(energies)), np.flatnonzero(apart) + 1):
        if len(group) > 1:
            mixing = np.linalg.eigh(-values[group] * (weights * x * x).ravel() @ values[group].T)[1]
            rows[group] = np.tensordot(mixing.T, rows[group], 1)
    return Piecewise(shapes.edges, rows)


def unrolled(shapes: Piecewise, centre: float) -> Piecewise:
    """Smooth functions on the line whose images add up to these: each times a window whose own images add up to 1."""
    period = 2 * shapes.edges[-1]
    side, reach = _SIDE * period, (0.5 + _SIDES * _SIDE) * period
    edges = (shapes.edges[:-1] + period * np.arange(-2, 3)[:, None]).ravel()
    first, last = edges.searchsorted([centre - reach, centre + reach])
    edges = subdivided(edges[first - 1 : last + 1], 2 * side)
    x = gauss_points(edges, (degree := shapes.degree + _MORE_DEGREES) + 1)[0]
    window = special.erf((x - centre + period / 2) / side) - special.erf((x - centre - period / 2) / side)
    values = shapes(wrapped(x.ravel(), period)).reshape(-1, *x.shape) * window
    rows = Piecewise.through(edges, values, degree).coefficients
    return Piecewise(edges, rows / np.linalg.norm(rows, axis=(1, 2), keepdims=True))
