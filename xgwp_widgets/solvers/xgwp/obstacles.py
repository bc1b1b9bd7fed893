"""Jumps, hard walls and poles, which no parabola follows and no smooth basis can scatter from."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ...base.checks import Array
from ...base.limits import Refusal
from ...base.units import suffix
from ...base.warnings import WRONG
from ...core.trajectory import Trajectory
from ...system.breaks import Break, breaks_at
from ...system.problem import Problem
from ...system.sampling import STENCIL_SPACING
from ..interface import Unsupported

#: Derived: the trajectory feels a break from this far, through its stencil.
FELT = 2.2 * STENCIL_SPACING
_NEARBY_POINTS, _SCAN_POINTS = 2**8, 2**14
_WIDTHS = 4  # beyond a packet's outermost lobe, where its amplitude has fallen to 1e-4


class Obstacle(NamedTuple):
    """``scattered`` is roughly the norm that it scatters."""

    scattered: float
    words: str


def _breaks(problem: Problem, low: float, high: float, count: int, times: Array) -> list[Break]:
    x = np.linspace(low, high + (high - low) * math.e / 1000, count) * problem.length
    found = breaks_at(problem.potential, x, times * problem.time, problem.energy)
    return [one for one in found if one.kind != "kink"]


def _strengths(problem: Problem, breaks: list[Break], momentum: Array) -> Array:
    """The amplitude that each reflects: ΔU/2p² for a small jump. The two sides of a very thin barrier cancel."""
    x, p = np.array([b.x for b in breaks]) / problem.length, np.maximum(abs(momentum), 1)
    rises = np.array([0 if b.kind != "jump" else b.right - b.left for b in breaks]) / problem.energy
    apart = x - x[:, None]
    reflected = abs((np.exp(2j * p[:, None] * apart) * (abs(apart) < FELT)) @ rises) / (2 * p * p)
    return np.where([b.kind != "jump" for b in breaks], 1, np.minimum(reflected, 1))


def _named(problem: Problem, found: Break) -> str:
    return f"{found.name} at {problem.place(found.x / problem.length)}"


def require_clear(problem: Problem, x0: float, p0: float, t: float, stuck: bool) -> None:
    """Refuse a trajectory that meets a break here. Unless it is ``stuck``, a slight jump may pass."""
    if not (breaks := _breaks(problem, x0 - FELT, x0 + FELT, _NEARBY_POINTS, np.array([t]))):
        return
    strengths = _strengths(problem, breaks, np.full(len(breaks), p0))
    if not (stuck or strengths.max() > WRONG):
        return
    found = breaks[int(strengths.argmax())]
    if found.kind == "collapse":
        raise Refusal(
            f"the classical path falls into {_named(problem, found)}, where the potential falls without limit and "
            f"faster than −1/x. Put a wall or a repulsive core before it, or end before t = {t * problem.time:.3g}"
        )
    if found.sharp:
        when = f"t = {t * problem.time:.3g}{suffix('time', problem.units)}"
        raise Unsupported(f"the classical path meets {_named(problem, found)} by {when}")


def worst_obstacle(problem: Problem, trajectory: Trajectory) -> Obstacle | None:
    """Of those that the packet would touch, if it kept its shape in the moving basis."""
    frames, lobes = trajectory.frames, math.sqrt(2 * problem.size_for(0.1) - 1)
    spread = abs(frames.epsilon)
    reach = (lobes + _WIDTHS) * spread
    breaks = _breaks(
        problem, (frames.x0 - reach).min(), (frames.x0 + reach).max(), _SCAN_POINTS, problem.sample_times
    )
    if not (breaks := [b for b in breaks if b.kind != "undefined"]):
        return None
    distances = np.array([b.x for b in breaks])[:, None] / problem.length - frames.x0
    gaps = distances * np.sign(distances[:, :1]) / spread - (lobes - 1)
    nearest = gaps.argmin(axis=1)
    touching = np.sqrt(special.erfc(gaps.min(axis=1)) / 2)
    scattered = touching * _strengths(problem, breaks, frames.p0[nearest])
    return Obstacle(
        float(scattered.max()), f"the packet reaches {_named(problem, breaks[scattered.argmax()])}"
    )
