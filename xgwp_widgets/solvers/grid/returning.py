"""What the absorber takes that would have come back into the window.

Neither a run nor its check can see what lies far beyond the window. So what the check absorbs is followed on as
classical particles, and those that return count in the error.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.piecewise import Piecewise, gauss_points
from ...base.units import suffix
from ...system.coupled import curves_of
from ...system.potential import field_free
from ...system.problem import Problem
from ..stepping.absorber import Absorber
from ..survey.scan import HIGHEST, Landscape, Scan, even_points

# Tuned on the sweep.
_POINTS = 6  # in each element, at which the outflow is read
# An interval is halved, up to so many times, unless this share of its loss is seen outside the window.
_EXPLAINS, _HALVINGS = 0.05, 5
_WORTH_SAYING = 0.1  # of the rest of the error
_SCAN_POINTS = 2**14
_STEEP = 10  # a push of this many times a particle's speed comes from a wall
_FEWEST_STEPS, _TABLE = 100, 400  # for the particles: steps, and places at which U is read on their way


class Particles(NamedTuple):
    t: Array
    x: Array
    p: Array
    probability: Array
    curve: Array


def absorbed(
    window: tuple[float, float], times: Array, state_at: Callable[[float], Piecewise], least: float
) -> Particles:
    """What a run loses from each of these times to the next, if that is this much: a particle for each curve and side."""

    def snapshot(t: float) -> _Snapshot:
        return _Snapshot.of(t, state_at(t), window)

    def between(before: _Snapshot, after: _Snapshot, halvings: int) -> Iterator[Array]:
        if (lost := before.norm - after.norm) <= least:
            return
        if halvings and before.outside + after.outside < _EXPLAINS * lost:  # it came and went meanwhile
            middle = snapshot((before.t + after.t) / 2)
            yield from (*between(before, middle, halvings - 1), *between(middle, after, halvings - 1))
            return
        for t, _, _, (rates, places, momenta) in before, after:
            _, curves = own = np.nonzero(rates > 0)
            share = lost * rates[own] / (before.sums[0].sum() + after.sums[0].sum())
            yield np.column_stack(
                [t + 0 * curves, places[own] / rates[own], momenta[own] / rates[own], share, curves]
            )

    found = (rows for pair in itertools.pairwise(map(snapshot, times)) for rows in between(*pair, _HALVINGS))
    return Particles(*np.concatenate([np.zeros((0, 5)), *found]).T)


class _Snapshot(NamedTuple):
    """The probability in all and ``outside`` the window, and the ``sums`` of W, W x and W p by (side, curve)."""

    t: float
    norm: float
    outside: float
    sums: Array

    @classmethod
    def of(cls, t: float, state: Piecewise, window: tuple[float, float]) -> "_Snapshot":
        x, weights = gauss_points(state.edges, _POINTS)
        weights = weights * np.array([x < window[0], x > window[1]])
        psi, slope = (own.at_gauss_points(_POINTS) for own in (state, state.slope()))
        density, current = (abs(psi) ** 2).sum(axis=0), (psi.conj() * slope).imag.sum(axis=0)
        sums = np.einsum("kcex,sex->ksc", [density, density * x, current], weights * Absorber(window, 1.0)(x))
        outside = float(np.vdot(weights.sum(axis=0), density.sum(axis=0)))
        return cls(t, float(np.linalg.norm(state.coefficients)) ** 2, outside, sums)


def returns(
    problem: Problem, particles: Particles, steps: Array, times: Array, other_error: float
) -> tuple[Array, str]:
    """The norm that should be back in the window by each of these times, and a sentence if that matters."""
    assert problem.window
    back, worst, words = np.zeros(len(times)), (_WORTH_SAYING * other_error) ** 2, ""
    for curve in range(problem.curves):
        for edge, side in zip(problem.window, (-1, 1), strict=True):
            chosen = (particles.curve == curve) & (side * (particles.x - edge) > 0)
            if (probability := particles.probability[chosen]).sum() > (_WORTH_SAYING * other_error) ** 2:
                leaving = Particles(*(values[chosen] for values in particles))
                when = _return_times(problem, leaving, curve, steps, edge)
                back += (own := (when <= times[:, None]) @ probability)
                if own[-1] > worst:
                    worst, first = own[-1], f"{when.min() * problem.time:.3g}{suffix('time', problem.units)}"
                    words = (
                        f"A probability of {worst:.2g} is absorbed beyond {problem.place(edge)}, but would have "
                        f"come back from t = {first} on. Widen the window"
                    )
    return np.sqrt(back), words


def _return_times(problem: Problem, particles: Particles, curve: int, steps: Array, edge: float) -> Array:
    """When each is back at the edge, or inf. One that meets a wall too steep for the steps bounces off it."""
    start, side = particles.t, np.sign(edge - problem.x0)
    x, p, when = side * (particles.x - edge), side * particles.p, np.full(len(start), np.inf)
    steps = np.union1d(np.linspace(start.min(), problem.duration, _FEWEST_STEPS), steps[steps > start.min()])
    away = np.sinh(np.linspace(-1, np.arcsinh(x.max() + 3 * (abs(p).max() + 1) * problem.duration), _TABLE))
    ahead, highest = _highest_so_far(problem, curve, edge, side * away[-1])
    for times in np.array_split(np.column_stack([steps[:-1], np.diff(steps)]), 1 + len(steps) // _TABLE):
        u = problem.values(edge + side * away, times @ [[1], [0.5]], curve)
        u = np.broadcast_to(np.maximum(np.fmin(u, HIGHEST), -HIGHEST), (len(times), len(away)))
        for (now, h), heights, forces in zip(times, u, -np.gradient(u, away, axis=1), strict=True):
            dt = np.minimum(np.maximum(now + h - start, 0), h)
            push = dt * np.interp(x + dt / 2 * p, away, forces)
            here, onward = np.interp(x, away, heights), x + dt * p
            climb = np.interp(onward, away, heights) - here
            bounces = (climb > p * p) & (climb + push * p > push * push)
            # A push that speeds it on its way out comes from a cliff, and not from a wall.
            bounces |= (abs(push) > _STEEP * (abs(p) + 1)) & (np.minimum(push, p) < 0)
            # A thin barrier may lie between two of these places, and within one step.
            rise = np.interp(onward, ahead, highest)
            bounces |= rise > np.maximum(np.interp(x, ahead, highest), p * p / 2 + here)
            x, p = np.where(bounces, x, x + dt * (p + push / 2)), np.where(bounces, -p, p + push)
            when[(x <= 0) & (p < 0) & (dt > 0) & (when == np.inf)] = now + h
    return when


def _highest_so_far(problem: Problem, curve: int, edge: float, way: float) -> tuple[Array, Array]:
    """Rising distances along this way from the edge, and the highest that U has been by each, at t = 0."""
    held, side = curves_of(field_free(problem.potential, 0.0))[curve], 1 if way > 0 else -1
    landscape = Landscape(held, problem.length, problem.energy)
    low, high = sorted([edge, edge + way])
    scan = Scan.around(edge, landscape, even_points(low, high, _SCAN_POINTS))
    heights, distances = scan.floor[::side], side * (scan.x[::side] - edge)
    return distances, np.maximum.accumulate(np.where(distances < 0, -HIGHEST, heights))
