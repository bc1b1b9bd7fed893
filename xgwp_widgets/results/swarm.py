"""Classical particles from the same start as a run, in the caller's units."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array, Numbers, frozen
from ..base.threads import one_thread
from ..base.units import suffix
from ..solvers.classical.flight import Flight, bytes_for
from ..solvers.classical.sampling import sampled
from ..system.coordinates import arcs, circular_mean, period_of, wrapped
from .instant import stacked
from .run import Run


@dataclass(frozen=True, eq=False, repr=False)
class Swarm:
    """What ``Result.classical`` returns: particles that start as the Wigner function and obey Newton's equation.

    Where that function is negative, so are their weights, and a density or a probability may then be negative too.
    Arrays run over ``times``. Methods take any time t in the run, or an array of times, which adds a first axis.
    """

    _run: Run
    _times: Array
    _flight: Flight
    _weights: Array
    _seed: int
    _moments: list[Array] = field(default_factory=list)

    @property
    def times(self) -> Array:
        """The run's output times."""
        return self._times

    @property
    def mean_x(self) -> Array:
        """⟨x⟩, a length, of the particles that have not escaped. It is NaN once all have."""
        return self._moments[0]

    @property
    def width(self) -> Array:
        """Δx, a length: the standard deviation of their positions."""
        return self._moments[1]

    @property
    def escaped(self) -> Array:
        """The share that has left the window, run to infinity, or been shut out by a wall that jumped."""
        return self._moments[2]

    def density(self, x: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The probability per unit length, as a histogram whose bins are narrow where the particles crowd.

        Parameters
        ----------
        x
            Positions, in an array of any shape.
        t
            A time or an array of times. By default it is the final time.
        """
        points, period = checks.array("x", x), self._period
        self._run.require_room_at(t, points.size)
        points = wrapped(points, period)
        return self._measured(t, lambda x, _, weights: _histogram(x, weights, points, period))

    def probability(
        self, low: float = -math.inf, high: float = math.inf, t: ArrayLike | None = None
    ) -> Numbers:
        """The share of the particles with low < x < high.

        Parameters
        ----------
        low, high
            Positions. Either may be infinite.
        t
            A time or an array of times. By default it is the final time.
        """
        checks.interval(low, high)
        ranges = arcs(low, high, self._period)
        return self._measured(
            t, lambda x, _, weights: sum((weights @ ((a <= x) & (x < b)) for a, b in ranges), 0.0)
        )

    def __repr__(self) -> str:
        problem, negative = self._run.problem, int((self._weights < 0).sum())
        text = f"Swarm: {len(self._weights)} classical particles (seed {self._seed}) in {checks.clipped(repr(problem.given))},\n"
        unit = suffix("time", problem.units)
        text += f"  to t = {problem.t_final:g}{unit} ({len(self.times)} output times)"
        text += f",\n  {negative} with negative weights, as the start's Wigner function has" * bool(negative)
        return text + f",\n  {self.escaped[-1]:.1%} escaped" * bool(self.escaped[-1])

    @property
    def _period(self) -> float | None:
        return period_of(self._run.problem.conditions.coordinate)

    @one_thread
    def _measured(self, t: ArrayLike | None, measure: Callable[[Array, Array, Array], ArrayLike]) -> Array:
        """A function of the x, p and weights of the particles that are present, at one time or at an array of them."""
        times, budget, length = self._run.scaled(t), self._run.budget(), self._run.problem.length
        self._run.problem.require_unchanged()
        report, values = budget.pace(f"evaluating the swarm at {times.size} times"), list[ArrayLike]()
        for time in times.ravel():
            report(len(values) / times.size)
            x, p = self._flight.at(time, budget)
            x = wrapped(x[present := np.isfinite(x)] * length, self._period)
            values.append(measure(x, p[present] / length, self._weights[present]))
        return stacked(values, t)

    def _moments_of(self, x: Array, p: Array, weights: Array) -> tuple[float, float, float]:
        if (total := weights.sum()) <= 0:
            return math.nan, math.nan, 1.0
        mean = circular_mean(x, weights, self._period) if self._period else weights @ x / total
        apart = wrapped(x - mean, self._period)
        escaped = 1 - total if len(x) < len(self._weights) else 0.0
        return mean, math.sqrt(max(weights @ apart**2 / total, 0)), escaped


def _histogram(x: Array, weights: Array, points: Array, period: float | None) -> Array:
    """About √count bins, which hold a third as many particles at the ends. On a line they end at the outermost."""
    if len(x) < 2:
        return np.zeros(points.shape)
    order, angles = x.argsort(), np.linspace(0, math.pi, math.isqrt(len(x)) + 1)
    ranks = np.unique(np.rint((len(x) - 1) * ((1 - np.cos(angles)) / 3 + angles / (3 * math.pi))).astype(int))
    edges, below = x[order][ranks], (weights[order].cumsum() - weights[order] / 2)[ranks]
    below[[0, -1]] = 0, weights.sum()
    if period:
        edges[[0, -1]] = -period / 2, period / 2
    heights = np.diff(below) / np.maximum(np.diff(edges), np.finfo(float).tiny)
    return np.pad(heights, 1, "edge" if period else "constant")[edges.searchsorted(points)]


@one_thread
def swarm_of(run: Run, t: Array, count: int, seed: int) -> Swarm:
    count, seed = checks.integer("count", count, 1), checks.integer("seed", seed, 0)
    problem, budget = run.problem, run.budget()
    if problem.curves > 1:
        raise ValueError(
            f"a classical swarm moves on one curve, got {problem.curves} coupled curves: propagate on one of them"
        )
    problem.require_unchanged()
    budget.memory(bytes_for(count), f"{count} classical particles")
    x, p, weights = sampled(problem, count, seed, budget)
    swarm = Swarm(run, t, Flight(problem, x, p, budget), weights, seed)
    swarm._moments.extend(frozen(swarm._measured(t, swarm._moments_of).T))
    return swarm


def particles(swarm: Swarm, t: float) -> tuple[Array, Array, Array]:
    """x, p and the weights of those still present. Their order is random, and the same at every time."""
    x, p, weights = swarm._measured(checks.real("t", t), lambda *rows: rows)
    return x, p, weights
