"""The moving frame: where the oscillator states are, and how they are squeezed (sections II C to IV).

The states are exp(−iφ_U) D(β) Ŝ(ξ) exp(−i (n + ½) θ) |n⟩. D displaces by β = (x0 + i p0)/√2, and Ŝ squeezes
by ξ = r exp(iφ). One complex number ε and its rate ε′ fix r, φ and θ (appendix A): the states are |ε| times
as wide in x as at the start, and |ε′| times as wide in p.
"""

from dataclasses import dataclass

import numpy as np

from ..base.checks import Array, Index

_UNSQUEEZED = 1e-7  # below this tanh r, the angle φ would be rounding noise


@dataclass(frozen=True, eq=False)
class Frame:
    """The frame at one time or at an array of times.

    ``action`` is the classical action S, counted from x0(0) p0(0). ``angle`` is arg ε, followed continuously,
    since ψ holds √ε and would otherwise flip its sign at each turn. The properties are the paper's
    parameters, for show: the solution needs none of them.
    """

    x0: Array
    p0: Array
    epsilon: Array
    epsilon_dot: Array
    action: Array
    angle: Array

    def __getitem__(self, k: Index) -> "Frame":
        return Frame(
            self.x0[k], self.p0[k], self.epsilon[k], self.epsilon_dot[k], self.action[k], self.angle[k]
        )

    @property
    def phase(self) -> Array:
        """φ_U = ∫ [U(x0) − x0 U′(x0)/2] dt − x0(0) p0(0)/2, which equals x0 p0/2 − S.

        The paper has no constant. It gives the start the phase exp(i p0 x).
        """
        return 0.5 * self.x0 * self.p0 - self.action

    @property
    def r(self) -> Array:
        """The squeezing strength: sinh r = |ε + iε′|/2."""
        return np.arcsinh(0.5 * abs(self.epsilon + 1j * self.epsilon_dot))

    @property
    def phi(self) -> Array:
        """The squeezing angle in (−π, π]: arg[−(ε + iε′)/(ε − iε′)]. Given as 0 while r = 0."""
        ratio = -(self.epsilon + 1j * self.epsilon_dot) / (self.epsilon - 1j * self.epsilon_dot)
        return np.angle(ratio) * (abs(ratio) > _UNSQUEEZED)

    @property
    def theta(self) -> Array:
        """The rotation angle arg(ε − iε′), followed continuously."""
        return self.angle + np.angle(1 - 1j * self.epsilon_dot / self.epsilon)


def chirp(frame: Frame) -> Array:
    """Re(ε′/ε): how the local momentum of the moving states rises with x."""
    return (frame.epsilon_dot / frame.epsilon).real
