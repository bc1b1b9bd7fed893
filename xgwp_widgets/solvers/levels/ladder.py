"""The bound levels of a well, on finite elements."""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.limits import Refusal
from ...base.piecewise import Piecewise, gauss_points
from ...base.threads import one_thread
from ..spaces.hamiltonian import Hamiltonian
from ..spaces.layout import Wave, elements_needed, halved, hamiltonian_on, mesh_for, resolving
from ..spaces.mesh import Mesh
from ..survey.ring import RingScan
from ..survey.scan import FINER, Landscape, Scan
from .poles import AttractivePole
from .ring import SPARE_LEVELS, standing_waves
from .well import Well

_SCAN_POINTS = 2**13
# Tuned on wells whose levels are known.
_DEGREE, _LOWER_DEGREE = 21, 16  # of the elements, and of those that show whether they are fine enough
_RADIANS, _RIPPLE = 14, 1e-6  # in an element, and the detail of U that it may leave unresolved
_GRADING = 5  # an element ends at most this many times as far out as it begins, whatever tail it may hold
# A level's norm above the lower degree, in any element. It errs by the square.
_TAIL, _TAIL_IF_SLOW = 1e-6, 1e-4
_SLOW_ELEMENTS, _MOST_ELEMENTS, _MOST_PASSES = 30, 120, 14
_ROUNDING = 1e-13  # of the well's depth: a level that is bound by less cannot be told from the continuum
_LOBE = 0.05  # of a level's height
_ASYMMETRY = 1.03  # it keeps nodes off the middle of a symmetric well, where a 0/0 may have no true digit
_SLIVER = 1e-9  # of x: an end of the box that is nearer to a jump moves onto it
# A level that is uncertain by more than this share of the gap is given the largest box that it can have.
_WORTH_LARGER_BOX = 1e-7
_HEADROOM = 0.1  # of the highest level's height, if the WKB rule has put that too low
_TOWARDS_POLE = 0.15 ** np.array([2, 1])  # the last edges before a 1/x² pole, as shares of the nearest one


class Ladder(NamedTuple):
    """In the caller's units. ``uncertainty`` is each energy's error, as a share of the mean gap between levels."""

    energies: Array
    shapes: Piecewise
    uncertainty: Array


class _Level(NamedTuple):
    """In the caller's units, and so is the ``uncertainty``."""

    energy: float
    shape: Piecewise
    uncertainty: float


@one_thread
def ladder(well: Well, count: int) -> Ladder:
    """Up to ``count`` levels below the rim: first those below the threshold, whose tails may be of any length."""
    wanted, count = count, count + SPARE_LEVELS * bool(well.period)
    levels = _below(well, well.threshold, count) if well.threshold > well.bottom else []
    if len(levels) < count and well.threshold < well.rim:
        levels += [one for one in _below(well, well.rim, count) if one.energy > well.threshold]
    if not (levels := sorted(levels, key=lambda one: one.energy)[:count]):
        return Ladder(np.zeros(0), Piecewise(np.arange(2.0), np.zeros((0, 1, _DEGREE + 1))), np.zeros(0))
    energies, shapes = np.array([one.energy for one in levels]), _stacked(tuple(one.shape for one in levels))
    if well.period:
        shapes = standing_waves(energies, shapes, well.bottom)
    shapes = _signed(Piecewise(shapes.edges, shapes.coefficients[:wanted]), bool(well.period))
    return Ladder(
        energies[:wanted], shapes, np.array([one.uncertainty for one in levels[:wanted]]) / _gap(well, levels)
    )


def _gap(well: Well, levels: list[_Level]) -> float:
    """The mean spacing of the levels."""
    return max(levels[-1].energy - well.bottom, 1e-3 * well.kinetic / well.length**2) / len(levels)


def _below(well: Well, ceiling: float, count: int) -> list[_Level]:
    """Up to ``count`` levels below the ``ceiling``.

    A box must be made for an energy above all its levels, or it may miss a well or reach too far past a barrier.
    """
    top = min(well.energy_of(count + 1), ceiling)
    while True:
        levels = _in_box(well, top, ceiling, count)
        if (highest := levels[-1].energy if len(levels) == count else ceiling) <= top:
            break
        top = min(highest + _HEADROOM * (highest - well.bottom), ceiling)
    for k in reversed(range(len(levels))):
        energy, _, uncertainty = levels[k]
        if uncertainty > _WORTH_LARGER_BOX * _gap(well, levels):
            (low, high), (first, last) = well.box(energy), well.box(top)
            if (low < first or last < high) and len(lower := _in_box(well, energy, ceiling, k + 1)) > k:
                levels[: k + 1], top = lower, energy
    return levels


