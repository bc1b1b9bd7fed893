"""What is measured on a run, in the caller's units: at one instant, and over the output times."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.checks import Array, frozen
from ..base.lazy import lazy
from ..base.piecewise import Piecewise
from ..base.threads import one_thread
from ..core.frame import Frame, chirp
from ..core.wave_function import Moments
from ..solvers.states import measures
from ..solvers.states.state import Quadrature, State
from . import spectrum
from .run import Run


@dataclass(frozen=True, eq=False)
class Instant:
    """The state at one scaled time. Arguments x and p are flat arrays."""

    run: Run
    time: float
    state: State

    @property
    def _length(self) -> float:
        return self.run.problem.length

    @property
    def frame(self) -> Frame:
        """In scaled units."""
        return self.run.frames(np.array([self.time]))[0]

    def psi(self, x: Array) -> Array:
        """With the axes (member, curve, x)."""
        return self.state.psi(x / self._length) / math.sqrt(self._length)

    def density(self, x: Array) -> Array:
        return measures.density(self.state, x / self._length) / self._length

    def momentum_density(self, p: Array) -> Array:
        return self.state.momentum_density(p * self._length) * self._length

    def probability(self, low: float, high: float) -> float:
        return measures.probability_between(self.state, low / self._length, high / self._length)

    def quadrature(self) -> Quadrature:
        x, weights = self.state.quadrature()
        return Quadrature(x * self._length, weights)

    def momentum_quadrature(self) -> Quadrature:
        p, weights = self.state.momentum_quadrature()
        return Quadrature(p / self._length, weights)

    def moments(self) -> Moments:
        (norm, x, p, width, momentum_width), length = self.state.moments(), self._length
        return Moments(norm, x * length, p / length, width * length, momentum_width / length)

    def wigner(self, x: Array, p: Array) -> Array:
        return self.state.wigner(x / self._length, p * self._length, np.zeros_like(x))

    def wigner_in_frame(self, x: Array, p: Array) -> Array:
        frame = self.frame
        s = abs(frame.epsilon) * x
        return self.state.wigner(frame.x0 + s, p / abs(frame.epsilon), frame.p0 + chirp(frame) * s)

    def amplitudes(self) -> Array:
        """aₙ for each member: the state's own, or else its projection on the moving basis."""
        if (own := self.state.amplitudes) is not None:
            return own
        return measures.projection(self.state, self.frame, self.run.solution.basis_size)

    def populations(self) -> Array:
        return (abs(self.amplitudes()) ** 2).sum(axis=0)

    def populations_in(self, levels: Piecewise) -> Array:
        return measures.populations_in(self.state, levels.moved(1 / self._length))


def instants(run: Run, t: ArrayLike | None) -> Iterator[Instant]:
    """One for each time. Many at once cost far less than each alone."""
    times = run.scaled(t).ravel()
    # Before the pace is taken, or what this does up front would pass for the cost of one time.
    states = run.states(times)
    report = run.budget().pace(f"evaluating the run at {times.size} times")
    for done, (time, state) in enumerate(zip(times, states, strict=True)):
        report(done / times.size)
        yield Instant(run, time, state)


@one_thread
def measured(run: Run, t: ArrayLike | None, measure: Callable[[Instant], ArrayLike]) -> Array:
    """A measure at one time, or at an array of them, whose axes come first."""
    values = [measure(instant) for instant in instants(run, t)]
    return np.array(values).reshape(np.shape(0 if t is None else t) + np.shape(values[0] if values else 0))[
        ()
    ]


def on_points(
    run: Run, points: Array, t: ArrayLike | None, measure: Callable[[Instant, Array], Array]
) -> Array:
    """A function of x or p, on points of any shape."""
    run.budget().memory(
        16.0 * points.size * np.size(0 if t is None else t), f"{points.size} points at each time"
    )
    return measured(run, t, lambda instant: measure(instant, points.ravel()).reshape(points.shape))


def start_energy(run: Run) -> float:
    problem = run.problem
    return (
        measures.mean_energy(run.start, problem, 0.0, measures.energy_ceiling(run.start, problem))
        * problem.energy
    )


@dataclass(frozen=True, eq=False)
class Observables:
    """Read-only arrays over the times ``t``, each worked out when it is first read."""

    run: Run
    t: Array

    @lazy
    def moments(self) -> dict[str, Array]:
        """By the names in ``Moments``."""
        return dict(zip(Moments._fields, frozen(measured(self.run, self.t, Instant.moments).T), strict=True))

    @lazy
    def energy(self) -> Array:
        problem = self.run.problem
        problem.require_unchanged()
        ceiling = measures.energy_ceiling(self.run.start, problem)
        scaled = measured(
            self.run, self.t, lambda now: measures.mean_energy(now.state, problem, now.time, ceiling)
        )
        return frozen(scaled * problem.energy)

    @lazy
    def autocorrelation(self) -> Array:
        start = self.run.start
        return frozen(measured(self.run, self.t, lambda now: measures.overlap(start, now.state)))

    @lazy
    @one_thread
    def own_amplitudes(self) -> Array | None:
        """aₙ with the axes (time, member, n), if the run was solved in the moving basis."""
        found = self.run.solution.amplitudes(self.run.scaled(self.t), self.run.budget())
        return found if found is None else frozen(found)

    @lazy
    def amplitudes(self) -> Array:
        own = self.own_amplitudes
        return frozen(measured(self.run, self.t, Instant.amplitudes)) if own is None else own

    @lazy
    def populations(self) -> Array:
        return frozen((abs(self.amplitudes) ** 2).sum(axis=1))

    @lazy
    def signal(self) -> "Observables":
        """The run at the times that its spectrum needs, whatever ``t`` holds."""
        problem = self.run.problem
        return Observables(self.run, spectrum.sample_times(self.run) * problem.time)

    @lazy
    def spectrum(self) -> spectrum.Spectrum:
        return spectrum.transform(self.run, self.signal.autocorrelation)
