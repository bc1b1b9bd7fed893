"""How the frame moves: the classical trajectory, the width parameter ε and the action (sections II C, III B).

    x0′ = p0      p0′ = −U′(x0)      ε″ = −U″(x0) ε      S′ = p0²/2 − U(x0)

The first two remove the linear term of U round x0, the third its quadratic term, and the last its constant.
None of them depends on the amplitudes, so the frame is solved first and on its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.checks import Array, Numbers
from ..base.splitting import TRAJECTORY_STAGES
from ..system.problem import Problem
from .frame import Frame


class FrameParameters(NamedTuple):
    """What is integrated: plain numbers for one step, or arrays for many independent ones."""

    x0: Numbers
    p0: Numbers
    epsilon: Numbers
    epsilon_dot: Numbers
    action: Numbers


def at_start(problem: Problem) -> FrameParameters:
    """The packet's own oscillator, unsqueezed. The action gives ψ the phase exp(i p0 x)."""
    return FrameParameters(problem.x0, problem.p0, 1 + 0j, 1j, problem.x0 * problem.p0)


def advance(problem: Problem, start: FrameParameters, t: Numbers, h: Numbers) -> FrameParameters:
    """One sixth-order step from t to t + h, in which kicks of the force alternate with free flight.

    The step is symplectic, so the Wronskian ε′ε* − εε′* stays exactly 2i, and the states stay orthonormal.
    """
    x, p, epsilon, epsilon_dot, action = start
    expansion, kinetic, potential = problem.expansion, 0.0, 0.0
    for kick, flight in TRAJECTORY_STAGES:  # their shares of the step
        value, slope, curvature = expansion(x, t)
        dt = kick * h
        p = p - dt * slope
        epsilon_dot = epsilon_dot - dt * curvature * epsilon
        potential = potential + dt * value
        if flight:
            dt = flight * h
            dx = dt * p
            x, t = x + dx, t + dt
            epsilon = epsilon + dt * epsilon_dot
            kinetic = kinetic + dx * p
    return FrameParameters(x, p, epsilon, epsilon_dot, action + (0.5 * kinetic - potential))


def _turn(start: Array, end: Array) -> Array:
    """The growth of arg ε over a step. Its rate is 1/|ε|², so the range of 2π starts just below 0.

    A step must turn by less than 3π/2, as any accurate one does.
    """
    return (np.angle(end / start) + np.pi / 2) % (2 * np.pi) - np.pi / 2


def frames_of(steps: Sequence[FrameParameters]) -> Frame:
    """The frames at consecutive steps from t = 0."""
    x0, p0, epsilon, epsilon_dot, action = (np.array(values) for values in zip(*steps, strict=True))
    angle = np.concatenate([[0.0], np.cumsum(_turn(epsilon[:-1], epsilon[1:]))])
    return Frame(x0, p0, epsilon, epsilon_dot, action, angle)


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The frames at the ends of the steps, from which they follow at any time."""

    problem: Problem
    times: Array
    frames: Frame

    def at(self, times: Array) -> Frame:
        """Each by one short step from the last stored frame before it."""
        index = self.times[1:].searchsorted(times, "right")
        last, since = self.frames[index], self.times[index]
        if not (h := times - since).any():
            return last
        start = FrameParameters(last.x0, last.p0, last.epsilon, last.epsilon_dot, last.action)
        with np.errstate(all="ignore"):
            end = advance(self.problem, start, since, h)
        return Frame(*end, angle=last.angle + _turn(last.epsilon, end.epsilon))
