"""What leaves the plane's window and would have come back, but for the absorber. It counts in the error."""

import math

import numpy as np

from ...base.checks import Array
from ...system.plane import PlaneProblem
from ..spaces.edges import at_time, on_points, surfaces_at
from ..states.plane import OnGrid

# Tuned on the sweep.
_AHEAD = np.linspace(0, 1, 17)[:, None]  # where what leaves the window is followed to, as shares of its way
# The same for the fastest wave, and a rise of U that is too small to turn any wave back.
_BEYOND, _LEVEL = np.linspace(0, 0.7, 100)[:, None] ** 2, 1e-4


def returning(problem: PlaneProblem, knots: Array, states: list[OnGrid], faint: float) -> Array:
    """The probability that would be back in the window by each knot, but for the absorber.

    What crosses a side goes straight on, and comes back if it meets more than its energy. A magnetic field turns all of it.
    """
    found, half_turn = np.zeros(len(knots)), math.pi / 2 / abs(problem.twist) if problem.twist else math.inf
    sides = np.argwhere(np.isfinite(problem.bounds)).tolist()
    sides = [own for own in sides if _may_turn(problem, states[-1], *own)]
    for t, state in zip(knots[:-1], states, strict=False):
        left = problem.duration - t
        for axis, side in sides:
            along, speeds, currents = _crossing(problem, state, axis, side)
            for surface, speed, leaving in zip(problem.surfaces, speeds, currents * knots[1], strict=True):
                if (felt := leaving > faint).any():
                    across = problem.bounds[axis, side] + (2 * side - 1) * speed[felt] * _AHEAD * left / 2
                    heights = on_points(at_time(surface, t), *(across, along[None, felt])[:: 1 - 2 * axis])
                    turned = heights > heights[0] + speed[felt] ** 2 / 2
                    away = np.where(turned, _AHEAD * left, half_turn).min(axis=0)
                    found += (knots[:, None] >= t + away) @ leaving[felt]
    return found.clip(0, 1)


def _may_turn(problem: PlaneProblem, state: OnGrid, axis: int, side: int) -> bool:
    """Not if U stands still and never rises beyond this side, as far as the fastest wave could go."""
    if problem.driven or problem.twist:
        return True
    across = problem.bounds[axis, side] + (2 * side - 1) * state.band[axis] * problem.duration * _BEYOND
    places = (across, state.lattice[1 - axis].points[None])[:: 1 - 2 * axis]
    heights = surfaces_at(problem, 0.0, *places)
    return bool((heights > heights[:, :1] + _LEVEL).any())


def _crossing(problem: PlaneProblem, state: OnGrid, axis: int, side: int) -> tuple[Array, Array, Array]:
    """Points along one side of the window, and for each surface the outward speed and current at each."""
    line, other, out = state.lattice[axis], state.lattice[1 - axis], 2 * side - 1
    (low, high), along, nudge = problem.bounds[1 - axis], other.points, line.spacing / 10
    rows = line.onto(problem.bounds[axis, side] + out * nudge * np.array([-0.5, 0.5]))
    inner, outer = np.tensordot(rows.astype(state.values.dtype), state.values, (1, 1 + axis))
    speed = (np.angle(outer * inner.conj()) / nudge + out * (1 - 2 * axis) * problem.twist * along).clip(0)
    return along, speed, speed * abs(inner * outer) * ((low <= along) & (along <= high)) * other.spacing
