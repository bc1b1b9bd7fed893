"""Jumps and hard walls on an FFT grid, where merely sampling them would put ψ wrong by tens of per cent.

A jump gets the waves of its Fourier series that the grid can hold. A hard wall becomes a soft one, as steep as the
grid allows, which is moved until it reflects with a hard wall's phase. Both sharpen as the grid does.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from ...base.checks import Array
from ...system.plane import PlaneProblem, Surface
from .lattice import Lattice, Line

#: Values at x and y, in a shape that broadcasts to theirs.
Heights = Callable[[Array, Array], Array]

FINER = 3  # times the grid's points along each axis, on which a potential is looked at
# Derived. At a unit jump the fifth difference is 6, or 3 times the third. That ratio is at most 2 where only the
# curvature jumps, and below 1.1 for a wave of six points or more.
_FIFTH_AT_JUMP, AN_EDGE, FINE_DETAIL = 6, 2.3, 1.3
# Derived: as a mesh is shifted, the largest third difference at a kink or a ramp changes by up to a factor of 4.
_HIDDEN = 5
_UNFELT = 1e-5  # of the grid's highest energy
_SAMPLES, _STRIDE = 89, 55  # Fibonacci's points in a cell, of which no two share an x or a y
_FILTER_REACH, _WALL_REACH = 5, 4  # in the grid's spacings
_BISECTIONS = 12
# Tuned on the sweep. A wall must also be thicker than so many times the depth that a wave gets into it, at most places.
_STEEP, _TOWERING, _OPAQUE, _MOSTLY = 12, 25, 4, 0.75
_PROBE_LINES, _PROBE_POINTS = 8, 15  # along each axis, and their points in one of the finer spacings


def at_time(surface: Surface, t: float) -> Heights:
    return lambda x, y: surface(x, y, t)


def on_points(heights: Heights, x: Array, y: Array) -> Array:
    return np.broadcast_to(heights(x, y), np.broadcast_shapes(x.shape, y.shape))


def surfaces_at(problem: PlaneProblem, t: float, x: Array, y: Array) -> Array:
    """U at these points, with a first axis for the surface."""
    return np.array([on_points(at_time(surface, t), x, y) for surface in problem.surfaces])


def abrupt(values: Array, least: float, ratio: float = AN_EDGE) -> Array:
    """Where finite values on a mesh jump by over ``least``, or turn too sharply for it.

    There the fifth difference is ``ratio`` times the third. Neither feels a parabola, so a low step shows on a slope too.
    """
    found = np.zeros(values.shape, bool)
    for own, mask in (values, found), (values.T, found.T):
        third = np.diff(own, 3, axis=0)
        fifth = abs(np.diff(third, 2, axis=0))
        i, j = np.nonzero(fifth > np.maximum(_FIFTH_AT_JUMP * least, ratio * abs(third[1:-1])))
        nearby = abs(third[(i[:, None] + np.arange(-1, 4)).clip(0, len(third) - 1), j[:, None]])
        sharp = fifth[i, j] > ratio * nearby.max(axis=1, initial=0)
        mask[i[sharp] + 2, j[sharp]] = mask[i[sharp] + 3, j[sharp]] = True
    return found


def averaged(heights: Heights, x: Array, y: Array, sides: Array, values: Array, rough: Array) -> Array:
    """The ``values`` at the middles of cells, with its average for each ``rough`` cell. The columns of ``sides`` span one."""
    k, values = np.arange(_SAMPLES), values.copy()
    across, up = sides @ ((np.array([k, k * _STRIDE % _SAMPLES]) + 0.5) / _SAMPLES - 0.5)
    x, y = (np.broadcast_to(own, rough.shape)[rough][:, None] for own in (x, y))
    blocks = np.array_split(np.arange(len(x)), 1 + len(x) // 2000)
    values[rough] = np.concatenate(
        [on_points(heights, x[k] + across, y[k] + up).mean(axis=1) for k in blocks]
    )
    return values


def _low_pass(line: Line) -> Array:
    """From the finer points to the line's own, by Lanczos's filter. It is local, since U need not be periodic."""
    distance = (line.points[:, None] - line.finer(FINER).points) / line.spacing
    weights, near = np.zeros(distance.shape), abs(distance) < _FILTER_REACH
    weights[near] = np.sinc(distance[near]) * np.sinc(distance[near] / _FILTER_REACH)
    return weights / weights.sum(axis=1, keepdims=True)


def _widened(mask: Array, reach: int | tuple[int, int]) -> Array:
    return scipy.ndimage.maximum_filter(mask, 2 * np.array(reach) + 1)


class Cutoff(NamedTuple):
    """A potential is cut off at ``span`` beyond ``low`` and ``high``. The packet has this ``energy``, partly ``kinetic``."""

    low: float
    high: float
    span: float
    energy: float
    kinetic: float

    @property
    def top(self) -> float:
        return self.high + self.span

    @property
    def wall(self) -> float:
        """A jump above this is a hard wall: the packet gets into it by less than a spacing, and far less than a wave."""
        return self.high + min(self.span, max(self.span / _STEEP, _TOWERING * self.kinetic))

    @property
    def bottom(self) -> float:
        return self.low - self.span

    def cut(self, values: Array) -> Array:
        """Where it is undefined, any number will do while the packet stays away."""
        return np.fmax(np.minimum(values, self.top), self.bottom)


class Fitted(NamedTuple):
    """U as the grid should have it. ``wall_wave_number`` is the packet's largest at a hard wall, or 0 with no wall.

    It is cut off at the ``closed`` points, which ψ must not reach. ``jump`` is the range of U at its jumps.
    """

    values: Array
    wall_wave_number: float = 0.0
    closed: Array = np.zeros(0, bool)
    jump: float = 0.0


def fitted(heights: Heights, lattice: Lattice, cutoff: Cutoff) -> Fitted:
    """U on the lattice: cut off, with its jumps low-pass filtered and its hard walls softened."""
    fine, own = lattice.finer(FINER), (slice(FINER // 2, None, FINER),) * 2
    raw = on_points(heights, *fine.points)
    wall, cut = _wall(heights, fine, raw, cutoff), cutoff.cut(raw)
    closed = raw > (cutoff.wall if wall else cutoff.top)
    values, jump = cut[own].copy(), 0.0
    rough = abrupt((cut - cutoff.low).astype(np.float32), _UNFELT * cutoff.span)
    if rough.any():
        rough &= ~_widened(closed | (cut != raw), 3)  # the cut's own corners are no feature
    if rough.any():
        jump = float(np.ptp(cut[rough]))
        means = averaged(lambda x, y: cutoff.cut(heights(x, y)), *fine.points, fine.sides, cut, rough)
        near = _widened(rough, FINER * _FILTER_REACH)[own]
        values[near] = (_low_pass(lattice.x) @ means @ _low_pass(lattice.y).T)[near]
    if not wall:
        return Fitted(values, 0.0, closed[own], jump)
    values, near = _softened(values, closed[own], wall, lattice)
    return Fitted(values, float(wall.wave_numbers.max()), closed[own] & ~near, jump)


class _Wall(NamedTuple):
    """Points along hard walls, U at their foot, the packet's wave number there, and how far it gets into them."""

    places: Array
    foot: Array
    wave_numbers: Array
    depths: Array


