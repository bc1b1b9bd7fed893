"""Steps between gliding walls, and ψ at any time from them.

Values have the axes (member, point), and square to probabilities. The points divide the box evenly.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft, fftpack

from ...base.checks import Array
from ...base.limits import Budget
from ...base.piecewise import Piecewise
from ...base.splitting import phases
from ...system.fences import crosses_jump
from ...system.problem import Problem
from ..states.grid import GridState
from .walls import Walls

# Derived: M. Suzuki's five symmetric stages make a step of fourth order, and all lie within it.
_SHARE = 1 / (4 - 4 ** (1 / 3))
_STAGES = np.cumsum([0, _SHARE, _SHARE, 1 - 4 * _SHARE, _SHARE])
_SAME_PLACE = 1e-8  # of the box: a wall that moves further across a jump in time has jumped itself
_TOGETHER = 2**14  # points × stages, whose factors are worked out at once


def shares(points: int) -> Array:
    """How far across the box each point lies."""
    return np.arange(1, points + 1) / (points + 1)


def sines(values: Array) -> Array:
    """From values to the amplitudes of the box's levels, and back."""
    return fftpack.dst(values, 1, norm="ortho")


def stage_times(begin: float, end: float, count: int) -> Array:
    return np.append(begin + (end - begin) / count * np.add.outer(np.arange(count), _STAGES), end)


def boxes(walls: Walls, reach: Array, stretches: list[Array]) -> list[Array]:
    """The box's two ends at each of these stage times. An end stands at its ``reach`` if no wall comes before."""
    ends = np.clip(walls.at(np.concatenate(stretches)), *reach)
    return np.split(ends, np.cumsum([len(times) for times in stretches])[:-1], axis=1)


def steps(problem: Problem, values: Array, times: Array, ends: Array) -> Iterator[Array]:
    """The values after every stage.

    Between walls at a and a + L that move uniformly, with y = (x − a)/L,

        ψ = exp i(a′ L y + L′ L y²/2 + a′² t/2) Σ cₙ exp(−i n² π²/2 ∫dt/L²) sin(n π y)/√L
    """
    if crosses_jump(times[0], times[-1], problem.duration):
        if np.ptp(ends, axis=1).max() > _SAME_PLACE * np.ptp(ends):
            raise ValueError(
                f"at t = {times[0] * problem.time:.3g} a hard wall jumps. In one run, hard walls may glide or "
                "jump, but not both: let it move quickly instead"
            )
        yield values
        return
    y = shares(points := values.shape[-1])
    energies, together = (math.pi * np.arange(1, points + 1)) ** 2 / 2, max(1, _TOGETHER // points)
    for first in range(0, len(times) - 1, together):
        t, (low, high) = (
            times[first : first + together + 1, None],
            ends[:, first : first + together + 1, None],
        )
        length, dt = high - low, np.diff(t, axis=0)
        if not np.isfinite(u := problem.values(low + length * y, t)).all():
            raise ValueError(
                f"the potential must be finite between its moving walls, but is not near t = {t[0, 0] * problem.time:.3g}"
            )
        speed, growth = np.diff(low, axis=0) / dt, np.diff(length, axis=0) / dt
        flow = (speed + growth * y / 2) * y
        into, out = phases(u[:-1] * dt / 2 + length[:-1] * flow), phases(u[1:] * dt / 2 - length[1:] * flow)
        turns = phases(dt * (energies / (length[:-1] * length[1:]) - speed**2 / 2))
        for before, turn, after in zip(into, turns, out, strict=True):
            yield (values := sines(sines(values * before) * turn) * after)


def function(values: Array, low: float, high: float) -> Piecewise:
    """The sum of sines through the values, which is odd about both walls."""
    intervals, zero = values.shape[-1] + 1, np.zeros((len(values), 1))
    spacing, margin = (high - low) / intervals, intervals // 2
    odd = np.roll(np.hstack([zero, values, zero, -values[:, ::-1]]), margin, axis=-1) / math.sqrt(spacing)
    return GridState(low - margin * spacing, spacing, odd[:, None]).in_elements().cut(low, high)


def fast_points(least: float) -> int:
    return fft.next_fast_len(math.ceil(min(least, 2**40)), real=True) - 1


@dataclass(frozen=True, eq=False)
class GlidingEvolution:
    """Segment k takes ``counts[k]`` steps from ``starts[k]`` at ``times[k]``. The last start is the final state."""

    walls: Walls
    reach: Array
    times: Array
    counts: Array
    starts: Array

    def functions(self, times: Array, budget: Budget) -> Iterator[Piecewise]:
        report, indices = (
            budget.pace(f"the grid at {len(times)} times"),
            self.times.searchsorted(times, "right") - 1,
        )
        counts = np.interp(times, self.times, np.append(0, np.cumsum(self.counts)))
        counts -= np.append(0, np.cumsum(self.counts))[indices]
        stretches = [
            stage_times(self.times[index], t, max(1, math.ceil(count)))
            for t, index, count in zip(times, indices, counts, strict=True)
        ]
        for done, ends in enumerate(boxes(self.walls, self.reach, stretches) if stretches else []):
            report(done / len(times))
            *_, values = steps(self.walls.problem, self.starts[indices[done]], stretches[done], ends)
            yield function(values, *ends[:, -1])
