"""The absorber beyond a window: a complex absorbing potential.

It starts at the window's edge, so softly that it reflects little. A run's check has a longer one, and their
difference within the window is the error from reflection.
"""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array

# Tuned on the sweep: the scaled length is the e-folds of accuracy to this power, the fastest wave loses this share of
# them on its way in, and W rises with this power.
_LENGTH_POWER, _LOSS, _POWER = 1.5, 0.5, 6


class Absorber(NamedTuple):
    """Called with x, it gives W in the potential U − iW."""

    window: tuple[float, float]
    length: float
    height: float = 1.0

    @classmethod
    def of(cls, window: tuple[float, float], tolerance: float, margin: float) -> "Absorber":
        e_folds = max(-math.log(tolerance), 3)
        return cls(window, length := margin * e_folds**_LENGTH_POWER, (_POWER + 1) * _LOSS * e_folds / length)

    def for_speed(self, fastest: float) -> "Absorber":
        return self._replace(height=self.height * fastest)

    @property
    def ends(self) -> tuple[float, float]:
        return self.window[0] - self.length, self.window[1] + self.length

    def __call__(self, x: Array) -> Array:
        depth = np.maximum(0, np.maximum(self.window[0] - x, x - self.window[1]))
        return self.height * (depth / self.length) ** _POWER