def _wall(heights: Heights, fine: Lattice, raw: Array, cutoff: Cutoff) -> _Wall | None:
    least = (cutoff.wall - cutoff.high) / 2
    x, y, high, pairs = fine.x.points, fine.y.points, raw > cutoff.wall, []
    for di, dj in (1, 0), (0, 1):
        i, j = np.nonzero(np.diff(high, axis=dj))
        ends = x[i] + 1j * y[j], x[i + di] + 1j * y[j + dj]
        with np.errstate(invalid="ignore"):
            steep = abs(raw[i, j] - raw[i + di, j + dj]) > least
        steep &= np.minimum(raw[i, j], raw[i + di, j + dj]) > cutoff.bottom  # no packet is down there
        pairs.append(np.where(high[i, j], ends, ends[::-1])[:, steep])
    inner, outer = np.hstack(pairs)
    inwards = (inner - outer) / abs(inner - outer)
    for _ in range(_BISECTIONS if len(inner) else 0):
        middle = (inner + outer) / 2
        within = on_points(heights, middle.real, middle.imag) > cutoff.wall
        inner, outer = np.where(within, middle, inner), np.where(within, outer, middle)
    crest, foot, before = (
        on_points(heights, side.real, side.imag) for side in (inner, outer, 9 * outer - 8 * inner)
    )
    with np.errstate(invalid="ignore"):
        real = (crest - foot > least) & (abs(foot - before) < least)  # and no mere slope, however steep
    depths = (2 * np.maximum(crest - cutoff.energy, least)) ** -0.5
    behind = inner + _OPAQUE * depths * inwards
    thick = on_points(heights, behind.real, behind.imag) > cutoff.wall
    if not real.any() or thick[real].mean() < _MOSTLY:
        return None
    wave_numbers = np.sqrt(2 * np.maximum(cutoff.energy - foot[real], _UNFELT * cutoff.span))
    return _Wall(outer[real], foot[real], wave_numbers, depths[real])


