"""The well of a potential that a first run should use, and the classical motion along an outline."""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...solvers.levels.minimum import lids
from ...system.outline import Outline

HUGE = 1e100  # U is cut off here, so that sums and differences of it stay finite
_ROUNDING = 1e-9  # of U: a shallower dip may be noise
_DIMPLE = 0.1  # of the deepest well's depth


def phases(x: Array, excess: Array, kinetic: float) -> Array:
    """∫p dx/ħ from the first x to each, where ``excess`` is the kinetic energy and ``kinetic`` is ħ²/m."""
    p = np.sqrt(2 * np.maximum(np.minimum(excess[1:], excess[:-1]), 0) / kinetic)
    return np.append(0, np.cumsum(p * abs(np.diff(x))))


def travel_time(x: Array, excess: Array, kinetic: float) -> float:
    """∫dx/v where the kinetic energy is positive, in ħ per unit of energy. U is linear between the points."""
    allowed = np.maximum(excess, 0)
    speed, change = np.sqrt(2 * kinetic * allowed), np.diff(excess)
    share = np.divide(np.diff(allowed), change, out=np.ones(len(change)), where=change != 0)
    mean = (speed[1:] + speed[:-1]) / 2
    return float(np.sum((share * abs(np.diff(x)))[mean > 0] / mean[mean > 0]))


def _heights(outline: Outline) -> Array:
    """U, with an end that no wave passes as a wall, even where it is a pole that attracts."""
    u = outline.u.copy()
    for wall in (b.x for b in outline.breaks if b.closed):
        u[0 if wall <= outline.x[0] else -1] = HUGE
    return u


def _peaks(u: Array) -> Array:
    """The indices of the inner maxima. A flat top counts once, at its middle."""
    starts = np.flatnonzero(np.diff(u, prepend=np.inf, append=np.inf))
    rises = np.diff(u[starts[:-1]]) > 0
    tops = 1 + np.flatnonzero(rises[:-1] & ~rises[1:])
    return (starts[tops] + starts[tops + 1] - 1) // 2


def nearest_dip(outline: Outline, near: float) -> int | None:
    """The index of the nearest minimum, among those that are no mere dimples. Of two, the right one.

    Depth is that of water poured in until it overflows, so the wells of a tilted lattice are equally deep.
    """
    u = _heights(outline)
    dips = _peaks(-u)
    depths = (lids(u) - u)[dips]
    dips = dips[(depths > _ROUNDING * abs(u[dips])) & (depths >= _DIMPLE * depths.max(initial=0))]
    offsets = outline.x[dips] - near
    return int(dips[np.argmin(abs(offsets) - 0.01 * offsets)]) if dips.size else None


class Basin(NamedTuple):
    """A minimum at ``centre``, and U between the summits on either side, of which the lower is the ``rim``."""

    x: Array
    u: Array
    centre: float
    bottom: float
    rim: float
    levels: float  # ∫p dx/πħ at the rim: by the WKB rule, level v lies where this is v + ½

    @classmethod
    def of(cls, outline: Outline, near: float, kinetic: float) -> "Basin | None":
        """It reaches over any bump that holds back no level. None if the well holds none at all."""
        if (dip := nearest_dip(outline, near)) is None:
            return None
        x, u = outline.x, _heights(outline)
        summits, least = np.r_[0, _peaks(u), len(u) - 1], u[dip]
        while True:
            high = summits[u[summits] > least]
            if not (high.size and high[0] < dip < high[-1]):
                return None
            first, last = high[high < dip][-1], high[high > dip][0]
            inside, rim = slice(first, last + 1), float(min(u[first], u[last]))
            if (levels := phases(x[inside], rim - u[inside], kinetic)[-1] / math.pi) > 0.5:
                return cls(x[inside], u[inside], float(x[dip]), float(u[dip]), rim, levels)
            least = max(2 * rim - u[dip], rim)

    def turning_points(self, energy: float) -> tuple[float, float]:
        allowed = self.x[self.u <= energy]
        return float(allowed[0]), float(allowed[-1])

    def period(self, energy: float, kinetic: float) -> float:
        return 2 * travel_time(self.x, energy - self.u, kinetic)
