"""The absorber beyond a window, and what it swallows that would have come back.

It starts at the window's edge, so softly that it reflects little. A run's check has a longer one, and their
difference within the window is the error from reflection. Neither can see what lies far beyond. For that, what
the check absorbs is followed on as classical particles.
"""

from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..base.units import suffix
from ..system.problem import Problem

# Tuned on the sweep. Lengths are scaled.
FIRST_LENGTH, LONGER = 20.0, 1.6  # the first absorber, and the factor for a check's and for a next try's
_POWER, _E_FOLDS = 6, 12  # the damping rises with this power, and takes this much from the fastest wave
_WORTH_SAYING = 0.1  # of the rest of the error
_NOTHING = 1e-14  # of the probability
_MOST_PARTICLES, _FEWEST_STEPS, _NUDGE = 120, 200, 0.01
#: An error from what would have come back, above which no longer absorber is tried.
HOPELESS = 0.05


def depth_of(problem: Problem, x: Array) -> Array:
    """How far each x lies beyond the window."""
    assert problem.window
    return np.maximum(0, np.maximum(problem.window[0] - x, x - problem.window[1]))


def damping(problem: Problem, x: Array, length: float, fastest: float) -> Array | None:
    """W in the potential U − iW. None if these points need none."""
    if problem.window is None or not (depth := depth_of(problem, x)).any():
        return None
    return (_POWER + 1) * _E_FOLDS * fastest / length * np.minimum(depth / length, 1) ** _POWER


class _Particles(NamedTuple):
    t: Array
    x: Array
    p: Array
    probability: Array


class Outflow:
    """What a run has absorbed, by curve and by side."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._steps = problem, [0.0]
        self._found: dict[tuple[int, bool], list[tuple[float, float, float, float]]] = {}

    def record(self, t: float, x: Array, strength: Array | None, before: Array, after: Array) -> None:
        """A step that ended at t. The values are such that their squares are probabilities."""
        self._steps.append(t)
        if (
            strength is None
            or (lost := float(np.vdot(before, before).real) - float(np.vdot(after, after).real)) < _NOTHING
        ):
            return
        kept = np.flatnonzero(strength + np.roll(strength, 1))  # the damped points, and each one's neighbour
        x, strength, after = x[kept], strength[kept], after[..., kept]
        rates = (abs(after) ** 2).sum(axis=0) * strength
        # No more than the damping can have taken, since a basis of levels loses a trace by itself.
        share = min(lost / max(rates.sum(), 1e-300), 20 * (t - self._steps[-2]))
        turns = np.angle((after[..., 1:] * after[..., :-1].conj()).sum(axis=0)) / np.diff(x)
        middle = int(x.searchsorted(self._problem.x0))
        for right, part in (False, slice(middle)), (True, slice(middle, len(x) - 1)):
            for curve, own in enumerate(rates[:, :-1][:, part]):
                if share * (total := own.sum()) > _NOTHING:
                    particle = t, own @ x[:-1][part] / total, own @ turns[curve, part] / total, share * total
                    self._found.setdefault((curve, right), []).append(particle)

    def returns(self, times: Array, negligible: float, other_error: float) -> tuple[Array, str]:
        """The norm that should be back in the window by each of these times, and a sentence if that matters."""
        problem, back, worst = self._problem, np.zeros(len(times)), (0.0, "")
        for (curve, right), found in self._found.items():
            particles = _fewer(np.array(found))
            if particles.probability.sum() > negligible**2:
                when = self._followed(particles, curve)
                back += (own := (when <= times[:, None]) @ particles.probability)
                if own[-1] > worst[0]:
                    assert problem.window
                    edge = f"{problem.position(problem.window[right])}{suffix('length', problem.units)}"
                    worst = (
                        own[-1],
                        (
                            f"A probability of {own[-1]:.2g} is absorbed beyond x = {edge}, but would have come back "
                            f"from t = {when.min() * problem.time:.3g}{suffix('time', problem.units)} on. Widen the window"
                        ),
                    )
        return np.sqrt(back), worst[1] * bool(worst[0] > max(negligible, _WORTH_SAYING * other_error) ** 2)

    def _followed(self, particles: _Particles, curve: int) -> Array:
        """When each is back, or inf. One that meets a wall too steep for the steps bounces off it."""
        problem, (start, x, p, _) = self._problem, particles
        steps = np.linspace(start.min(), problem.duration, _FEWEST_STEPS)
        steps = np.union1d(steps, [t for t in self._steps if t > steps[0]]) if problem.driven else steps
        when, nudges = np.full(len(x), np.inf), _NUDGE * np.array([[-1], [1]])
        with np.errstate(all="ignore"):
            for now, h in zip(steps, np.diff(steps), strict=False):
                dt = np.clip(now + h - start, 0, h)
                left, right, here, there = problem.values(
                    np.vstack([x + dt / 2 * p + nudges, x, x + dt * p]), now + h / 2, curve
                )
                push = dt * (left - right) / (2 * _NUDGE)
                bounces = ~(np.isfinite(push) & (there - here + push * p < p * p / 2 + push * push + 1e-9))
                x, p = np.where(bounces, x, x + dt * (p + push / 2)), np.where(bounces, -p, p + push)
                when = np.where((depth_of(problem, x) == 0) & (when == np.inf), now + h, when)
        return when


def _fewer(found: Array) -> _Particles:
    """Each stands for a group of neighbours in time."""
    groups = np.array_split(found, min(len(found), _MOST_PARTICLES))
    t, x, p, _ = np.array([group[group[:, 3].argmax()] for group in groups]).T
    return _Particles(t, x, p, np.array([group[:, 3].sum() for group in groups]))
