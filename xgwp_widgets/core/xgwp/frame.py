"""The moving frame at given times, and the squeezing parameters that follow from it."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..checks import Array, frozen


@dataclass(frozen=True, eq=False)
class Frame:
    """The frame at one time or at an array of times.

    ``x0`` and ``p0`` are in the run's units and ``epsilon_dot`` is per scaled time. ``action`` is S/ħ,
    and ``angle`` is arg ε, followed continuously.
    """

    x0: Array
    p0: Array
    epsilon: Array
    epsilon_dot: Array
    action: Array
    angle: Array
    _length: float = field(default=1.0, repr=False)

    def _arrays(self) -> list[Array]:
        return [self.x0, self.p0, self.epsilon, self.epsilon_dot, self.action, self.angle]

    def __getitem__(self, index: Any) -> "Frame":
        x0, p0, epsilon, epsilon_dot, action, angle = (values[index] for values in self._arrays())
        return Frame(x0, p0, epsilon, epsilon_dot, action, angle, self._length)

    def _unscaled(self, length: float) -> "Frame":
        x0, p0, epsilon, epsilon_dot, action, angle = map(frozen, self._arrays())
        return Frame(frozen(x0 * length), frozen(p0 / length), epsilon, epsilon_dot, action, angle, length)

    @property
    def _chirp(self) -> Array:
        """Re(ε′/ε): how the frame's own momentum rises with x."""
        return (self.epsilon_dot / self.epsilon).real

    @property
    def phase(self) -> Array:
        """φ_U = ∫ [U(x0) − x0 U′(x0)/2] dt − x0(0) p0(0)/2, which equals x0 p0/2 − S."""
        return 0.5 * self.x0 * self.p0 - self.action

    @property
    def r(self) -> Array:
        """The squeezing strength: sinh r = |ε + iε′|/2."""
        return np.arcsinh(0.5 * abs(self.epsilon + 1j * self.epsilon_dot))

    @property
    def phi(self) -> Array:
        """The squeezing angle in (−π, π]: arg[−(ε + iε′)/(ε − iε′)]. Given as 0 while r = 0."""
        ratio = -(self.epsilon + 1j * self.epsilon_dot) / (self.epsilon - 1j * self.epsilon_dot)
        return np.angle(ratio) * (abs(ratio) > 1e-7)

    @property
    def theta(self) -> Array:
        """The rotation angle arg(ε − iε′), followed continuously."""
        return self.angle + np.angle(1 - 1j * self.epsilon_dot / self.epsilon)

    @property
    def alpha(self) -> Array:
        """Heller's α = ε′/(2ε), per length², in ψ = exp i[α (x − x0)² + p0 (x − x0) + γ]."""
        return self.epsilon_dot / (2 * self.epsilon * self._length**2)

    @property
    def gamma(self) -> Array:
        """Heller's γ = S + (i/2) ln(√π L ε), which holds the norm as well as the phase."""
        spread = self._length * abs(self.epsilon)
        return self.action - 0.5 * self.angle + 0.5j * np.log(math.sqrt(math.pi) * spread)
