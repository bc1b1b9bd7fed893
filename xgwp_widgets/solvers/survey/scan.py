"""Scans of a potential that is held still: where it breaks, and how far a wave can get in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from ...base.checks import Array
from ...system.breaks import Break, find_breaks
from ...system.coordinates import wrapped
from ...system.coupled import couplings_of, curves_of, matrices_on
from ...system.potential import Potential, is_plain
from ...system.problem import hides_no_detail

HIGHEST = 1e30  # U is cut off here, where a wave decays within the last digit of x
#: A plain function is searched for breaks on this many times the points of a scan, and U's detail is judged there.
FINER = 4
_SCAN_POINTS, _FEW_POINTS = 2**14, 2**12  # the second where nothing can hide between them
_KEPT = 8  # one point in this many is enough for all but finding the breaks
_BESIDE_JUMP = 4.0 ** np.arange(20)  # in gaps. A wave decays within any of these, if the jump is tall
SAME_PLACE = 1e-11  # derived: two searches for one break agree to this share of the scan

Ends = tuple[Break | None, Break | None]


class Landscape(NamedTuple):
    """A potential that does not change, in units in which ħ and the mass are 1. With a ``period``, it repeats."""

    potential: Potential
    length: float
    energy: float
    period: float | None = None

    def __call__(self, x: Array) -> Array:
        """With two more axes for the curves."""
        with np.errstate(all="ignore"):
            return matrices_on(self.potential, wrapped(x, self.period) * self.length)(0.0) / self.energy

    def floors(self, x: Array) -> Array:
        """Each curve less its couplings, with the axes (curve, x). By Gershgorin, no adiabatic curve lies below all."""
        u = np.maximum(np.fmin(self(x), HIGHEST), -HIGHEST)
        if u.shape[-1] == 1:
            return u[:, 0].T
        couplings = abs(u) * (abs(u) < HIGHEST) * (1 - np.eye(u.shape[-1]))
        return np.einsum("xcc->cx", u).copy() - np.einsum("xcd->cx", couplings)

    def breaks(self, entry: Potential, x: Array) -> list[Break]:
        """Those of one curve or coupling."""
        if is_plain(entry):
            x = np.interp(np.arange(0, len(x) - 1, 1 / FINER), np.arange(len(x)), x)
        x, (_, length, energy, _) = x * self.length, self
        return [
            Break(b.x / length, b.kind, b.left / energy, b.right / energy, b.gap / length)
            for b in find_breaks(entry, x, entry(x), energy)
        ]


@dataclass(frozen=True, eq=False)
class Scan:
    """U sampled at rising x. A curve's *floor* is a lower bound on it, as from ``Landscape.floors``.

    Each curve has its ``walls``, beyond which its floor is inf. The ``joins`` are the breaks that lie between those.
    """

    landscape: Landscape
    x: Array
    floors: Array
    walls: Sequence[Ends] = ((None, None),)
    joins: Sequence[Break] = ()
    #: Whether its two ends are one place.
    closed: ClassVar[bool] = False

    @classmethod
    def outward(cls, centre: float, landscape: Landscape) -> "Scan":
        """A rough one, which knows no breaks."""
        return cls(landscape, x := outward_points(centre), landscape.floors(x))

    @classmethod
    def around(cls, centre: float, landscape: Landscape, x: Array) -> "Scan":
        """Of the stretch that a wave can reach from ``centre`` without meeting a hard wall or a pole."""
        walls, joins = [], []
        for curve in curves_of(landscape.potential):
            breaks, own = landscape.breaks(curve, x), centre
            if not np.isfinite(curve(centre * landscape.length)):  # an empty curve may lie to one side
                own = x[np.nan_to_num(curve(x * landscape.length), nan=np.inf).argmin()]
            walls.append(_walls_round(own, breaks))
            first, last = limits(walls[-1])
            joins += [b for b in breaks if first <= b.x <= last]
        joins += [b for entry in couplings_of(landscape.potential) for b in landscape.breaks(entry, x)]
        ends = np.array([limits(own) for own in walls])
        low, high = max(x[0], ends.min()), min(x[-1], ends.max())
        joins = distinct([b for b in joins if low < b.x < high], SAME_PLACE * (high - low))
        points = np.union1d(kept_points(x, joins, low, high), np.append(outward_points(centre)[::2], centre))
        gap = max((b.gap for own in walls for b in own if b), default=0.0)
        points = points[(points > low + gap) & (points < high - gap)]
        held = np.concatenate([points[:1], points, points[-1:]])  # each end has the floor beside it
        floors = np.where((ends[:, :1] < held) & (held < ends[:, 1:]), landscape.floors(held), np.inf)
        return cls(landscape, np.concatenate([[low], points, [high]]), floors, walls, joins)

    @property
    def floor(self) -> Array:
        return np.minimum(self.floors.min(axis=0), HIGHEST)

    @property
    def ends(self) -> Ends:
        """The walls that cut it short."""
        left, right = (
            next((own[side] for own in self.walls if own[side] and own[side].x == self.x[-side]), None)  # type: ignore[union-attr]
            for side in (0, 1)
        )
        return left, right

    @property
    def breaks(self) -> list[Break]:
        left, right = self.ends
        return [b for b in (left, *self.joins, right) if b]

    def between(self, low: float, high: float) -> "Scan":
        """The fewest of its points that span this range."""
        own = slice(max(int(self.x.searchsorted(low)) - 2, 0), int(self.x.searchsorted(high)) + 2)
        return replace(self, x=self.x[own], floors=self.floors[:, own])

    def stiffness(self, energy: float, duration: float) -> Array:
        """At each x, the terms that a fourth-order splitting of p²/2 + U gets wrong, for a wave of this energy."""
        differences = floors = np.minimum(self.floors, HIGHEST)
        if len(self.x) < 4:
            return np.full(len(self.x), HIGHEST)
        slopes = []
        for order in 1, 2, 3:
            differences = order * np.diff(differences) / (self.x[order:] - self.x[:-order])
            nearest = np.clip(np.arange(len(self.x)) - order // 2, 0, len(self.x) - order - 1)
            slopes.append(abs(differences)[:, nearest])
        (first, second, third), squared = slopes, 2 * np.maximum(energy - floors, 0)
        terms = squared**1.5 * third + duration * second * (squared * second + first**2)
        return (terms * (squared > 0)).max(axis=0)

    def within_walls(self, x: Array) -> Array:
        """With the axes (x, curve). A point on a wall is not."""
        low, high = np.array([limits(own, 1) for own in self.walls]).T
        return (low < x[:, None]) & (x[:, None] < high)

    def beyond_walls(self, curve: int) -> list[tuple[float, float]]:
        """The stretches that no wave on this curve gets into."""
        low, high = limits(self.walls[curve])
        return [(-math.inf, low), (high, math.inf)]

    def samples_within(self, edges: Array) -> Array:
        """How many points the full scan had in each element."""
        return _KEPT * np.diff(np.interp(edges, self.x, np.arange(len(self.x))))

    def reach(self, start: float, side: int, energy: float, durations: Array, e_folds: float) -> Array:
        """How far to this side of ``start`` a wave of this energy gets within each duration.

        It tunnels through any barrier of fewer than twice these ``e_folds``, and this many into the next.
        """
        x, floor = self.x[::side], self.floor[::side]
        ahead = slice(min(max(int((side * x).searchsorted(side * start)) - 1, 0), len(x) - 2), None)
        (rate, allowed), distance = cells(floor[ahead], energy), np.maximum(side * (x[ahead] - start), 0)
        lengths = np.diff(distance)
        decay = decay_along(rate * lengths, allowed)
        farthest = distance[-1]
        if (wall := int(np.argmax(decay > 2 * e_folds))) > 0:
            slope = slice(np.flatnonzero(decay[:wall] == 0)[-1], wall + 1)
            farthest = np.interp(e_folds, decay[slope], distance[slope])
        # No packet is slower than it spreads, and tunnelling takes about as long as flight at the decay rate.
        way = slice(wall or len(lengths))
        speeds = np.where(allowed, rate, 2 * rate)[way] + durations[:, None] ** -0.5
        arrivals = np.hstack([0 * durations[:, None], (lengths[way] / speeds).cumsum(axis=1)])
        flights = [
            np.interp(t, row, distance[: len(row)]) for t, row in zip(durations, arrivals, strict=True)
        ]
        farthest = np.minimum(farthest, flights)
        return np.where(farthest < distance[-1], start + side * farthest, x[-1])


def kept_points(x: Array, joins: Sequence[Break], low: float, high: float) -> Array:
    """Those that a scan needs once its breaks are known, with some more beside each jump."""
    beside = [b.x + side * b.gap * _BESIDE_JUMP for b in joins if b.kind == "jump" for side in (-1, 1)]
    return np.unique(np.concatenate([x[::_KEPT], *beside, np.linspace(low, high, 2 * _KEPT)]))


def _walls_round(centre: float, breaks: list[Break]) -> Ends:
    """A centre that is right on a wall belongs to its lower side."""
    closed = [b for b in breaks if b.closed]
    before = sum(b.x + math.copysign(b.gap, np.nan_to_num(b.right - b.left)) < centre for b in closed)
    return closed[before - 1] if before else None, closed[before] if before < len(closed) else None


def limits(walls: Ends, gaps: float = 0) -> tuple[float, float]:
    """The range of x between them, less so many ``gaps`` on each side."""
    left, right = walls
    return left.x + gaps * left.gap if left else -math.inf, right.x - gaps * right.gap if right else math.inf


def distinct(breaks: Sequence[Break], spacing: float) -> list[Break]:
    """In rising order. Of those that share a place, a kink gives way."""
    found: list[Break] = []
    for one in sorted(breaks):
        if not found or one.x - found[-1].x > spacing:
            found.append(one)
        elif found[-1].kind == "kink":
            found[-1] = one
    return found


def cells(floor: Array, energy: float) -> tuple[Array, Array]:
    """Each cell's wave number or decay rate, and which of the two. Its lower end counts, so a lone spike stops no wave."""
    kinetic = energy - np.minimum(floor[1:], floor[:-1])
    return np.sqrt(2 * abs(kinetic)), kinetic >= 0


def decay_along(e_folds: Array, allowed: Array) -> Array:
    """At each point, the e-folds since the last allowed cell. They restart there, since resonant waves pass rows of barriers."""
    decay = np.zeros(len(allowed) + 1)
    total = (np.minimum(e_folds, 1e9) * ~allowed).cumsum()
    decay[1:] = total - np.maximum.accumulate(total * allowed)
    return decay


def scan_size(potential: Potential) -> int:
    """How many points it takes to find its breaks."""
    return _FEW_POINTS if hides_no_detail(potential) else _SCAN_POINTS


def outward_points(centre: float) -> Array:
    """They go out as far as any run could."""
    return centre + 0.5 * np.sinh(np.linspace(-21, 21, 1400) + math.e / 1000)


def even_points(low: float, high: float, count: int) -> Array:
    """They go a little beyond both ends, and miss the round numbers on which formulas are 0/0."""
    margin = (high - low) / 100
    return np.linspace(low - margin * math.pi / 3, high + margin * math.e / 3, count)