def _softened(values: Array, inside: Array, wall: _Wall, lattice: Lattice) -> tuple[Array, Array]:
    """The values with soft walls in place of hard ones, and which points are near enough to have changed."""
    spacing, (x, y) = max(lattice.x.spacing, lattice.y.spacing), lattice.points
    places, tree = (x + 1j * y).ravel(), scipy.spatial.KDTree(np.c_[wall.places.real, wall.places.imag])
    gaps, found = tree.query(np.c_[places.real, places.imag], 2, distance_upper_bound=_WALL_REACH * spacing)
    near = np.isfinite(gaps[:, 1])
    first, second = found[near].T
    # To the straight piece between the two nearest points.
    chord, offset = wall.places[second] - wall.places[first], places[near] - wall.places[first]
    along = ((offset * chord.conj()).real / np.maximum(abs(chord), 1e-9 * spacing) ** 2).clip(0, 1)
    within, distance = inside.ravel()[near], abs(offset - along * (abs(chord) < spacing) * chord)
    depth = (np.where(within, distance, -distance) - wall.depths[first]) / spacing
    depth += np.interp(wall.wave_numbers[first] * spacing, *_reflection_points())
    flat = values.ravel().copy()
    flat[near] = np.where(within, wall.foot[first], flat[near]) + _soft_wall(depth) / spacing**2
    return flat.reshape(values.shape), near.reshape(values.shape)


def _soft_wall(depth: Array) -> Array:
    """In units of the spacing. Its height is the grid's highest kinetic energy along one axis."""
    return math.pi**2 / 4 * scipy.special.erfc(-depth)


@cache
def _reflection_points() -> tuple[Array, Array]:
    """Wave numbers, and for each the depth of the hard wall that reflects as the soft one does."""
    k, (depths, step) = np.linspace(0.02, 2, 34), np.linspace(_WALL_REACH, -_WALL_REACH, 801, retstep=True)
    psi, before = np.ones(len(k)), np.zeros(len(k))
    for height in _soft_wall(depths[:-1]):
        psi, before = (2 + step**2 * (2 * height - k**2)) * psi - before, psi
    phase = np.unwrap(np.arctan2(k * (psi + before) / 2, (before - psi) / step))
    return k, depths[-1] - step / 2 + phase / k


def hides_detail(heights: Heights, lattice: Lattice, cutoff: Cutoff) -> list[bool]:
    """For each axis: whether close samples along some lines show ridges or trenches that the finer points may miss."""
    found = []
    for k, (line, other) in enumerate((lattice, lattice[::-1])):
        # Each block runs from one of the finer points to the next.
        along = line.finer(FINER * _PROBE_POINTS).points[None, _PROBE_POINTS // 2 : -(_PROBE_POINTS // 2) - 1]
        across = other._replace(size=_PROBE_LINES).points[:, None]
        values = cutoff.cut(on_points(heights, *(along, across)[:: 1 - 2 * k]))
        blocks = np.ascontiguousarray(values.reshape(_PROBE_LINES, -1, _PROBE_POINTS).transpose(2, 0, 1))
        third, unfelt = abs(np.diff(blocks, 3)), _FIFTH_AT_JUMP * _UNFELT * cutoff.span
        hidden = third.max(axis=0) > _HIDDEN * _widened(third[0], (0, 2)) + unfelt
        sunk = (blocks == cutoff.bottom).any(axis=0)[:, 1:-2]  # no packet is down there
        hidden &= ~_widened(sunk, (0, FINER + 2))
        lines = hidden[:, FINER:-FINER].any(axis=1)  # at the rim, the shifted points reach further
        found.append(bool(lines.sum() > 1))  # a single line may only graze a corner
    return found