def _in_box(well: Well, top: float, ceiling: float, count: int) -> list[_Level]:
    """Those below the ``ceiling``, in the box for the energy ``top``. Within, lengths are in the well's own."""
    unit = well.kinetic / well.length**2
    energies = [*(min(well.energy_of(level), top) for level in (0.5, count / 2)), top]
    scan, ends = _scan(well, Landscape(well.potential, well.length, unit), top)
    needed = np.diff(elements_needed(scan, [Wave(energy / unit, _RADIANS) for energy in energies]))
    graded = np.diff(np.arcsinh(scan.x - well.centre / well.length)) / math.log(_GRADING)
    needed = np.maximum(needed, graded) * np.linspace(1, _ASYMMETRY, len(needed))
    laid = mesh_for(scan, scan.x, np.append(0, np.cumsum(needed)), ends, _RIPPLE, _DEGREE)
    if len(laid.edges) > 2 * _MOST_ELEMENTS:
        raise Refusal(
            f"the well at x = {well.place} has too many jumps or ripples for its levels to be found. "
            "Smooth it, or put hard walls round a part of it"
        )
    edges = resolving(scan, laid, _RIPPLE, _MOST_ELEMENTS, FINER).edges
    edges, slopes = _short_of_poles(well, edges)
    bottom, rim = well.bottom / unit, ceiling / unit
    gap = max(energies[0] / unit - bottom, 1e-3)
    bound_below = rim - _ROUNDING * (rim - bottom + abs(bottom) / 100)

    def solved(degree: int) -> tuple[Array, Piecewise]:
        mesh = Mesh(edges, degree, scan.closed)
        levels, vectors = _hamiltonian(mesh, scan, slopes).levels(bottom, gap, count)
        shapes = mesh.function(vectors).coefficients[:, 0]
        return levels, Piecewise(edges, shapes / np.linalg.norm(shapes, axis=(1, 2), keepdims=True))

    for _ in range(_MOST_PASSES):
        levels, shapes = solved(_DEGREE)
        bound = levels < bound_below
        # The first level above the rim counts too, since finer elements may yet bring it down.
        highest = shapes.coefficients[: bound.sum() + 1, :, _LOWER_DEGREE + 1 :]
        tails = np.linalg.norm(highest, axis=2).max(axis=0)
        enough = _TAIL if len(tails) < _SLOW_ELEMENTS else _TAIL_IF_SLOW
        if tails.max() < enough or len(tails) >= _MOST_ELEMENTS:
            break
        edges = halved(edges, tails > max(enough, tails.max() / 100))
    uncertainty = _shifts_from_box(levels, shapes, scan, slopes)
    if tails.max() > _TAIL_IF_SLOW:
        uncertainty += abs(np.resize(solved(_LOWER_DEGREE)[0], len(levels)) - levels)
    edges = edges * well.length
    return [
        _Level(levels[k] * unit, Piecewise(edges, shapes.coefficients[k]), uncertainty[k] * unit)
        for k in np.flatnonzero(bound)
    ]


def _scan(well: Well, landscape: Landscape, top: float) -> tuple[Scan, list[float]]:
    """A scan that is finest near the bottom. With it come the ends of the box, which are on any hard wall nearby."""
    if well.period:
        ring = RingScan.of(landscape, well.period / well.length, _SCAN_POINTS)
        if pit := next((b for b in ring.joins if b.kind == "collapse"), None):
            raise Refusal(
                f"on a ring, potential must not fall faster than −1/x, as at x = {well.shown(pit.x * well.length)}. "
                "Put a wall or a repulsive core before it"
            )
        return ring, ring.x[[0, -1]].tolist()
    centre, box = well.centre / well.length, np.array(well.box(top)) / well.length
    reach = np.arcsinh((box - centre) * 1.01 + np.array([-math.pi, math.e]) / 100)
    inside = float(np.clip(centre, box[0] + 1e-3, box[1] - 1e-3))  # a bottom may be right on a wall
    scan = Scan.around(inside, landscape, centre + np.sinh(np.linspace(reach[0], reach[1], _SCAN_POINTS)))
    ends = []
    for x, seen, wall in zip(box, scan.ends, well.walls, strict=True):
        if seen and (seen.kind != "collapse" or (wall and x == wall.x / well.length)):
            x = seen.x
        ends.append(next((b.x for b in scan.joins if abs(b.x - x) < _SLIVER * (1 + abs(x))), float(x)))
    return scan, ends


