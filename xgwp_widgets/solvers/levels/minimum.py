"""Which of a curve's wells is meant."""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...system.breaks import Break, find_breaks
from ...system.formula import is_radial
from ...system.potential import Potential, domain
from ..survey.scan import Ends, limits
from .poles import AttractivePole

WALL = 1e200  # it stands for an infinite U
MOST_WELLS = 60  # a longer row counts as an endless lattice
_NEAREST = 8  # of the minima are compared
_FEW_WALLS = 8  # more than these part the line into cells that are taken to be alike
_FAR_END = 50  # points of the scan
_WIDE, _WIDEST = 18, 28  # the e-folds of distance that it spans, from 1e-3 on


class NoWell(ValueError):
    """The curve has no minimum."""


class Minimum(NamedTuple):
    """A minimum at ``x``, between its ``walls``. ``rivals`` has the x and U of each well beyond them that might be meant too."""

    x: float
    walls: Ends
    rivals: list[tuple[float, float]]


def profile(potential: Potential, x: Array) -> tuple[Array, Array, list[Break]]:
    """x and U with a point on each side of every break, and none on a lone 0/0. U is ``WALL`` where no wave passes."""
    u = potential(x)
    breaks = [b for b in find_breaks(potential, x, u) if b.kind != "kink"]
    finite = np.isfinite(u)
    kept = finite | ~(np.roll(finite, 1) & np.roll(finite, -1))
    if breaks:
        places, gaps, closed = np.array([(b.x, b.gap, b.closed) for b in breaks]).T
        for first, last in zip(x.searchsorted(places - gaps), x.searchsorted(places + gaps), strict=True):
            kept[first:last] = False
        added = np.append(places - gaps, places + gaps)
        u = np.concatenate([u[kept], potential(added), np.full(int(closed.sum()), WALL)])
        x, kept = np.unique(np.concatenate([x[kept], added, places[closed > 0]]), return_index=True)
        return x, np.clip(u[kept], -WALL, WALL), breaks
    return x[kept], np.clip(u[kept], -WALL, WALL), breaks


def lids(u: Array) -> Array:
    """The height up to which each point could be flooded before the water ran off an end."""
    return np.minimum(np.maximum.accumulate(u), np.maximum.accumulate(u[::-1])[::-1])


def walls_round(x: float, breaks: list[Break]) -> Ends:
    left, right = ([b for b in breaks if b.closed and (b.x > x) == side] for side in (False, True))
    return max(left, default=None), min(right, default=None)


