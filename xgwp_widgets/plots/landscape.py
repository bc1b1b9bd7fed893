"""The stage's curves where they move with time or are several, and the range of energies that shows them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..results.instant import Instant, instants
from ..results.run import Run
from ..system.coupled import adiabatic_curves, curves_of
from ..system.drive import fastest_carrier, without_fields
from ..system.potential import Potential
from . import sampling

# All tuned by eye, on the presets.
_SNAPSHOTS = 13
_MOST_CYCLES = 20  # of a pulse's carrier in the run. More would flicker in a film
_PHASES = 12  # across one cycle, for the range that U swings through
_OCCUPIED = 2e-3  # a curve's part counts where it is denser than this share of the densest
_FARTHEST = 3  # an empty curve is in view if that needs no more than this many times the height
_STRAYS = 1e-3, 0.08  # the least and the most probability that is left to run out of view
_ROOM_FOR_STRAYS = 0.6  # as a share of the stretch that the rest visits


class Extent(NamedTuple):
    """The range of energies that must be in view, the highest U under the packet's peak, and its highest energy."""

    bottom: float
    top: float
    ground: float
    most_energy: float


@dataclass(frozen=True)
class Landscape:
    run: Run
    adiabatic: bool = False

    @lazy
    def _period(self) -> float | None:
        """That of a carrier which is too fast to be seen."""
        problem, frequency = self.run.problem, fastest_carrier(self.run.problem.potential)
        return 2 * math.pi / frequency if frequency * problem.t_final > 2 * math.pi * _MOST_CYCLES else None

    @property
    def blurred(self) -> bool:
        """Whether the curves are drawn without their pulses, inside the range that those swing them through."""
        return self._period is not None

    @lazy
    def _drawn(self) -> Potential:
        potential = self.run.problem.potential
        return without_fields(potential) if self.blurred or self.adiabatic else potential

    def heights(self, x: Array, t: float) -> Array:
        """With a row for each curve."""
        if self.adiabatic:
            return np.minimum(adiabatic_curves(np.asarray(self._drawn(x, t)))[0].T, 1e100)
        return np.array([curve(x, t) for curve in curves_of(self._drawn)])

    def swing(self, x: Array, t: float) -> tuple[Array, Array]:
        """The lowest and the highest that one curve gets within a cycle of this time."""
        assert self._period
        cycle = t + self._period * np.linspace(-0.5, 0.5, _PHASES + 1)
        u = np.asarray(self.run.problem.potential(x, cycle[:, None]))
        return u.min(axis=0), u.max(axis=0)

    def energy(self, now: Instant) -> float:
        """⟨H⟩ with the curves as they are drawn."""
        energy, problem = now.energy(), self.run.problem
        if not self.blurred or problem.curves > 1:
            return energy
        (x, weights), t = now.quadrature(), now.time * problem.time
        field = np.nan_to_num(problem.potential(x, t) - self._drawn(x, t), posinf=0, neginf=0)
        return energy - float(weights @ field / weights.sum())

    @lazy
    def reach(self) -> tuple[float, float]:
        """The stretch of x to show. A small part that leaves a window is not followed all the way."""
        (low, high), problem = self.run.visited, self.run.problem
        if problem.window is None:
            return low, high
        quadratures = self.run.quadratures
        stray = float(np.clip(1.2 * (1 - quadratures[-1].weights.sum()), *_STRAYS))
        held = [one.support(stray) for one in quadratures if one.weights.sum() > 4 * stray]
        first, last = np.min(held) * problem.length, np.max(held) * problem.length
        room = _ROOM_FOR_STRAYS * (last - first)
        return max(low, first - room), min(high, last + room)

    @lazy
    def extent(self) -> Extent:
        problem, under, grounds, energies = self.run.problem, [], [], []
        snapshots = sampling.affordable(self.run, np.linspace(0, problem.duration, _SNAPSHOTS))
        times = np.union1d(snapshots, problem.sample_times) * problem.time
        for t, now in zip(times, instants(self.run, times), strict=True):
            if sampling.is_empty(now):
                continue
            x, weights = now.quadrature()
            parts = weights[None] if problem.curves == 1 else now.weights_by_curve(self.adiabatic)
            under.append((heights := self.heights(x, t))[parts > _OCCUPIED * parts.max()])
            grounds.append(heights.flat[parts.argmax()])
            energies.append(self.energy(now))
        u = np.concatenate(under)
        u = u[abs(u) < 1e100]
        bottom, top = u.min(initial=min(energies)), u.max(initial=max(energies))
        if problem.curves > 1:
            x = np.linspace(*self.run.visited, 100)
            lowest = np.nan_to_num(self.heights(x, 0.0), nan=np.inf).min(axis=1)
            near = lowest[abs(lowest - (top + bottom) / 2) < _FARTHEST * (top - bottom)]
            bottom, top = near.min(initial=bottom), near.max(initial=top)
        return Extent(float(bottom), float(top), float(max(grounds)), max(energies))
