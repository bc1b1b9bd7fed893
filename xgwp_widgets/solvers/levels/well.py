"""Finding a well, its rim, and a box that holds its levels."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from ...base.checks import Array
from ...system.potential import Potential, domain


class Well:
    """The bounded stretch of a curve around one of its minima, between the highest points on either side.

    A barrier lower than both of those lies within it, so that a double well counts as one.
    ``kinetic`` is ħ²/m.
    """

    def __init__(self, potential: Potential, near: float | None, kinetic: float) -> None:
        self.potential, self.kinetic = potential, kinetic
        self.centre = minimum(potential, near)
        floor, s = float(potential(self.centre)), np.geomspace(1e-9, 1e9, 1000)
        # How far a particle with the energy ħ²/(2m s²) gets to either side.
        rises = (
            np.maximum.accumulate(np.nan_to_num(potential(self.centre + sign * s), nan=np.inf)) - floor
            for sign in (-1, 1)
        )
        room = sum(np.append(s, np.inf)[np.searchsorted(rise, kinetic / (2 * s * s))] for rise in rises)
        #: √2 times the ground state's width, if the well is harmonic.
        self.length = float(s[np.argmax(room <= 2 * s)])
        outward = self.length * np.sinh(np.linspace(0, 10, 6000))
        left, right = (self._to_rim(self.centre + sign * outward) for sign in (-1, 1))
        self.x = np.concatenate([left[:0:-1], right])
        self.u = np.fmin(potential(self.x), 1e200)
        self.bottom, self.rim = float(self.u.min()), float(min(self.u[0], self.u[-1]))

    def _to_rim(self, x: Array) -> Array:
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
        summits = (np.diff(u, append=-np.inf) < 0) & (u >= u.max() - 1e-3 * (u.max() - u[0]))
        return x[: np.argmax(summits) + 1]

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
        kappa = np.sqrt(2 * np.maximum(self.u - energy, 0) / self.kinetic)
        decay, allowed = kappa * np.gradient(self.x), np.flatnonzero(self.u <= energy)
        left = allowed[0] - np.searchsorted(np.cumsum(decay[allowed[0] :: -1]), 22)
        right = allowed[-1] + np.searchsorted(np.cumsum(decay[allowed[-1] :]), 22)
        return float(self.x[max(left, 0)]), float(self.x[min(right, len(self.x) - 1)])


def minimum(potential: Potential, near: float | None) -> float:
    """The minimum downhill from ``near``, or with None the lowest minimum that a wide scan finds."""
    low, high = domain(potential)
    wide = (near or 0.0) + 1e-3 * np.sinh(np.linspace(-18, 18, 24001))
    x = np.linspace(low, high, 8001) if math.isfinite(high - low) else wide
    u = np.clip(np.nan_to_num(potential(x), nan=1e300), -1e300, 1e300)
    with np.errstate(all="ignore"):
        here, step_1, step_2 = u[2:-2], u[1:-3] + u[3:-1], u[:-4] + u[4:]
        cusp = (step_1 > 1.6 * here) & (step_2 - 2 * here < 1.3 * (step_1 - 2 * here))
        pole = cusp & (here < 0) & (here < u[3:-1])
    # Both sides must rise by more than rounding: a curve that only levels off has no well.
    walls = np.minimum(np.maximum.accumulate(u), np.maximum.accumulate(u[::-1])[::-1])[2:-2]
    lowest = (here < u[1:-3]) & (here <= u[3:-1])
    dips = 2 + np.flatnonzero(lowest & ~pole & (walls - here > 1e-12 * abs(here)))
    if not dips.size:
        where = "" if near is None else f" near x = {near:g}"
        raise ValueError(f"potential must have a well{where}, but it has no minimum")
    if near is None:
        index = dips[::-1][np.argmin(u[dips][::-1])]  # of mirror images, the one at positive x
    else:
        start = np.argmin(abs(x - near))
        nearest = dips[np.argsort(abs(x[dips] - near))][:8]
        index = min(nearest, key=lambda dip: u[min(start, dip) : max(start, dip) + 1].max())
    span = x[index + 1] - x[index - 1]
    found = minimize_scalar(
        lambda s: float(np.fmin(potential(x[index] + s), 1e100)),
        bounds=(-span, span),
        method="bounded",
        options={"xatol": 1e-9 * span},
    )
    return float(x[index] + found.x * (found.fun <= u[index]))
