"""Noticing that a drive has taken ψ beyond what its leg was made for."""

from typing import Literal

import numpy as np

from ...base.checks import Array
from .legs import Leg

# Tuned on the sweep.
# The share of the aim that may lie at an open end. It is small, since all that arrives is reflected.
_AT_END = 0.03
_GROWN = 2  # times what lay there at first
_SOON = 2  # knots. A flight that ends so soon is faster than the leg's energies allow


class Monitor:
    """From the leg's first ``values`` on. The ``aim`` is also the largest truncation error that the mesh may have."""

    def __init__(self, leg: Leg, values: Array, aim: float) -> None:
        self._leg, self._aim = leg, aim
        self._rows = len(values) // len(leg.mesh.x) * (leg.mesh.degree // 3)
        self._allowed = np.maximum(_AT_END * aim, _GROWN * self._at_ends(values))

    def shortfall(self, knot: int, values: Array) -> Literal["energies", "box"] | None:
        """What the next leg needs more of. Where U stands still, only the first values can fall short."""
        leg = self._leg
        if leg.still and knot > leg.first:
            return None
        if not leg.mesh.truncation(values) <= self._aim:
            return "energies"
        if not (reached := (self._at_ends(values) > self._allowed) & leg.open_ends).any():
            return None
        return "energies" if (reached & leg.forbidden_ends).any() or knot < leg.first + _SOON else "box"

    def _at_ends(self, values: Array) -> Array:
        return np.linalg.norm([values[: self._rows], values[-self._rows :]], axis=(1, 2))
