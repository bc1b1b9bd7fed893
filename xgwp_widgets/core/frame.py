"""The moving frame: the classical path, the width parameter ε and the phase.

    x0′ = p0,   p0′ = −U′(x0),   ε″ = −U″(x0) ε,   S′ = p0²/2 − U(x0),

from ε = 1, ε′ = i and S = x0 p0. It depends on neither the amplitudes nor the basis size.
"""

import math
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Array, frozen
from .limits import Budget
from .problem import Problem
from .splitting import PATH_STAGES


@dataclass(frozen=True, eq=False)
class Frame:
    """The frame at one time or at an array of times.

    ``x0`` and ``p0`` are in the run's units and ``epsilon_dot`` is per scaled time. ``action`` is S/ħ,
    ``angle`` is arg ε followed continuously, and ``length`` is the scale √2 × the initial width.
    """

    x0: Array
    p0: Array
    epsilon: Array
    epsilon_dot: Array
    action: Array
    angle: Array
    length: float = 1.0

    def _arrays(self) -> list[Array]:
        return [self.x0, self.p0, self.epsilon, self.epsilon_dot, self.action, self.angle]

    def __getitem__(self, index: Any) -> "Frame":
        x0, p0, epsilon, epsilon_dot, action, angle = (values[index] for values in self._arrays())
        return Frame(x0, p0, epsilon, epsilon_dot, action, angle, self.length)

    def _unscaled(self, length: float) -> "Frame":
        x0, p0, epsilon, epsilon_dot, action, angle = map(frozen, self._arrays())
        return Frame(frozen(x0 * length), frozen(p0 / length), epsilon, epsilon_dot, action, angle, length)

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
        return self.epsilon_dot / (2 * self.epsilon * self.length**2)

    @property
    def gamma(self) -> Array:
        """Heller's γ = S + (i/2) ln(√π L ε), which holds the norm as well as the phase."""
        return (
            self.action
            - 0.5 * self.angle
            + 0.5j * np.log(math.sqrt(math.pi) * self.length * abs(self.epsilon))
        )


def _step(problem: Problem, state: Any, h: Any) -> tuple[Any, ...]:
    """One symplectic step, on floats or on arrays. It keeps the Wronskian exactly."""
    x, p, epsilon, rate, action = state
    local, length = problem.potential._local, problem.length
    # With x and p times the length scale, the potential needs no conversion and one factor serves every force.
    x, p, pull = x * length, p * length, h * (length * length / problem.energy)
    kinetic = potential = 0.0
    for kick, flow in PATH_STAGES:
        value, slope, curvature = local(x, length)
        push = kick * pull
        p = p - push * slope
        rate = rate - push * curvature * epsilon
        potential = potential + push * value
        if flow:
            dt = flow * h
            move = dt * p
            x = x + move
            epsilon = epsilon + dt * rate
            kinetic = kinetic + move * p
    return x / length, p / length, epsilon, rate, action + (0.5 * kinetic - potential) / (length * length)


def _turn(start: Any, end: Any) -> Array:
    """The growth of arg ε over a step. Its rate is 1/|ε|², so it is never negative."""
    return (np.angle(end / start) + np.pi / 2) % (2 * np.pi) - np.pi / 2


@dataclass(frozen=True, eq=False)
class Path:
    """The frame at its own steps, from which it follows at any time. All in scaled units."""

    problem: Problem
    times: Array
    nodes: Frame
    errors: Array  # that the steps and rounding have put into a Gaussian by each time
    tolerance: float = 0.0

    def serves(self, problem: Problem, tolerance: float) -> bool:
        """Whether this is also the path of another problem, which may have other amplitudes."""
        return problem.path_key == self.problem.path_key and tolerance == self.tolerance

    def at(self, times: Array) -> Frame:
        index = self.times[1:].searchsorted(times, "right")
        start, h = self.nodes[index], times - self.times[index]
        if not h.any():
            return start
        with np.errstate(all="ignore"):
            x, p, epsilon, rate, action = _step(self.problem, start._arrays()[:5], h)
        return Frame(x, p, epsilon, rate, action, start.angle + _turn(start.epsilon, epsilon))


