"""Following jumps and hard walls that move, so that the edges of finite elements can move with them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.piecewise import Piecewise, gauss_points
from ...system.breaks import Break
from ...system.problem import Problem
from .scan import HIGHEST

_SUBCELLS, _ZOOMS = 64, 8  # derived: these reach the last digit of x
_OVERLAP = 0.07  # of a cell, so that rounding cannot lose a break on its edge
_TRACING_ZOOMS = 4  # these show whether it is a break
_BESIDE = np.array([-100, -1, 1, 100])  # in gaps
_FIRST_STEPS = 8.0 ** np.arange(-4, 0)  # as shares of the first gap between times, to pick up the speed
_THIN = 16  # the side of a barrier is looked for within this many times its width
_DEGREE = 15  # derived: between two step boundaries, a polynomial of this degree holds any change
_MOST_STRETCH = 1.5  # tuned on the benchmark: of an element, either way, before the mesh is laid anew


@dataclass(frozen=True, eq=False)
class Tracks:
    """Some ``anchors``, between which a mesh stretches evenly and beyond which it is rigid, and their ``paths`` as functions of time.

    A break may be off its path by the ``uncertainty``.
    """

    anchors: Array
    paths: Piecewise
    uncertainty: float

    @classmethod
    def following(
        cls,
        problem: Problem,
        moving: Sequence[Break],
        fixed: Sequence[float],
        times: Array,
        knots: Array,
        room: float,
    ) -> "Tracks | None":
        """Over as many of the ``knots`` as each break is seen at these ``times``, no element stretches too far,
        and none moves by more than the ``room``.
        """
        rising = dict.fromkeys(fixed, 0.0) | {b.x: _rise(problem, b, times[0]) for b in moving}
        anchors, rises = np.array(sorted(rising.items())).T
        if moving:
            times, places = _traced(problem, anchors, rises, times, knots[1], room)
        else:
            times, places = times[[0, -1]], np.array([anchors] * 2)
        if len(knots := knots[knots <= times[-1]]) < 2:
            return None
        t = gauss_points(knots, _DEGREE + 1)[0]
        found = np.array([np.interp(t.ravel(), times, own) for own in places.T]).T
        if moving:
            travel = abs(np.diff(places, axis=0)).max(axis=0) + 1e-6 * room
            found = _located(problem, t.ravel(), found, rises, travel, _ZOOMS)[0]
        paths = Piecewise.through(knots, (found - anchors).T.reshape(-1, *t.shape), _DEGREE)
        uncertainty = 10 * (abs(paths.coefficients[..., -2:]) / np.sqrt(paths.halves)[:, None]).max()
        return cls(anchors, paths, uncertainty + 1e-12 * abs(anchors).max())

    @property
    def move(self) -> bool:
        return bool(self.paths.coefficients.any())

    def carried(self, edges: Array, times: Array) -> tuple[Array, Array]:
        """Where these first edges are, and their velocities, with a row for each time."""
        shares = np.array([np.interp(edges, self.anchors, own) for own in np.eye(len(self.anchors))])
        shifts, velocities = (
            self._with_velocities(np.clip(times, *self.paths.edges[[0, -1]])).swapaxes(1, 2) @ shares
        )
        return edges + shifts, velocities

    def bending(self, box: Array) -> Array:
        """In each interval, how unlike the two sides of an anchor within this box stretch."""
        t, weights = gauss_points(self.paths.edges, 3)
        marks = np.union1d(box, self.anchors[(box[0] < self.anchors) & (self.anchors < box[1])])
        places, velocities = self.carried(marks, t.ravel())
        bends = abs(np.diff(np.diff(velocities) / np.diff(places))).max(axis=1, initial=0)
        return (bends.reshape(t.shape) * weights).sum(axis=1)

    @lazy
    def _with_velocities(self) -> Piecewise:
        return Piecewise(
            self.paths.edges, np.array([self.paths.coefficients, self.paths.slope().coefficients])
        )


def _traced(
    problem: Problem, anchors: Array, rises: Array, times: Array, least: float, room: float
) -> tuple[Array, Array]:
    """Times and places, each found from the last. From the time ``least`` on, they end at too large a stretch or shift."""
    apart = abs(anchors - anchors[:, None]) + np.diag(np.full(len(anchors), np.inf))
    limits = apart * np.where(rises == -rises[:, None], _THIN, 0.5)
    searched = np.minimum(limits.min(axis=1), room / 2)
    times = np.insert(times, 1, times[0] + (times[1] - times[0]) * _FIRST_STEPS)
    places, speeds = [anchors], 0 * anchors
    for t, step in zip(times[1:], np.diff(times), strict=True):
        guess = places[-1] + speeds * step
        (found,), seen = _located(problem, np.array([t]), guess[None], rises, searched, _TRACING_ZOOMS)
        stretch = np.diff(found) / np.diff(anchors)
        if not seen or stretch.min(initial=1) <= 0:
            break
        speeds = (found - places[-1]) / step
        places.append(found)
        if t >= least and (
            abs(np.log(stretch)).max(initial=0) > np.log(_MOST_STRETCH) or abs(found - anchors).max() > room
        ):
            break
    return times[: len(places)], np.array(places)


def _located(
    problem: Problem, times: Array, guesses: Array, rises: Array, searched: Array, zooms: int
) -> tuple[Array, bool]:
    """By zooming in on the largest rise or fall near each guess, and whether all of those are true breaks.

    ``rises`` is 1 for an anchor at which U rises, −1 where it falls, and 0 for one that stays put.
    """
    moving, shares, heights = rises != 0, np.linspace(0, 1, _SUBCELLS + 1), []
    low, length = (guesses - searched)[:, moving, None], 2 * searched[moving, None]
    for _ in range(zooms):
        steps = np.diff(_height(problem, low + length * shares, times[:, None, None]))
        steps = (steps - np.sort(steps)[..., _SUBCELLS // 2, None]) * rises[moving, None]
        cell = length / _SUBCELLS
        low, length = low + cell * (steps.argmax(axis=-1)[..., None] - _OVERLAP), cell * (1 + 3 * _OVERLAP)
        heights.append(steps.max(axis=-1))
    places = guesses.copy()
    places[:, moving] = (low + length / 2)[..., 0]
    # A slope shrinks with the cell, and a jump does not.
    before, last = heights[_TRACING_ZOOMS - 2 : _TRACING_ZOOMS]
    return places, bool((last > np.maximum(before / 2, 0)).all())


def is_moving(problem: Problem, found: Break, times: Array) -> bool:
    """Whether it is gone from its place at any of these times."""
    far_left, left, right, far_right = _height(problem, found.x + found.gap * _BESIDE, times[:, None]).T
    return bool(np.any(abs(right - left) <= abs(left - far_left) + abs(far_right - right)))


def _height(problem: Problem, x: Array, t: Array | float) -> Array:
    """A mixture of all the curves and couplings, in which no two cancel."""
    u = np.fmin(problem.matrices_on(x)(t), HIGHEST)
    return u.reshape(*u.shape[:-2], -1) @ np.sqrt(np.linspace(1, 2, problem.curves**2))


def _rise(problem: Problem, found: Break, t: float) -> float:
    left, right = _height(problem, found.x + found.gap * np.array([-1, 1]), t)
    return 1.0 if right > left else -1.0
