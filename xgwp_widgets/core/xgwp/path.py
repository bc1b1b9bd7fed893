"""Integrating the frame: the classical path, the width parameter ε and the action.

    x0′ = p0,   p0′ = −U′(x0),   ε″ = −U″(x0) ε,   S′ = p0²/2 − U(x0),

from ε = 1, ε′ = i and S = x0 p0. It depends on neither the amplitudes nor the basis size.
"""

import math
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import Array
from ..inputs.problem import Problem
from ..limits import Budget
from ..splitting import PATH_STAGES
from .frame import Frame


def first_values(problem: Problem) -> tuple[Any, ...]:
    """x0, p0, ε, ε′ and S at t = 0."""
    return problem.x0, problem.p0, 1 + 0j, 1j, problem.x0 * problem.p0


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
    state = first_values(problem)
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
    nodes = Frame(x, p, epsilon, rate, action, angle)
    return Path(problem, np.array(times), nodes, np.cumsum(errors) + rounding, tolerance)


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
