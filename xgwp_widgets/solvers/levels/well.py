"""A well, its rim, and a box that holds its levels."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...system.breaks import Break
from ...system.potential import Potential
from ..survey.scan import Ends, limits
from .minimum import MOST_WELLS, WALL, lids, minimum, profile, walls_round
from .poles import AttractivePole

_FAR_POINTS = 100
#: Distances from the bottom at which the rim is looked for, in the well's own length: closely, and then out to
#: where a level that is bound by a hair still has its tail.
_OUTWARD = np.sinh(np.append(np.linspace(0, 10, 6000), np.linspace(10, 17, _FAR_POINTS)[1:]))
_OPAQUE = 18  # derived: the e-folds in a barrier across which levels split by 1e-8 of their gap
_DECAYED = 22  # e-folds of a level's tail, at the end of its box
#: Derived: by the WKB rule, a wall at this phase beyond a barrier leaves a resonance where it is, and adds no level.
_ESCAPED = math.pi / 4
_ALIKE, _NOISE = 1e-3, 1e-9  # of the well's depth: heights that count as equal, and that may be rounding


class _Side(NamedTuple):
    """U outward from the centre of a well, as far as it is defined or up to the ``wall``."""

    x: Array
    u: Array
    wall: Break | None

    def until(self, end: int) -> "_Side":
        return _Side(self.x[:end], self.u[:end], None)

    def e_folds(self, kinetic: float) -> Array:
        """From the centre to each point, for a particle at rest there."""
        kappa = np.sqrt(2 * np.maximum(np.minimum(self.u[1:], self.u[:-1]) - self.u[0], 0) / kinetic)
        return np.append(0, np.cumsum(kappa * abs(np.diff(self.x))))

    def dips_beyond(self, height: float, depth: float) -> Array:
        """The bottoms of the wells that lie beyond the first point that is as good as this high."""
        u, lid = self.u[1:-1], np.maximum.accumulate(self.u[::-1])[-2:0:-1]
        passed = np.maximum.accumulate(u) >= height - _ALIKE * depth
        return 1 + np.flatnonzero(passed & (u < self.u[:-2]) & (u <= self.u[2:]) & (lid - u > _NOISE * depth))

    def levels_off(self, depth: float) -> bool:
        return bool(np.ptp(self.u[-_FAR_POINTS // 2 :]) < _ALIKE * depth and self.u[-1] < WALL)

    def own_part(self, rim: float, depth: float, kinetic: float, fewest_e_folds: float) -> "_Side":
        """Up to the middle of the first barrier that reaches the rim, if that is thick and a well lies behind it."""
        top, low = int(np.argmax(self.u >= rim - _ALIKE * depth)), np.flatnonzero(self.u < rim - depth / 2)
        if not np.isin(self.dips_beyond(rim, depth), low).any():
            return self
        e_folds = self.e_folds(kinetic)
        before, after = e_folds[low[low < top].max(initial=0)], e_folds[low[low > top].min()]
        if after - before < fewest_e_folds:
            return self
        return self.until(max(top, int(e_folds.searchsorted((before + after) / 2))) + 1)


class Well:
    """The stretch of a curve around one of its minima, with the wells that share their levels with it.

    ``u`` spans the part that could be filled up to the ``rim``. Levels above the ``threshold`` are held by
    a barrier alone, beyond which the curve lets them out. ``left_out`` has the x and U of other wells that might
    have been meant. The well of a pole that attracts has its ``centre`` a Bohr radius away. ``kinetic`` is ħ²/m.
    """

    #: That of a ring.
    period: float | None = None

    def __init__(self, potential: Potential, near: float | None, kinetic: float) -> None:
        self.potential, self.kinetic = potential, kinetic
        self.centre, walls, self.left_out = minimum(potential, near, kinetic)
        #: √2 times the ground state's width, if the well is harmonic.
        self.length = self._length(*limits(walls))
        (left, right), spill = self._parted(self._sides(walls), chosen=near is not None)
        self.walls = left.wall, right.wall
        self._x, self._u = np.append(left.x[:0:-1], right.x), np.append(left.u[:0:-1], right.u)
        self._lids, self._weights = lids(self._u), np.gradient(self._x) * math.sqrt(2 / kinetic) / math.pi
        self.rim = float(self._lids[len(left.x) - 1])
        self.threshold = min(spill, self.rim)
        self.u = self._u[self._lids >= self.rim]
        self.bottom = float(self._u.min(where=self._u < self._lids, initial=right.u[0]))

    @property
    def place(self) -> str:
        """Its centre, for a message."""
        return self.shown(self.centre)

    def shown(self, x: float) -> str:
        return f"{round(x / self.length, 3) * self.length + 0.0:.4g}"

    def _length(self, low: float, high: float) -> float:
        floor, s = float(self.potential(self.centre)), np.geomspace(1e-9, 1e9, 1000)
        room = np.zeros_like(s)
        for x in self.centre - s, self.centre + s:
            # How far a particle with the energy ħ²/(2m s²) gets to this side.
            u = np.where((low < x) & (x < high), np.nan_to_num(self.potential(x), nan=np.inf), np.inf)
            rise = np.maximum.accumulate(u) - floor
            room += np.append(s, np.inf)[np.searchsorted(rise, self.kinetic / (2 * s * s))]
        return float(s[np.argmax(room <= 2 * s)])

    def _sides(self, walls: Ends) -> list[_Side]:
        """A pole ends a side as a wall does, unless the particle would fall into it, or a core that nothing passes hides it."""
        x, (low, high) = self.centre + self.length * np.append(-_OUTWARD[:0:-1], _OUTWARD), limits(walls)
        margin = 2 * max((wall.gap for wall in walls if wall), default=0.0)
        x, u, breaks = profile(self.potential, x[(low + margin < x) & (x < high - margin)])
        walls = walls_round(self.centre, [*breaks, *(wall for wall in walls if wall)])
        low, high = limits(walls)
        for found in (b for b in breaks if b.kind == "singularity" and low < b.x < high):
            for sign in -1, 1:
                attractive = AttractivePole.beside(self.potential, self.kinetic, found, sign)
                u = self._filled(x, u, attractive, high - low)
        sides, attracting = [], []
        for sign, wall in zip((-1, 1), walls, strict=True):
            ahead = (sign * (x - self.centre) > 0) & (low < x) & (x < high)
            own_x = np.append(self.centre, x[ahead][::sign])
            own_u = np.append(self.potential(self.centre), u[ahead][::sign])
            side = _Side(own_x, own_u, wall)
            sides.append(side.until(int(np.isnan(own_u).argmax())) if np.isnan(own_u).any() else side)
            attracting.append(wall and AttractivePole.beside(self.potential, self.kinetic, wall, -sign))
        for k, (side, attractive) in enumerate(zip(sides, attracting, strict=True)):
            core = side.u.max() > sides[1 - k].u.max() and side.e_folds(self.kinetic)[-1] > _OPAQUE
            if (
                side.wall
                and side.wall.kind != "undefined"
                and not (attractive and (attractive.collapses or core))
            ):
                u = self._filled(side.x, side.u, attractive, high - low)
                sides[k] = _Side(np.append(side.x, side.wall.x), np.append(u, WALL), side.wall)
        return sides

    def _filled(self, x: Array, u: Array, attractive: AttractivePole | None, room: float) -> Array:
        """U with an attractive pole filled up to a height below which it has no level."""
        if attractive is None:
            return u
        radius = attractive.radius(room)
        floor = self.potential(attractive.pole.x + attractive.side * radius) - self.kinetic / radius**2
        return np.where(abs(x - attractive.pole.x) < radius, np.maximum(u, floor), u)

    def _parted(self, sides: list[_Side], chosen: bool) -> tuple[list[_Side], float]:
        """Without the other cells of an endless lattice, and without wells that are walled off from a ``chosen`` one.

        With them comes the lowest energy that the curve lets out.
        """
        rim = min(side.u.max() for side in sides)
        depth = rim - sides[0].u[0]
        spill = min((side.u[-1] for side in sides if side.levels_off(depth)), default=rim)
        if rim >= WALL or not any(len(side.dips_beyond(side.u.max(), depth)) for side in sides):
            return sides, spill
        endless = any(
            len(side.dips_beyond(side.u.max(), depth)) > MOST_WELLS and not side.levels_off(depth)
            for side in sides
        )
        parts = []
        for side in sides:
            dips = side.dips_beyond(rim, depth)
            part = side.own_part(rim, depth, self.kinetic, 0 if endless else _OPAQUE if chosen else math.inf)
            parts.append(part)
            if part is side and len(dips):  # its outermost well spills over here
                spill = min(spill, side.u[dips[-1] :].max())
            elif part is not side and not (chosen and side.e_folds(self.kinetic)[dips[0]] > _OPAQUE):
                self.left_out += [(side.x[dip], side.u[dip]) for dip in dips[:MOST_WELLS]]
        return parts, spill

    def count_below(self, energy: float) -> float:
        """∫p dx/π: by the WKB rule, level v lies where this is v + ½."""
        return self._counter(energy)(energy)

    def _counter(self, highest: float) -> Callable[[float], float]:
        """``count_below`` up to this energy."""
        held = self._u < np.minimum(self._lids, highest)
        u, lids, weights = self._u[held], self._lids[held], self._weights[held]
        return lambda energy: float(np.sqrt(np.maximum(np.minimum(energy, lids) - u, 0)) @ weights)

    def energy_of(self, count: float) -> float:
        """The inverse of ``count_below``, or the rim."""
        low, high = 0.0, self.kinetic / self.length**2
        while (counted := self._counter(self.bottom + high))(self.bottom + high) < count:
            if self.bottom + high >= self.rim:
                return self.rim
            low, high = high, 2 * high
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (middle, high) if counted(self.bottom + middle) < count else (low, middle)
        return min(self.bottom + high, self.rim)

    def box(self, energy: float) -> tuple[float, float]:
        """Where states of this energy have tunnelled down to nothing, or have just come out beyond the last barrier."""
        energy = max(energy, self.bottom)
        held = np.flatnonzero((self._u <= energy) & (self._lids >= energy))
        ends = []
        for outward in slice(held[0], None, -1), slice(held[-1], None):
            x, u = self._x[outward], self._u[outward]
            excess, lengths = 2 * (np.minimum(u[1:], u[:-1]) - energy) / self.kinetic, abs(np.diff(x))
            outside = self._lids[outward][1:] < energy
            decay = np.cumsum(np.sqrt(np.maximum(excess, 0)) * lengths)
            phase = np.append(0, np.cumsum(np.sqrt(np.maximum(-excess, 0)) * lengths * outside))
            last = min(int(decay.searchsorted(_DECAYED)) + 1, len(x) - 1)
            ends.append(float(np.interp(_ESCAPED, phase[: last + 1], x[: last + 1])))
        return ends[0], ends[1]
