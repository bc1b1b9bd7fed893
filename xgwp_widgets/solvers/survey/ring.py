"""The scan of a ring. A wave may reach any part of it, and gets past a wall by going the other way round."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...base.checks import Array
from ...system.breaks import Break
from ...system.coupled import couplings_of, curves_of
from .scan import HIGHEST, SAME_PLACE, Landscape, Scan, distinct, even_points, kept_points

_BESIDE_SEAM = np.array([-0.013, -0.0031, 0.0029, 0.011])  # of the period
_ROUNDING = 1e-9  # of U


def is_periodic(landscape: Landscape, period: float) -> bool:
    """Whether U, as it is written, goes on beyond each end of the ring as it does from the other."""
    u = (landscape(period * (_BESIDE_SEAM + end)) for end in (-0.5, 0.5))
    first, second = (np.clip(np.nan_to_num(own), -HIGHEST, HIGHEST) for own in u)
    return bool((abs(first - second) <= _ROUNDING * (1 + abs(first))).all())


@dataclass(frozen=True, eq=False)
class RingScan(Scan):
    """It has no ``walls`` that cut it short. Every break is among its ``joins``, and is ``shut`` on some curves."""

    shut: tuple[list[Break], ...] = ()
    closed: ClassVar[bool] = True

    @classmethod
    def of(cls, landscape: Landscape, period: float, count: int) -> "RingScan":
        x = even_points(-period / 2, period / 2, count)
        half = period / 2
        curves = curves_of(landscape.potential)

        def on_ring(breaks: list[Break]) -> list[Break]:
            inner = [b for b in breaks if abs(b.x) < half - SAME_PLACE * period]
            seam = [b for b in breaks if abs(abs(b.x) - half) <= SAME_PLACE * period]
            return [*inner, *(b._replace(x=end) for b in seam[:1] for end in (-half, half))]

        found = [
            on_ring(landscape.breaks(entry, x)) for entry in (*curves, *couplings_of(landscape.potential))
        ]
        joins = [b for own in found for b in own]
        if not is_periodic(landscape, period):
            joins += [Break(end, "kink", 0.0, 0.0, 0.0) for end in (-half, half)]
        joins = distinct(joins, SAME_PLACE * period)
        points = kept_points(x, joins, -half, half)
        points = points[abs(points) < half - SAME_PLACE * period]
        floors = landscape.floors(np.concatenate([points[:1], points, points[-1:]]))
        return cls(
            landscape._replace(period=period),
            np.concatenate([[-half], points, [half]]),
            np.where(floors < HIGHEST / 2, floors, np.inf),
            [(None, None)] * len(curves),
            joins,
            tuple([b for b in own if b.closed] for own in found[: len(curves)]),
        )

    def cut_at(self, first: float) -> "RingScan":
        """The same ring, from this x to its image."""
        period, inner = 2 * self.x[-1], self.x[1:-1] != first
        x = np.where(self.x < first, self.x + period, self.x)[1:-1][inner]
        order = np.argsort(x)

        def moved(breaks: Sequence[Break]) -> list[Break]:
            images = (b._replace(x=b.x + turn) for b in breaks if b.x < self.x[-1] for turn in (0, period))
            return sorted(b for b in images if first <= b.x <= first + period)

        return replace(
            self,
            x=np.r_[first, x[order], first + period],
            floors=self.floors[:, 1:-1][:, inner][:, np.r_[order[0], order, order[-1]]],
            joins=moved(self.joins),
            shut=tuple(map(moved, self.shut)),
        )

    def within_walls(self, x: Array) -> Array:
        free = np.ones((len(x), len(self.shut)), bool)
        for curve, breaks in enumerate(self.shut):
            for low, high in *self.beyond_walls(curve), *((b.x - b.gap, b.x + b.gap) for b in breaks):
                free[:, curve] &= (x < low) | (high < x)
            # The first node is the last one too.
            free[x == self.x[0], curve] &= bool(np.isfinite(self.floors[curve, -1]))
        return free

    def beyond_walls(self, curve: int) -> list[tuple[float, float]]:
        places = np.unique([self.x[0], *(b.x for b in self.shut[curve]), self.x[-1]])
        heights = self.landscape((places[1:] + places[:-1]) / 2)[:, curve, curve]
        return [ends for ends, u in zip(itertools.pairwise(places), heights, strict=True) if u == np.inf]

    def reach(self, start: float, side: int, energy: float, durations: Array, e_folds: float) -> Array:
        return np.full(len(durations), self.x[-1 if side > 0 else 0])


def scan_of(centre: float, landscape: Landscape, x: Array, period: float | None) -> Scan:
    """Of the whole ring, on as many points, or on a line of what a wave can reach of these."""
    return RingScan.of(landscape, period, len(x)) if period else Scan.around(centre, landscape, x)