def minimum(potential: Potential, near: float | None, kinetic: float, reach: float = _WIDE) -> Minimum:
    """The one downhill from ``near``, or with None the lowest that a wide scan finds, or else a pole that attracts.

    Of minima that are equally low, it is the nearest to x = 0, and of mirror images the one at positive x.
    """
    low, high = domain(potential)
    wide = (origin := near or 0.0) + 1e-3 * np.sinh(np.linspace(-reach, reach, 24001))
    x, u, breaks = profile(potential, np.linspace(low, high, 8001) if math.isfinite(high - low) else wide)
    u = np.where(np.isnan(u), WALL, u)
    dips, depths = _dips(x, u), lids(u) - u
    # Both sides must rise by more than rounding: a curve that only levels off has no well.
    dips = dips[depths[dips] > 1e-12 * abs(u[dips])]
    poles = sorted((b for b in breaks if b.unbounded), key=lambda b: abs(b.x - origin))
    attracting = {
        int(x.searchsorted(b.x + side * b.gap)): attractive
        for b in poles[:MOST_WELLS]
        for side in (1, -1)
        if (attractive := AttractivePole.beside(potential, kinetic, b, side))
    }
    on_pole = x.searchsorted([b.x + side * b.gap for b in poles[MOST_WELLS:] for side in (-1, 1)])
    dips = np.union1d(np.setdiff1d(dips, [*attracting, *on_pole]), list(attracting)).astype(int)
    dips = everywhere = dips[[not (dip in attracting and attracting[dip].collapses) for dip in dips]]
    pole = next((b for b in poles if b.closed), None)
    radial = near is None and is_radial(potential) and (pole is None or abs(pole.x) <= pole.gap)
    if pole and dips.size:
        # A pole parts the line in two. The side that counts is that of near, or else the right one: of r, of a pole
        # that attracts, and of mirror images.
        side = 1 if near is None or near >= pole.x else -1
        beyond = (side * b.x for b in poles if b.closed and side * b.x > side * pole.x)
        own = dips[(side * pole.x < side * x[dips]) & (side * x[dips] < min(beyond, default=math.inf))]
        lowest = dips[u[dips].argmin()]
        alike = len(poles) == 1 and math.isclose(potential(2 * pole.x - x[lowest]), u[lowest], rel_tol=1e-3)
        attracts = any(attractive.pole is pole for attractive in attracting.values())
        dips = own if radial or (own.size and (near is not None or attracts or alike)) else dips
    if not dips.size:
        if fall := next((f for f in attracting.values() if f.collapses and (f.side > 0 or not radial)), None):
            raise fall.refusal()
        if pole and reach < _WIDEST:  # a centrifugal barrier may have pushed the well far out
            return minimum(potential, near, kinetic, _WIDEST)
        where = "" if near is None else f" near x = {near:g}"
        cure = ". For a wall at r = 0, say coordinate=Radial(l), or write: U if r > 0 else inf" * (
            is_radial(potential) and pole is None
        )
        raise NoWell(f"potential must have a well{where}, but it has no minimum{cure}")
    if near is not None:
        start = int(np.argmin(abs(x - near)))
        nearest = dips[np.argsort(abs(x[dips] - near))][:_NEAREST]
        index = min(nearest, key=lambda dip: u[min(start, dip) : max(start, dip) + 1].max())
    elif (smooth := np.setdiff1d(dips, list(attracting))).size:
        index = _deepest(x, u, smooth, depths)
    else:
        index = next(dip for dip in attracting if dip in dips)

    def bottom(dip: int) -> float:
        if not (attractive := attracting.get(dip)):
            return float(x[dip])
        first, last = limits(walls_round(x[dip], breaks))
        room = last - x[dip] if attractive.side > 0 else x[dip] - first
        return attractive.pole.x + attractive.side * attractive.radius(room)

    first, last = limits(walls := walls_round(x[index], breaks))
    mirrored = pole is not None and pole is walls[0] and (len(poles) == 1 or abs(pole.x) <= pole.gap)
    others = everywhere[(x[everywhere] > last) | ((x[everywhere] < first) & (not mirrored))]
    meant = near is None and sum(b.closed for b in breaks) <= _FEW_WALLS
    rivals = [(at := bottom(dip), float(potential(at))) for dip in others[:MOST_WELLS] if meant]
    return Minimum(bottom(index) if index in attracting else _polished(potential, x, u, index), walls, rivals)


def _dips(x: Array, u: Array) -> Array:
    """The points that are lower than those on both sides. A flat bottom counts once, at its middle."""
    runs = np.flatnonzero(np.diff(u, prepend=np.inf, append=np.inf))
    heights = u[runs[:-1]]
    lowest = 1 + np.flatnonzero((heights[1:-1] < heights[:-2]) & (heights[1:-1] < heights[2:]))
    middles = (x[runs[lowest]] + x[runs[lowest + 1] - 1]) / 2
    return np.minimum(x.searchsorted(middles), runs[lowest + 1] - 1)


def _deepest(x: Array, u: Array, dips: Array, depths: Array) -> int:
    """A tilted lattice has no lowest well, and gives the deepest of those near x = 0."""
    distances = abs(x[dips]) - 1e-6 * x[dips]
    if len(dips) > MOST_WELLS and min(u[:_FAR_END].min(), u[-_FAR_END:].min()) <= u[dips].min():
        dips = dips[np.argsort(distances)[:_NEAREST]]
        return int(dips[np.argmax(depths[dips] > 0.99 * depths[dips].max())])
    # A sample misses the true bottom by up to this much.
    rises = np.maximum(u[dips - 1], u[dips + 1]) - u[dips]
    missed = np.minimum(rises / 4, 1e-3 * np.minimum(depths[dips], 1 + abs(u[dips])))
    return int(dips[np.argmin(np.where(u[dips] - missed <= u[dips].min(), distances, np.inf))])


def _polished(potential: Potential, x: Array, u: Array, index: int) -> float:
    """The minimum, refined between the points on either side, unless one of those is in a wall."""
    if u[index - 1] == u[index] == u[index + 1]:  # a flat bottom
        return float(x[index])
    from scipy.optimize import minimize_scalar  # slow to import, and the first picture needs no level

    low, high = (x[index + side * (u[index + side] < WALL)] - x[index] for side in (-1, 1))
    found = minimize_scalar(
        lambda s: float(np.fmin(potential(x[index] + s), 1e100)),
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-9 * (high - low)},
    )
    return float(x[index] + found.x * (found.fun < u[index]))
