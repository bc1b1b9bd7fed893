"""One step of Newton's equation for many particles, each with its own time and step length."""

from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...system.problem import Problem
from .boundaries import EXIT, MARGIN, MARGIN_SHARE, OPEN, UNSEARCHED, Boundaries
from .features import NarrowFeatures

# The Runge–Kutta–Nyström pair 6(4) of Dormand, El-Mikkawy and Prince. Its last stage is at the new x.
_NODES = np.array([0, 1 / 10, 3 / 10, 7 / 10, 17 / 25, 1])
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 200, 0, 0, 0, 0, 0],
        [-1 / 2200, 1 / 22, 0, 0, 0, 0],
        [637 / 6600, -7 / 110, 7 / 33, 0, 0, 0],
        [225437 / 1968750, -30073 / 281250, 65569 / 281250, -9367 / 984375, 0, 0],
        [151 / 2142, 5 / 116, 385 / 1368, 55 / 168, -6250 / 28101, 0],
    ]
)
_KICK = np.array([151 / 2142, 25 / 522, 275 / 684, 275 / 252, -78125 / 112404, 1 / 12])
_KICK_ERROR = _KICK - [1349 / 157500, 7873 / 45000, 27457 / 90000, 521683 / 630000, -2 / 5, 1 / 12]
# That estimate is blind to the last stage, where a step may have just run into a steep slope. The fifth divided
# difference is not.
_FIFTH = 1 / (_NODES[:, None] - _NODES + np.eye(len(_NODES))).prod(axis=1)
_ERRORS = np.array([_KICK_ERROR, _FIFTH * _KICK[-1] / _FIFTH[-1]])
# Tuned on the presets: a step's estimated error in the energy may be one of these, plus this share of p². In a
# constant U, one swing is all that is followed, and its error is repeated.
_TOLERANCE, _DRIVEN_TOLERANCE, _TOLERANCE_SHARE = 1e-5, 1e-4, 1e-9
_TOUCHING = 0.01  # tuned: of a boundary's margin
_SHORTEST = 1e-14  # derived: of the run. Only the way to infinity needs steps that rounding hides
_INSTANT = 1e-12  # derived: of the run, and enough to be past a jump in time
_STEPS_IN_SPAN = 12  # derived: at least this many, so that a boundary's polynomial is near a parabola in each
_SIDES = np.array([[0], [1]])
_OUTWARD = 2.0 * _SIDES - 1


class BeyondSearch(Exception):
    """A particle has gone further than U was searched."""


class Particles(NamedTuple):
    """Rows of one array. ``cell`` is the index of the boundary on the left, and x is NaN once a particle has escaped."""

    t: Array
    x: Array
    p: Array
    step: Array
    cell: Array


