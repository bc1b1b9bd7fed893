"""The moving frame as a user gets it."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..base.checks import Array, Index, frozen
from ..core import frame
from .run import Run


@dataclass(frozen=True, eq=False)
class Frame(frame.Frame):
    """The frame at one time or at an array of times.

    Attributes
    ----------
    x0, p0
        The classical path: a length, and a momentum in ħ per length.
    epsilon, epsilon_dot
        The complex ε, whose modulus is the width relative to the start's, and its rate per scaled time.
    action, angle
        The classical action S/ħ, and arg ε followed continuously. Both are in radians.
    """

    _length: float = field(repr=False)

    def __getitem__(self, k: Index) -> "Frame":
        return Frame(**vars(super().__getitem__(k)), _length=self._length)

    @property
    def alpha(self) -> Array:
        """Heller's α = ε′/(2ε), per length², in ψ = exp i[α (x − x0)² + p0 (x − x0) + γ]."""
        return self.epsilon_dot / (2 * self.epsilon * self._length**2)

    @property
    def gamma(self) -> Array:
        """Heller's γ = S + (i/2) ln(√π L ε), which holds the norm as well as the phase."""
        spread = self._length * abs(self.epsilon)
        return self.action - 0.5 * self.angle + 0.5j * np.log(math.sqrt(math.pi) * spread)


def frame_at(run: Run, t: ArrayLike | None) -> Frame:
    times, length = run.scaled(t), run.problem.length
    scaled = run.frames(times.ravel())[np.arange(times.size).reshape(times.shape)]
    arrays = vars(scaled) | {"x0": scaled.x0 * length, "p0": scaled.p0 / length}
    return Frame(**{name: frozen(values) for name, values in arrays.items()}, _length=length)
