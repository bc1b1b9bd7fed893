"""A potential sampled so that its jumps and walls are sharp, and the barrier that stands in a packet's way."""

from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from .breaks import Break, find_breaks
from .potential import Potential

_PLATEAU = 1e-6  # of a barrier's height: U this near to its top counts as the top
_LEAST_DROP = 0.01  # of its height, beyond it


class Outline(NamedTuple):
    """U at rising x, which include a point on each side of every break."""

    x: Array
    u: Array
    breaks: list[Break]

    @classmethod
    def of(cls, potential: Potential, x: Array) -> "Outline":
        if not (breaks := find_breaks(potential, x, u := potential(x))):
            return cls(x, u, [])
        x = np.union1d(x, [b.x + side * b.gap for b in breaks if b.kind != "kink" for side in (-1, 1)])
        return cls(x, potential(x), [b for b in breaks if b.kind != "kink"])

    def around(self, x0: float) -> "Outline":
        """The stretch that no hard wall or pole parts from x0."""
        low = max((b.x for b in self.breaks if b.closed and b.x < x0), default=-np.inf)
        high = min((b.x for b in self.breaks if b.closed and b.x > x0), default=np.inf)
        kept = (low < self.x) & (self.x < high) & np.isfinite(self.u)
        return Outline(self.x[kept], self.u[kept], [b for b in self.breaks if low <= b.x <= high])

    def summit(self, x0: float, ahead: int) -> tuple[float, float] | None:
        """The far end of the highest barrier or the edge of the highest step to this side of x0, and its U."""
        x, u, _ = self.around(x0)
        x, u = (values[ahead * (x - x0) >= 0][::ahead] for values in (x, u))
        if len(u) < 3:
            return None
        rises, beyond = u - np.minimum.accumulate(u), np.minimum.accumulate(u[::-1])[::-1]
        peaks = (rises > 0) & (u - beyond > _LEAST_DROP * rises)
        if peaks.any():
            top = u[peaks].max()
            return float(x[peaks & (u >= top - _PLATEAU * rises)][-1]), float(top)
        jumps = [b for b in self.breaks if b.kind == "jump" and ahead * (b.x - x0) > 0][::ahead]
        return (jumps[-1].x, max(jumps[-1].left, jumps[-1].right)) if jumps else None