class Integrator(NamedTuple):
    """It steps particles while one set of ``boundaries`` holds. ``rounding`` is the noise in U, from ``rounding_of``."""

    problem: Problem
    boundaries: Boundaries
    features: NarrowFeatures | None
    rounding: float

    def entered(self, x: Array) -> tuple[Array, Array]:
        """The places and cells of particles as these boundaries begin. One that is shut out by them has escaped."""
        own = self.boundaries
        places = own.at(np.arange(len(own.kinds)), own.begin)
        u = self.problem.values(x, own.begin + _INSTANT * self.problem.duration)
        inside = (places[0] <= x) & (x <= places[-1]) & np.isfinite(u)
        return np.where(inside, x, np.nan), places[1:-1].searchsorted(x)

    def held(self, now: Particles) -> Array:
        """Their places, clear of the boundaries that they may touch."""
        ends = now.cell.astype(int) + _SIDES
        return np.clip(now.x, *(self.boundaries.at(ends, now.t) - _OUTWARD * self.boundaries.margins[ends]))

    def step(self, now: Particles, until: Array) -> tuple[Array, Array]:
        """The particles after a try at one step each, and the times at which any turned round, or NaN."""
        (t, x, p, next_step, cell), own = now, self.boundaries
        ends = cell.astype(int) + _SIDES
        margins, forces = own.margins[ends], np.zeros((len(_NODES), len(t)))
        limits = (places := own.at(ends, t)) - _OUTWARD * margins
        spacing = np.minimum(margins.min(axis=0), MARGIN + MARGIN_SHARE * abs(x)) / 2
        forces[0] = self._force(x, t, limits, spacing)
        h = np.minimum(next_step, self._time_to_hit(now, ends, places, forces[0]))
        if self.features:
            h = np.minimum(h, self.features.longest_step(x, p, forces[0]))
        later = np.minimum(t + h, until)
        h = np.where(later < until, h, until - t)
        for k in range(1, len(_NODES)):
            x_new, t_new = x + h * (_NODES[k] * p + h * (_STAGES[k] @ forces)), t + _NODES[k] * h
            if own.move:
                limits = (places := own.at(ends, t_new)) - _OUTWARD * margins
            forces[k] = self._force(x_new, t_new, limits, spacing)
        p_new, speed = p + h * (_KICK @ forces), 1 + abs(p) + h * abs(forces).max(axis=0)
        error = speed * h * np.maximum(abs(_ERRORS @ forces).sum(axis=0) - self.rounding / spacing, 0)
        tolerance = _DRIVEN_TOLERANCE if self.problem.driven else _TOLERANCE
        error = np.fmin(error / (tolerance + _TOLERANCE_SHARE * p**2), np.inf)
        proposed = h * np.clip(0.85 * error**-0.2, 0.1, 5)
        next_step = np.where((error < 1) & (h < next_step), np.maximum(next_step, proposed), proposed)

        beyond, approach = _OUTWARD * (x_new - places), _OUTWARD * (p_new - own.at(ends, later, 1))
        overshot = beyond > _TOUCHING * margins
        taken = (error < 1) & ~overshot.any(axis=0)
        if overshot.any():
            back = np.where(overshot, np.clip(abs(beyond / approach), 0, h / 2), 0).max(axis=0)
            next_step = np.where(back > 0, np.minimum(next_step, h - back), next_step)
        after = np.where(taken, [later, x_new, p_new, next_step, cell], [t, x, p, next_step, cell])
        after[1, next_step < _SHORTEST * self.problem.duration] = np.nan
        turned = np.full(len(t), np.nan)
        if not self.problem.driven and (turns := taken & ((p < 0) != (p_new < 0))).any():
            turned[turns] = (t + h * _share_until_rest(p, p_new, h * forces[0], h * forces[-1]))[turns]
        side, hit = np.nonzero(taken & (beyond > -_TOUCHING * margins) & (approach > 0))
        if len(hit):
            after[:, hit] = self._scattered(Particles(*after[:, hit]), side)
            bounced = (after[2, hit] * p_new[hit] < 0) & np.isfinite(after[1, hit])  # and has not left
            turned[hit] = np.where(bounced, later[hit], turned[hit])
        return after, turned

    def _force(self, x: Array, t: Array, limits: Array | list[Array], spacing: Array) -> Array:
        """Beyond its ``limits``, U goes on as a straight line, so that no difference straddles a boundary."""
        centre = np.minimum(np.maximum(x, limits[0]), limits[1])
        left, right = self.problem.values(centre + _OUTWARD * spacing, t)
        return (left - right) / (2 * spacing)

    def _time_to_hit(self, now: Particles, ends: Array, places: Array, force: Array) -> Array:
        """A boundary, if both accelerations stayed as they are."""
        own = self.boundaries
        gap = np.maximum(_OUTWARD * (places - now.x), 0)
        speed, pull = (_OUTWARD * (rate - own.at(ends, now.t, k)) for k, rate in ((1, now.p), (2, force)))
        root = np.sqrt(speed**2 + 2 * pull * gap)
        times = np.where(
            speed > 0, 2 * gap / (speed + root), np.where(pull > 0, (root - speed) / pull, np.inf)
        )
        longest = (own.end - own.begin) / _STEPS_IN_SPAN if own.paths.shape[1] > 2 else np.inf
        return np.fmin(np.fmin(*times), longest)

    def _scattered(self, now: Particles, side: Array) -> Particles:
        """In the frame of the boundary, a particle passes if it can pay for the jump of U, and else turns back."""
        own, cell, direction = self.boundaries, now.cell.astype(int), 2 * side - 1
        kinds, onward = own.kinds[cell + side], (cell + direction) % (len(own.kinds) - 1)
        if (kinds == UNSEARCHED).any():
            raise BeyondSearch
        near, far = np.array([cell + side, onward + 1 - side])  # they differ at a ring's seam
        places, margins = own.at(np.array([near, far]), now.t), own.margins[[near, far]]
        x, limits = now.x + places - places[0], places + _OUTWARD * direction * margins
        spacing = np.minimum(margins, MARGIN + MARGIN_SHARE * abs(x)) / 2
        here, there = (  # U on each side, along the straight line that the force follows
            self.problem.values(limit, now.t) + (limit - at) * self._force(at, now.t, [limit] * 2, width)
            for at, limit, width in zip(x, limits, spacing, strict=True)
        )
        velocity = own.at(near, now.t, 1)
        squared = (now.p - velocity) ** 2 - 2 * (there - here)
        passes = (kinds == OPEN) & (squared > 0)
        x = np.where(kinds == EXIT, np.nan, np.where(passes, x[1], x[0]))
        p = np.where(passes, velocity + direction * np.sqrt(squared), 2 * velocity - now.p)
        return Particles(now.t, x, p, now.step, np.where(passes, onward, cell))


def rounding_of(problem: Problem, x: Array) -> float:
    """A bound on the noise in U near these places. No shorter step would cure it, as on a large offset."""
    noise = np.nan_to_num(abs(np.diff(problem.values(x[:, None] + MARGIN * np.arange(5)), 4)), posinf=0)
    return float(np.quantile(noise, 0.9, method="lower"))  # a few may lie on a jump


def _share_until_rest(first: Array, last: Array, first_slope: Array, last_slope: Array) -> Array:
    """Where in a step the cubic with these values and slopes of p is zero."""
    rise = last - first
    s = -first / rise
    for _ in range(4):
        bulge = s * (1 - s) * ((1 - s) * (first_slope - rise) - s * (last_slope - rise))
        s = np.clip(-(first + bulge) / rise, 0, 1)
    return s