def solve_path(problem: Problem, tolerance: float, budget: Budget) -> Path:
    """Integrate the frame, so that its steps put an error well below ``tolerance`` into ψ."""
    duration = problem.duration
    state: tuple[Any, ...] = (problem.x0, problem.p0, 1 + 0j, 1j, problem.x0 * problem.p0)
    times, states, errors = [0.0], [state], [0.0]
    report = budget.pace(f"following the classical path to t_final = {problem.t_final:g}", repeats=3)
    t, h = 0.0, min(duration / 4, 1.0)
    with np.errstate(all="ignore"):
        while t < duration:
            if problem.series is None:  # never stride over a barrier
                h = min(h, 4 * abs(state[2]) / (abs(state[1]) + 1e-300))
            end = duration if t + 1.01 * h >= duration else t + h
            h = end - t
            try:
                middle = _plain(_step(problem, state, h / 2))
                fine = _plain(_step(problem, middle, h / 2))
                change = _change(_step(problem, state, h), fine)
                excess = change / (tolerance * max(h / duration, 1e-3) + 1e-14 * _magnitude(*fine))
            except (OverflowError, ZeroDivisionError):
                excess = math.inf
            if excess <= 1:
                times += t + h / 2, end
                states += middle, fine
                errors += [change / 20] * 2  # in all a 63rd at sixth order, but long steps fall short of that
                t, state = end, fine
            h *= min(4.0, max(0.2, 0.85 * (excess + 1e-9) ** (-1 / 6))) if excess < math.inf else 0.2
            if t < duration and (h < 1e-12 * t or h < 1e-100 or abs(state[2]) > 1e100):
                raise ValueError(_runaway(problem, t, state))
            report(t / duration)
    x, p, epsilon, rate, action = (np.array(values) for values in zip(*states, strict=True))
    angle = np.concatenate([[0.0], np.cumsum(_turn(epsilon[:-1], epsilon[1:]))])
    rounding = 4e-16 * np.maximum.accumulate(_magnitude(x, p, epsilon, rate, action))
    return Path(
        problem,
        np.array(times),
        Frame(x, p, epsilon, rate, action, angle),
        np.cumsum(errors) + rounding,
        tolerance,
    )


def _plain(state: tuple[Any, ...]) -> tuple[Any, ...]:
    x, p, epsilon, rate, action = state
    return float(x), float(p), complex(epsilon), complex(rate), float(action)


def _change(coarse: tuple[Any, ...], fine: tuple[Any, ...]) -> float:
    """The L2 distance between the Gaussians of two nearby frames, roughly."""
    _, p, epsilon, rate, _ = fine
    dx, dp, d_epsilon, d_rate, d_action = map(operator.sub, coarse, fine)
    return float(
        abs(d_action - p * dx) + abs(epsilon * dp - rate * dx) + abs(epsilon * d_rate - rate * d_epsilon)
    )


def _magnitude(x: Any, p: Any, epsilon: Any, rate: Any, action: Any) -> Any:
    """The size of the phases that ψ is built from, which sets its rounding error."""
    return abs(action) + (abs(x) + abs(epsilon)) * (abs(p) + abs(rate))


def _runaway(problem: Problem, t: float, state: tuple[Any, ...]) -> str:
    where = f"t = {t * problem.time:.4g}, x = {state[0] * problem.length:.4g}"
    if abs(state[2]) > 1e99:
        return f"t_final must end before the packet's width overflows at {where}, got {problem.t_final:g}"
    return (
        f"the classical path cannot be followed past {where}: the potential falls without limit, overflows "
        f"or is undefined there. t_final must end before that, got {problem.t_final:g}"
    )
