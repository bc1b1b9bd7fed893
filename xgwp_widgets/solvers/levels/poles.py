"""Poles that attract: how strongly, how far out their lowest level lies, and how a level starts from them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ...base.limits import Refusal
from ...system.breaks import Break
from ...system.potential import Potential

_FARTHER = 100  # U's power is read between a pole's gap and this many gaps
_ATTRACTS, _STEEP, _SLACK = 0.002, 1.5, 0.1  # that power for log x, for a collapse, and its error at worst
_CRITICAL = 1 / 8  # U = −g ħ²/(m x²) has a lowest level only up to this g
_DISTANCES = np.geomspace(1e-9, 1e9, 1000)
_FITTED, _FITTED_GAPS = 1e-6, 3e3  # x²U is fitted at this share of the well's length, or this many gaps
_ROUNDING, _ROUGH = 3e-15, 1e-6  # errors in g: the least, and one that is too large


class AttractivePole(NamedTuple):
    """The ``side`` of a pole or a singularity on which U falls without limit, as −1/x to this ``power``."""

    potential: Potential
    kinetic: float
    pole: Break
    side: int
    power: float

    @classmethod
    def beside(cls, potential: Potential, kinetic: float, found: Break, side: int) -> "AttractivePole | None":
        near = found.right if side > 0 else found.left
        if not (found.unbounded and -math.inf < near < 0):
            return None
        far = float(potential(found.x + side * _FARTHER * found.gap))
        power = math.log(near / far, _FARTHER) if far < 0 else 0.0
        return cls(potential, kinetic, found, side, power) if power > _ATTRACTS else None

    @property
    def steep(self) -> bool:
        return self.power > _STEEP

    @property
    def collapses(self) -> bool:
        """Whether the particle falls to the centre, as far as U right beside it shows."""
        strength = -(self.pole.right if self.side > 0 else self.pole.left) * self.pole.gap**2 / self.kinetic
        return self.steep and (abs(self.power - 2) > _SLACK or strength > _CRITICAL * (1 + _SLACK))

    def radius(self, room: float) -> float:
        """Where U's rise first pays for the kinetic energy, or last comes near its best. For −1/x it is Bohr's."""
        s = _DISTANCES[(self.pole.gap < _DISTANCES) & (room / 3 > _DISTANCES)]
        inner, outer = self.potential(self.pole.x + self.side * np.outer([1, 2], s))
        with np.errstate(all="ignore"):
            paid = np.nan_to_num(2 * (outer - inner) * s * s / self.kinetic)
        return float(
            s[np.argmax(paid >= 1)] if paid.max() >= 1 else s[paid >= paid.max() / 2].max(initial=s[0])
        )

    def log_slope(self, distance: float, length: float) -> float:
        """ψ′/ψ outward at this small distance from U = (c₀/x² + c₁/x) ħ²/m, where ψ = xˢ (1 + c₁x/s)."""
        step, n = max(_FITTED * length, _FITTED_GAPS * self.pole.gap), np.arange(1, 5)
        values = self.potential(self.pole.x + self.side * step * n) * (step * n) ** 2 / self.kinetic
        rough, (c0, c1, *_) = polynomial.polyfit(n[:3], values[:3], 2), polynomial.polyfit(n, values, 3)
        uncertainty, spare = _ROUNDING * (1 + abs(self.pole.x) / step) + abs(rough[0] - c0), c0 + _CRITICAL
        if uncertainty > _ROUGH or spare < -10 * uncertainty:
            raise self.refusal()
        s = 0.5 + (math.sqrt(2 * spare) if spare > 10 * uncertainty else 0.0)
        return float(s / distance + c1 / step / s)

    def refusal(self) -> Refusal:
        place = self.pole.x if abs(self.pole.x) > self.pole.gap else 0
        return Refusal(
            f"potential must not fall into its pole at x = {place:.4g} faster than −1/x, unless as −g ħ²/(m x²) with "
            "g at most 1/8: beyond that no level is the lowest. Put a wall or a repulsive core before it"
        )