def _short_of_poles(well: Well, edges: Array) -> tuple[Array, dict[int, float]]:
    """No polynomial follows ψ into a pole −g/x². So the mesh stops just short, where the series gives ψ′/ψ.

    That comes with the edges, for each such end: 0 is the left one, and −1 the right.
    """
    slopes = {}
    for end, side in (0, 1), (-1, -1):
        wall, pole, rest = well.walls[end], edges[end], edges[::side][1:]
        found = wall and AttractivePole.beside(well.potential, well.kinetic, wall, side)
        if found and found.steep and abs(pole - found.pole.x / well.length) < abs(rest[0] - pole):
            edges = np.append(pole + (rest[0] - pole) * _TOWARDS_POLE, rest)[::side]
            distance = abs(edges[end] - pole) * well.length
            slopes[end] = found.log_slope(distance, well.length) * well.length
    return edges, slopes


def _hamiltonian(mesh: Mesh, scan: Scan, slopes: dict[int, float]) -> Hamiltonian:
    """An end at which ψ′/ψ is given is free, and adds that times ψ²/2 to the energy."""
    closed = hamiltonian_on(mesh, scan)
    u, free = closed.potential.copy(), closed.free.copy()
    for end, slope in slopes.items():
        free[end] = True
        u[end, end] += slope / (2 * mesh.shares[end, end])
    return Hamiltonian(mesh, u, free)


def _shifts_from_box(levels: Array, shapes: Piecewise, scan: Scan, given: dict[int, float]) -> Array:
    """An end of the box that a level's tail still reaches, and that is no true wall, raises it by ψ′²/4κ.

    Beyond a barrier, the level has the half width ψ′²/2k.
    """
    total, ends = np.zeros(len(levels)), shapes.edges[[0, -1]]
    slopes, heights = shapes.slope()(ends).T, np.interp(ends, scan.x, scan.floor)
    for end, wall in zip((0, -1), scan.ends, strict=True):
        if end not in given and not scan.closed and (wall is None or wall.kind not in ("wall", "pole")):
            rates = np.sqrt(2 * np.maximum(abs(heights[end] - levels), 1e-14))
            total += slopes[end] ** 2 / (np.where(levels > heights[end], 2, 4) * rates)
    return total


def _stacked(shapes: tuple[Piecewise, ...]) -> Piecewise:
    """On one mesh, which has the edges of all."""
    if all(one.edges is shapes[0].edges for one in shapes):
        return Piecewise(shapes[0].edges, np.array([one.coefficients for one in shapes]))
    edges = np.unique(np.concatenate([one.edges for one in shapes]))
    edges = edges[np.diff(edges, prepend=-np.inf) > 1e-10 * abs(edges)]
    x = gauss_points(edges, _DEGREE + 1)[0]
    return Piecewise.through(edges, np.array([one(x.ravel()).reshape(x.shape) for one in shapes]), _DEGREE)


def _signed(shapes: Piecewise, on_ring: bool) -> Piecewise:
    """Positive in the last lobe on the right, as Hermite functions are. On a ring it is the first from 0 on, as for cos and sin."""
    x = gauss_points(shapes.edges, 2 * _DEGREE)[0].ravel()
    values = shapes.at_gauss_points(2 * _DEGREE).reshape(-1, len(x))
    values = np.roll(values, -x.searchsorted(0), axis=1) if on_ring else values[:, ::-1]
    lobes = np.argmax(abs(values) > _LOBE * abs(values).max(axis=1, keepdims=True), axis=1)
    signs = np.sign(values[np.arange(len(values)), lobes])
    return Piecewise(shapes.edges, shapes.coefficients * signs[:, None, None])
