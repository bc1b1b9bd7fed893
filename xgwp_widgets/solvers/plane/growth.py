"""How the plane's grid grows. Whatever is nearly full grows too, since a new grid costs as much as several steps."""

import math

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...system.plane import PlaneProblem
from ..spaces.edges import surfaces_at
from ..spaces.lattice import Lattice
from ..states.state import Quadrature
from ..stepping.plane import BAND_GUARD, GUARD
from .legs import Leg

# All tuned on the benchmark.
# The share of its length that a box gains on a side, and the factor for a band.
_GROWTH, BAND_GROWTH = 0.4, 1.25
_SPARSE, _WORTH_CROPPING = 0.45, 160  # a box of so many points is cropped if the packet fills less than this
_AT_ONCE = 6  # times the start's box, within which a run begins in the box that it is likely to end in
_OUTWARDS = np.array([-1, 1])


def first_box(problem: PlaneProblem, least: Array, likely: Array, absorbers_end: Array) -> Array:
    """One that holds the start, or else the ``likely`` one too, with its absorbers where it reaches the window."""
    whole = np.c_[np.minimum(least, likely)[:, 0], np.maximum(least, likely)[:, 1]]
    whole = np.where(whole * _OUTWARDS >= problem.bounds * _OUTWARDS, absorbers_end, whole)
    return whole if np.diff(whole).prod() < _AT_ONCE * np.diff(least).prod() else least


def grown_box(problem: PlaneProblem, leg: Leg, limit: float) -> Array:
    """``limit`` is the probability that a guard may hold."""
    box, density = leg.lattice.box, abs(leg.psi) ** 2 * leg.lattice.cell
    for axis, line in enumerate(leg.lattice):
        low, high = Quadrature(line.points, density.sum(axis=(0, 2 - axis), dtype=float)).support(limit / 4)
        length = line.high - line.low
        full = np.array([low - line.low, line.high - high]) < max(2 * GUARD * length, 4 * line.spacing)
        if line.size > _WORTH_CROPPING and high - low < _SPARSE * length:
            length = (high - low) * (1 + 8 * GUARD)
            box[axis] = np.clip((low + high) / 2 + _OUTWARDS * length / 2, line.low, line.high)
        box[axis] += full * _OUTWARDS * _GROWTH * length
    return _trimmed(problem, leg, box)


def _trimmed(problem: PlaneProblem, leg: Leg, box: Array) -> Array:
    """Without what it would gain beyond a wall, but for a guard. It grows a little in any case."""
    lattice = Lattice.rough(box)
    heights = surfaces_at(problem, leg.begin, *lattice.points)
    free = np.fmin.reduce(heights) < leg.recipe.cutoff(problem, leg.begin).top
    for axis, (line, old) in enumerate(zip(lattice, leg.lattice, strict=True)):
        if len(places := line.points[free.any(axis=1 - axis)]):
            room = 1.6 * GUARD * (line.high - line.low)
            box[axis, 0] = max(line.low, min(places[0], old.low) - room)
            box[axis, 1] = min(line.high, max(places[-1], old.high) + room)
    return box


def grown_bands(leg: Leg, limit: float) -> Array:
    """0 for an axis that needs no more."""
    spectrum, found = abs(fft.fft2(leg.psi, norm="ortho")) ** 2 * leg.lattice.cell, np.zeros(2)
    for axis, line in enumerate(leg.lattice):
        edge = (1 - 1.5 * BAND_GUARD) * line.band - 2 * math.pi / (line.high - line.low)
        if spectrum.sum(axis=(0, 2 - axis), dtype=float)[abs(line.wave_numbers) > edge].sum() > limit / 2:
            found[axis] = BAND_GROWTH * line.band
    return found
