"""A fine scan of the potential: how far a wave can get in it, and how many elements it needs on the way."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...system.breaks import Break, find_breaks
from ...system.potential import Potential, is_plain

HIGHEST = 1e30  # U is cut off here, where a wave decays within the last digit of x

#: U is integrated on this many times the points of a scan.
FINER = 4

_KEPT = 8  # one point in this many is enough for all but finding the breaks
_BESIDE_JUMP = 4.0 ** np.arange(20)  # in gaps. A wave decays within any of these, if the jump is tall
# Tuned on the sweep: the e-folds in the first element within a wall, and how many times longer each next one is.
_FIRST_DECAY, _GRADING = 16, 4


class ScaledCurve(NamedTuple):
    """U in units in which ħ and the mass are 1, counted from ``zero``. That keeps a large offset from costing digits."""

    potential: Potential
    length: float
    energy: float
    zero: float

    def __call__(self, x: Array) -> Array:
        return self.scaled(self.potential(x * self.length))

    def scaled_break(self, found: Break) -> Break:
        left, right = self.scaled(np.array([found.left, found.right]))
        return Break(found.x / self.length, found.kind, left, right, found.gap / self.length)

    def scaled(self, u: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.maximum(np.fmin((u - self.zero) / self.energy, HIGHEST), -HIGHEST)


class Wave(NamedTuple):
    """An energy to resolve, and the phase that one element may hold of it."""

    energy: float
    radians: float


class Scan(NamedTuple):
    """U at rising x. ``ends`` are the closed breaks that cut it short, and ``joins`` the others."""

    curve: ScaledCurve
    x: Array
    u: Array
    joins: Sequence[Break] = ()
    ends: tuple[Break | None, Break | None] = None, None

    @classmethod
    def around(cls, centre: float, curve: ScaledCurve, x: Array) -> "Scan":
        """Of the stretch that a wave can reach from ``centre`` without meeting a hard wall or a pole."""
        u = curve.potential(x * curve.length)
        # Only a scan can show a plain function's jumps, so it gets one as fine as the integrals will be.
        fine = (
            np.interp(np.arange(0, len(x) - 1, 1 / FINER), np.arange(len(x)), x)
            if is_plain(curve.potential)
            else x
        )
        values = u if fine is x else curve.potential(fine * curve.length)
        breaks = [
            curve.scaled_break(found)
            for found in find_breaks(curve.potential, fine * curve.length, values, curve.energy)
        ]
        # A centre that is right on a wall belongs to its lower side.
        closed = [(b, b.x + math.copysign(b.gap, b.right - b.left) < centre) for b in breaks if b.closed]
        left = next((b for b, before in reversed(closed) if before), None)
        right = next((b for b, before in closed if not before), None)
        low, high = left.x if left else x[0], right.x if right else x[-1]
        joins = [b for b in breaks if low < b.x < high]
        beside = [b.x + side * b.gap * _BESIDE_JUMP for b in joins if b.kind == "jump" for side in (-1, 1)]
        added = np.concatenate([*beside, [centre], np.linspace(low, high, 2 * _KEPT + 1)])
        points, first = np.unique(np.append(x[::_KEPT], added), return_index=True)
        values = np.append(curve.scaled(u[::_KEPT]), curve(added))[first]
        inside = (points > low + (left.gap if left else 0)) & (points < high - (right.gap if right else 0))
        values = np.pad(values[inside], 1, "edge")
        return cls(curve, np.concatenate([[low], points[inside], [high]]), values, joins, (left, right))

    def samples_within(self, edges: Array) -> Array:
        """How many points the full scan had in each element."""
        return _KEPT * np.diff(np.interp(edges, self.x, np.arange(len(self.x))))

    def _cells(self, energy: float) -> tuple[Array, Array]:
        """Each cell's wave number or decay rate, and which of the two. Its lower end counts: a spike is no wall."""
        kinetic = energy - np.minimum(self.u[1:], self.u[:-1])
        return np.sqrt(2 * abs(kinetic)), kinetic >= 0

    def reach(
        self, start: float, side: int, energy: float, duration: float, opaque: float, depth: float
    ) -> float:
        """How far to this side of ``start`` a wave of this energy gets within the duration.

        It tunnels through any barrier of fewer than ``opaque`` e-folds, and ``depth`` e-folds into the next.
        """
        rate, allowed = (values[::side] for values in self._cells(energy))
        distance = np.maximum(side * (self.x[::side] - start), 0)
        lengths = np.diff(distance)
        # No packet is slower than it spreads, and tunnelling takes about as long as flight at the decay rate.
        times = np.append(0, np.cumsum(lengths / (np.where(allowed, rate, 2 * rate) + duration**-0.5)))
        farthest = np.interp(duration, times, distance)
        decay = _decay(rate * lengths, allowed)
        if (wall := int(np.argmax(decay > opaque))) > 0:
            foot = np.flatnonzero(decay[:wall] == 0)[-1]
            farthest = min(farthest, np.interp(depth, decay[foot : wall + 1], distance[foot : wall + 1]))
        return float(start + side * farthest) if farthest < distance[-1] else float(self.x[::side][-1])

    def elements_needed(self, waves: Sequence[Wave]) -> Array:
        """From the first x to each."""
        lengths, needed = np.diff(self.x), np.zeros(len(self.x) - 1)
        for energy, radians in waves:
            rate, allowed = self._cells(energy)
            own = rate * lengths / radians * allowed
            if allowed.any():
                # From each side, the decay counts only once the wave has been there.
                ahead, behind = (
                    np.diff(_graded(_decay((rate * lengths)[::side], allowed[::side])))
                    * np.logical_or.accumulate(allowed[::side])
                    for side in (1, -1)
                )
                own = np.maximum(own, np.maximum(ahead, behind[::-1]))
            needed = np.maximum(needed, own)
        return np.append(0, np.cumsum(needed))

    def spans(self, needed: Array, ends: Sequence[float]) -> tuple[Array, Array]:
        """These ``ends`` with the joins between them, and the number of elements from each to the next."""
        fixed = np.unique([*ends, *(b.x for b in self.joins if min(ends) < b.x < max(ends))])
        return fixed, np.maximum(1, np.ceil(np.diff(np.interp(fixed, self.x, needed))))

    def edges(self, needed: Array, ends: Sequence[float]) -> Array:
        fixed, counts = self.spans(needed, ends)
        at_fixed = np.interp(fixed, self.x, needed)
        places = np.append(0, np.cumsum(counts))
        edges = np.interp(np.interp(np.arange(places[-1] + 1), places, at_fixed), needed, self.x)
        edges[places.astype(int)] = fixed
        return edges


def _decay(e_folds: Array, allowed: Array) -> Array:
    """At each point, the e-folds since the last allowed cell. A row of barriers can be clear to a resonant wave."""
    total = np.append(0, np.cumsum(np.minimum(e_folds, 1e9) * ~allowed))
    return total - np.maximum.accumulate(total * np.append(True, allowed))


def _graded(decay: Array) -> Array:
    """How many elements hold this many e-folds."""
    return np.log1p((_GRADING - 1) * decay / _FIRST_DECAY) / math.log(_GRADING)


def outward(curve: ScaledCurve, centre: float) -> Scan:
    """A rough scan that knows no breaks, and goes out as far as any run could."""
    x = centre + 0.5 * np.sinh(np.linspace(-21, 21, 2100) + math.e / 1000)
    return Scan(curve, x, curve(x))


def even_points(low: float, high: float, count: int) -> Array:
    """They go a little beyond both ends, and miss the round numbers on which formulas are 0/0."""
    margin = (high - low) / 100
    return np.linspace(low - margin * math.pi / 3, high + margin * math.e / 3, count)
