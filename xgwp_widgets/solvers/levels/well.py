"""Finding a well, its rim, and a box that holds its levels."""

import math

import numpy as np

from ...base.checks import Array
from ...system.breaks import Break, find_breaks
from ...system.potential import Potential, domain

_FAR_POINTS = 100
#: Distances from the bottom at which the rim is looked for, in the well's own length: closely, and then out to
#: where a level that is bound by a hair still has its tail.
_OUTWARD = np.sinh(np.append(np.linspace(0, 10, 6000), np.linspace(10, 17, _FAR_POINTS)[1:]))
_OPAQUE = 18  # derived: the e-folds in a barrier across which levels split by 1e-8 of their gap
_WALL = 1e200


class NoWell(ValueError):
    """The curve has no minimum."""


class Well:
    """The bounded stretch of a curve around one of its minima, between the highest points on either side.

    A barrier lower than both of those lies within it, so that a double well counts as one.
    The well of a Coulomb pole ends on the pole, and has its ``centre`` a Bohr radius away. ``kinetic`` is ħ²/m.
    """

    def __init__(self, potential: Potential, near: float | None, kinetic: float) -> None:
        self.potential, self.kinetic = potential, kinetic
        found = minimum(potential, near)
        pole = found if isinstance(found, Break) else None
        self.centre = _beside(found, kinetic) if isinstance(found, Break) else found
        floor, s = float(potential(self.centre)), np.geomspace(1e-9, 1e9, 1000)
        # How far a particle with the energy ħ²/(2m s²) gets to either side.
        rises = (
            np.maximum.accumulate(np.nan_to_num(potential(self.centre + sign * s), nan=np.inf)) - floor
            for sign in (-1, 1)
        )
        room = sum(np.append(s, np.inf)[np.searchsorted(rise, kinetic / (2 * s * s))] for rise in rises)
        #: √2 times the ground state's width, if the well is harmonic.
        self.length = float(s[np.argmax(room <= 2 * s)])
        left, right = (
            np.linspace(self.centre, pole.x, 100)
            if pole and sign * (pole.x - self.centre) > 0
            else self._to_rim(self.centre + sign * self.length * _OUTWARD)
            for sign in (-1, 1)
        )
        self.x = np.concatenate([left[:0:-1], right])
        self.u = np.fmin(potential(self.x), _WALL)
        if pole:  # no level lies lower than this
            self.u = np.where(self.x == pole.x, _WALL, np.maximum(self.u, floor - kinetic / self.length**2))
        self.bottom, self.rim = float(self.u.min()), float(min(self.u[0], self.u[-1]))

    @property
    def place(self) -> str:
        """Its centre, for a message."""
        return f"{round(self.centre / self.length, 3) * self.length + 0.0:.4g}"

    def _to_rim(self, x: Array) -> Array:
        rising = np.sort(x)
        pits = [
            b.x
            for b in find_breaks(self.potential, rising, self.potential(rising))
            if b.unbounded and _attracts(b, x[0])
        ]
        x = x[abs(x - x[0]) < min((abs(pit - x[0]) for pit in pits), default=math.inf)]
        u = self.potential(x)
        end = int(np.argmin(np.append(np.isfinite(u), False)))
        # A pole, or the edge of an infinite wall, may lie anywhere between two points.
        peaks = 1 + np.flatnonzero((u[1 : end - 1] > u[: max(end - 2, 0)]) & (u[1 : end - 1] >= u[2:end]))
        for k in [*peaks[:8], *([end] if end < len(x) and u[end] > 0 else [])]:
            low, high = x[k - 1], x[min(k + 1, len(x) - 1)]
            for _ in range(7):
                close = np.linspace(low, high, 65)
                heights = np.nan_to_num(self.potential(close), nan=-np.inf, posinf=np.inf)
                top = int(np.argmax(heights))
                low, high = close[max(top - 1, 0)], close[min(top + 1, 64)]
            if (heights[top] - u[0]) / 1e6 > u[:end][: k + 1].max() - u[0]:
                before = x[:k][abs(x[:k] - x[0]) < abs(close[top] - x[0])] if k > 1 else x[:1]
                return np.append(before, close[top])
        u = u[:end]
        # The first peak that is as good as the highest: of equal barriers, the nearest.
        lowest_beyond = np.minimum.accumulate(u[::-1])[::-1]
        falls = (np.diff(u, append=-np.inf) < 0) & (u - lowest_beyond > 1e-9 * (u.max() - u[0]))
        summits = falls & (u >= u.max() - 1e-3 * (u.max() - u[0]))
        summits[-1] = True
        summit = int(np.argmax(summits))
        # But the wells of a chain that ends on level ground share their levels, unless nothing tunnels between.
        if np.ptp(u[-_FAR_POINTS // 2 :]) < 1e-3 * (u.max() - u[0]) > u.max() - u[-1]:
            low = np.flatnonzero(u < (u[0] + u[summit]) / 2)
            barrier = slice(low[low < summit].max(initial=0), low[low > summit].min(initial=end - 1) + 1)
            kappa = np.sqrt(2 * np.maximum(u[barrier] - u[0], 0) / self.kinetic)
            if kappa[1:] @ abs(np.diff(x[barrier])) < _OPAQUE:
                return x[:end]
        return x[: summit + 1]

    def count_below(self, energy: float) -> float:
        """∫p dx/π: by the WKB rule, level v lies where this is v + ½."""
        p = np.sqrt(2 * np.maximum(energy - self.u, 0) / self.kinetic)
        return float((p[1:] + p[:-1]) @ np.diff(self.x) / (2 * math.pi))

    def energy_of(self, count: float) -> float:
        """The inverse of ``count_below``, or the rim."""
        low, high = 0.0, self.kinetic / self.length**2
        while self.count_below(self.bottom + high) < count and self.bottom + high < self.rim:
            low, high = high, 2 * high
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (middle, high) if self.count_below(self.bottom + middle) < count else (low, middle)
        return min(self.bottom + high, self.rim)

    def box(self, energy: float) -> tuple[float, float]:
        """Where states of this energy have tunnelled down to exp(−22), or the rim."""
        kappa = np.sqrt(2 * np.maximum(np.minimum(self.u[1:], self.u[:-1]) - energy, 0) / self.kinetic)
        decay, allowed = kappa * np.diff(self.x), np.flatnonzero(self.u <= energy)
        left = allowed[0] - 1 - np.searchsorted(np.cumsum(decay[: allowed[0]][::-1]), 22)
        right = allowed[-1] + 1 + np.searchsorted(np.cumsum(decay[allowed[-1] :]), 22)
        return float(self.x[max(left, 0)]), float(self.x[min(right, len(self.x) - 1)])


def _attracts(pole: Break, x: float) -> bool:
    """On the side that faces this x."""
    return (pole.right if x > pole.x else pole.left) < 0


def _beside(pole: Break, kinetic: float) -> float:
    """A Bohr radius away, on the side that attracts. Of two that do, the right one."""
    side, depth = (1, pole.right) if pole.right < 0 else (-1, pole.left)
    return pole.x + side * kinetic / (-depth * pole.gap)


def minimum(potential: Potential, near: float | None) -> float | Break:
    """The minimum downhill from ``near``, or with None the lowest that a wide scan finds, or else a Coulomb pole.

    Of minima that are equally low, it is the nearest to x = 0, and of mirror images the one at positive x.
    """
    low, high = domain(potential)
    wide = (near or 0.0) + 1e-3 * np.sinh(np.linspace(-18, 18, 24001))
    x = np.linspace(low, high, 8001) if math.isfinite(high - low) else wide
    breaks = find_breaks(potential, x, potential(x))
    x = np.union1d(x, [b.x + side * b.gap for b in breaks if b.kind in ("jump", "wall") for side in (-1, 1)])
    u = np.clip(np.nan_to_num(potential(x), nan=1e300), -1e300, 1e300)
    # Both sides must rise by more than rounding: a curve that only levels off has no well.
    walls = np.minimum(np.maximum.accumulate(u), np.maximum.accumulate(u[::-1])[::-1])
    # A flat bottom counts once, at its middle.
    runs = np.flatnonzero(np.diff(u, prepend=np.inf, append=np.inf))
    heights = u[runs[:-1]]
    lowest = 1 + np.flatnonzero((heights[1:-1] < heights[:-2]) & (heights[1:-1] < heights[2:]))
    middles = (x[runs[lowest]] + x[runs[lowest + 1] - 1]) / 2
    dips = np.minimum(x.searchsorted(middles), runs[lowest + 1] - 1)
    poles = [b for b in breaks if b.unbounded and min(b.left, b.right) < 0]
    on_pole = (abs(dips[:, None] - x.searchsorted([b.x for b in poles])) <= 2).any(axis=1)
    dips = dips[~on_pole & (walls[dips] - u[dips] > 1e-12 * abs(u[dips]))]
    if coulomb := [b for b in poles if b.kind == "pole"]:
        pole = min(coulomb, key=lambda b: abs(b.x - (near or 0.0)))
        # A pole parts the line in two. The side that counts is that of near, or else the right.
        side = 1 if near is None or near >= pole.x else -1
        own = dips[side * (x[dips] - pole.x) > 0]
        attracts = _attracts(pole, side * math.inf)
        way = u[(side * (x - pole.x) > 0) & (abs(x - pole.x) <= abs((near or 0.0) - pole.x))]
        downhill = near is not None and len(way) and way.max() <= way[::side][-1]
        if not dips.size or (attracts and (downhill or not own.size)):
            return pole
        dips = own if own.size else dips
    if not dips.size:
        where = "" if near is None else f" near x = {near:g}"
        raise NoWell(f"potential must have a well{where}, but it has no minimum")
    if near is None:
        # A sample misses the true bottom by up to this much.
        rises = np.sort([u[dips - 1] - u[dips], u[dips + 1] - u[dips]], axis=0)
        missed = np.minimum(rises[1] / 4, 1e-3 * np.minimum(walls[dips] - u[dips], 1 + abs(u[dips])))
        candidates = dips[u[dips] - missed <= u[dips].min()][::-1]
        index = candidates[np.argmin(abs(x[candidates]) - 1e-6 * x[candidates])]
    else:
        start = np.argmin(abs(x - near))
        nearest = dips[np.argsort(abs(x[dips] - near))][:8]
        index = min(nearest, key=lambda dip: u[min(start, dip) : max(start, dip) + 1].max())
    from scipy.optimize import minimize_scalar  # slow to import, and the first picture needs no level

    span = x[index + 1] - x[index - 1]
    found = minimize_scalar(
        lambda s: float(np.fmin(potential(x[index] + s), 1e100)),
        bounds=(-span, span),
        method="bounded",
        options={"xatol": 1e-9 * span},
    )
    return float(x[index] + found.x * (found.fun < u[index]))
