"""How the frame moves: Hamilton's equations for its centre, and the same equations, linearised, for Q and P.

    r′ = p + G r      p′ = G r′ − ∇U      S′ = p · r′ − r′²/2 − U
    Q′ = P + G Q      P′ = G Q′ − U″ Q    (arg det Q)′ = trace (Q Q†)⁻¹

They are solved first and on their own, by SciPy's eighth-order Runge–Kutta steps. A magnetic field rules out the kicks
and free flights that serve on a line.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ..base.checks import Array, Numbers
from ..base.limits import Refusal
from ..system.plane import PlaneProblem, Surface
from ..system.sampling import STENCIL_SPACING
from ..system.step_boundaries import crosses_jump
from .frame import Frame


def _stencil() -> tuple[Array, Array, Array]:
    """Five points along each of x, y and their diagonal, and the weights for U, Ux, Uy, Uxx, Uxy and Uyy."""
    line = STENCIL_SPACING * np.arange(-2.0, 3.0)
    value, slope, half_curvature = np.linalg.inv(np.vander(line, increasing=True))[:3]
    on_x, on_y, on_diagonal = np.eye(3)
    rows = [(on_x, value), (on_x, slope), (on_y, slope), (2 * on_x, half_curvature)]
    rows += [(on_diagonal - on_x - on_y, half_curvature), (2 * on_y, half_curvature)]
    weights = np.array([np.kron(lines, along) for lines, along in rows])
    return np.kron(on_x + on_diagonal, line), np.kron(on_y + on_diagonal, line), weights.T


_ACROSS, _UP, _WEIGHTS = _stencil()
_UNKNOWNS = 14


def expansion(surface: Surface, x: Array, y: Array, t: Numbers) -> Array:
    """U, Ux, Uy, Uxx, Uxy and Uyy on a last axis. The arguments end in an axis of length 1."""
    values = surface(x + _ACROSS, y + _UP, t)
    middle = values[..., 2:3]  # taken out, so that a large U leaves no rounding in its derivatives
    with np.errstate(invalid="ignore"):
        found = (values - middle) @ _WEIGHTS
    found[..., :1] = middle
    return found


def _rates(problem: PlaneProblem) -> Callable[[float, Array], Array]:
    """The unknowns are the 2 × 3 matrices [r | Q] and [p | P], then S and the angle."""
    surface, G = problem.surfaces[0], problem.twist * np.array([[0.0, 1.0], [-1.0, 0.0]])

    def rates(t: float, unknowns: Array) -> Array:
        places, momenta = unknowns[:12].reshape(2, 2, 3)
        (x, a, b), (y, c, d) = places.tolist()
        U, Ux, Uy, Uxx, Uxy, Uyy = expansion(surface, places[0, :1].real, places[1, :1].real, t).tolist()
        if not abs(U + Ux + Uy + Uxx + Uxy + Uyy) < np.inf:
            raise Refusal(f"the classical path meets a wall or a pole at {problem.spot(x.real, y.real)}")
        velocities = momenta + G @ places
        slopes = [[Ux, Uxx * a + Uxy * c, Uxx * b + Uxy * d], [Uy, Uxy * a + Uyy * c, Uxy * b + Uyy * d]]
        velocity = velocities[:, 0].real
        action = (momenta[:, 0].real - velocity / 2) @ velocity - U
        angle = (abs(a) ** 2 + abs(b) ** 2 + abs(c) ** 2 + abs(d) ** 2) / abs(a * d - b * c) ** 2
        return np.concatenate([velocities.ravel(), (G @ velocities - slopes).ravel(), [action, angle]])

    return rates


@dataclass(frozen=True, eq=False)
class Trajectory:
    """``times`` are the ends of its steps, and ``unknowns`` gives their values at any times."""

    problem: PlaneProblem
    times: Array
    unknowns: Callable[[Array], Array]

    def at(self, times: Array) -> Frame:
        padded = np.append(times, 0.0)  # SciPy needs a time at least
        found = self.unknowns(padded).T[:-1].reshape(*times.shape, _UNKNOWNS)
        places, momenta = (found[..., k : k + 6].reshape(*times.shape, 2, 3) for k in (0, 6))
        action, angle = found[..., 12].real, found[..., 13].real
        return Frame(
            places[..., 0].real, momenta[..., 0].real, places[..., 1:], momenta[..., 1:], action, angle
        )


def follow(problem: PlaneProblem, tolerance: float, stepped: Callable[[float], None]) -> Trajectory:
    """From the packet's own oscillator, unsqueezed. ``tolerance`` is for each step, and ``stepped`` hears of its end."""
    spread = np.sqrt(2) * problem.widths
    places, momenta = np.c_[problem.centre, np.diag(spread)], np.c_[problem.momentum, np.diag(1j / spread)]
    unknowns = np.r_[places.ravel(), momenta.ravel(), problem.momentum @ problem.centre, 0]
    rates, times, pieces = _rates(problem), [0.0], []
    for begin, end in itertools.pairwise(problem.step_boundaries):
        if crosses_jump(begin, end, problem.duration):
            continue
        steps = scipy.integrate.DOP853(rates, begin, unknowns, end, rtol=tolerance, atol=tolerance)
        while steps.status == "running":
            if steps.step():
                raise Refusal(
                    f"the classical path cannot be followed past {problem.spot(*steps.y[[0, 3]].real)}"
                )
            times.append(steps.t)
            pieces.append(steps.dense_output())
            stepped(steps.t)
        unknowns = steps.y
    times[-1] = problem.duration
    return Trajectory(problem, np.array(times), scipy.integrate.OdeSolution(times, pieces))
