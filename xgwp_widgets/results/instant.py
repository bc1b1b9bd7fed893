"""What is measured on a run at one instant, in the caller's units."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array
from ..base.piecewise import Piecewise
from ..base.threads import one_thread
from ..core.frame import Frame, chirp
from ..core.wave_function import Moments
from ..solvers.states import measures
from ..solvers.states.adiabatic import turning_points
from ..solvers.states.elements import ElementState
from ..solvers.states.state import Quadrature, State
from ..system.coordinates import arcs, period_of, wrapped
from ..system.coupled import adiabatic_curves, curve_index
from ..system.potential import Potential, field_free
from .run import Run

_EMPTY = 1e-18  # of the probability


class Part(NamedTuple):
    """One diabatic or adiabatic curve's share of the packet, or with no ``curve`` all of it."""

    curve: int | None = None
    adiabatic: bool = False

    @classmethod
    def of(cls, run: Run, curve: str | None, adiabatic: int | None) -> "Part":
        if adiabatic is None:
            return cls(None if curve is None else curve_index(run.problem.potential, curve))
        if curve is not None:
            raise ValueError(
                "give curve for a diabatic curve or adiabatic for an adiabatic one, and not both"
            )
        return cls(checks.integer("adiabatic", adiabatic, 0, run.problem.curves - 1), True)


WHOLE = Part()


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

    def densities(self, x: Array, adiabatic: bool = False) -> Array:
        """With a row for each curve."""
        return (abs(self._by_curve(x / self._length, self.psi(x), adiabatic)) ** 2).sum(axis=0)

    def density(self, x: Array, part: Part = WHOLE) -> Array:
        rows = self.densities(x, part.adiabatic)
        return rows.sum(axis=0) if part.curve is None else rows[part.curve]

    def weights_by_curve(self, adiabatic: bool) -> Array:
        """Those of ``quadrature``, with a row for each curve."""
        return (abs(self._by_curve(*measures.at_own_points(self.state), adiabatic)) ** 2).sum(axis=0)

    def curve_populations(self, adiabatic: bool) -> Array:
        if adiabatic and self.run.problem.curves > 1:
            low, high = self.quadrature().bounds(_EMPTY, (-math.inf, math.inf))
            return self._probabilities(low, high, adiabatic=True)
        return self.weights_by_curve(False).sum(axis=1)

    def _probabilities(self, low: float, high: float, adiabatic: bool) -> Array:
        """Between two positions, on each curve."""
        length, cuts = self._length, None
        if adiabatic and self.run.problem.curves > 1:
            cuts = turning_points(self._field_free, length, tuple(self.state.pieces().tolist()))
        x, weights = measures.points_between(self.state, low / length, high / length, cuts)
        if not len(x):
            return np.zeros(self.run.problem.curves)
        return self.densities(x * length, adiabatic) @ weights * length

    @property
    def _field_free(self) -> Potential:
        return field_free(self.run.problem.potential, self.time * self.run.problem.time)

    def _by_curve(self, x: Array, psi: Array, adiabatic: bool) -> Array:
        """At scaled x. The adiabatic curves are those of this moment, without any pulse."""
        if not adiabatic or self.run.problem.curves == 1:
            return psi
        matrices = self._field_free(wrapped(x, self.run.problem.period) * self._length)
        return np.einsum("xca,mcx->max", adiabatic_curves(matrices)[1], psi)

    def energy(self) -> float:
        problem = self.run.problem
        return measures.mean_energy(self.state, problem, self.time, self.run.energy_ceiling) * problem.energy

    def momentum_density(self, p: Array) -> Array:
        return self.state.momentum_density(p * self._length) * self._length

    def probability(self, low: float, high: float, part: Part = WHOLE) -> float:
        stretches = arcs(low, high, period_of(self.run.problem.conditions.coordinate))
        found = np.sum([self._probabilities(*ends, part.adiabatic) for ends in stretches], axis=0)
        return float(found.sum() if part.curve is None else found[part.curve])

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

    def in_frame(self, x: Array, p: Array) -> tuple[Array, Array]:
        """Points of phase space, in the coordinates of ``wigner_in_frame``."""
        frame = self.frame
        s, spread = x / self._length - frame.x0, abs(frame.epsilon)
        return s / spread, spread * (p * self._length - frame.p0 - chirp(frame) * s)

    def amplitudes(self) -> Array:
        """aₙ for each member: the state's own, or else its projection on the moving basis."""
        if (own := self.state.amplitudes) is not None:
            return own
        return measures.projection(self.state, self.frame, self.run.solution.basis_size)

    def populations(self) -> Array:
        return (abs(self.amplitudes()) ** 2).sum(axis=0)

    def populations_in(self, levels: Piecewise, curve: int | None = None) -> Array:
        """On one diabatic curve, or summed over all."""
        state = self.state
        if curve is not None and self.run.problem.curves > 1:
            assert isinstance(state, ElementState)  # as coupled curves always are
            edges, coefficients = state.function.edges, state.function.coefficients
            state = ElementState(Piecewise(edges, coefficients[:, curve : curve + 1]))
        return measures.populations_in(state, levels.moved(1 / self._length))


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
    return stacked([measure(instant) for instant in instants(run, t)], t)


def stacked(values: list[ArrayLike], t: ArrayLike | None) -> Array:
    """One value for each time, as an array whose first axes are those of t."""
    shape = np.shape(0 if t is None else t) + np.shape(values[0] if values else 0)
    return np.array(values).reshape(shape)[()]


def on_points(
    run: Run, points: Array, t: ArrayLike | None, measure: Callable[[Instant, Array], Array]
) -> Array:
    """A function of x or p, on points of any shape."""
    run.require_room_at(t, points.size)
    return measured(run, t, lambda instant: measure(instant, points.ravel()).reshape(points.shape))


def start_energy(run: Run) -> float:
    return Instant(run, 0.0, run.start).energy()
