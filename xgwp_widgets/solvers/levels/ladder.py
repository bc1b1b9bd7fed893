"""The bound levels of a well, on finite elements."""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.limits import Refusal
from ...base.piecewise import Piecewise
from ...base.threads import one_thread
from ..spaces.layout import Wave, edges_for, elements_needed, halved, hamiltonian_on, resolving
from ..spaces.mesh import Mesh
from ..survey.scan import FINER, Landscape, Scan
from .well import Well

_SCAN_POINTS = 2**13
# Tuned on wells whose levels are known.
_DEGREE, _LOWER_DEGREE = 21, 16  # of the elements, and of those that show whether they are fine enough
_RADIANS, _RIPPLE = 14, 1e-6  # in an element, and the detail of U that it may leave unresolved
_GRADING = 5  # an element ends at most this many times as far out as it begins, whatever tail it may hold
_TAIL, _TAIL_IF_SLOW = (
    1e-6,
    1e-4,
)  # a level's norm above the lower degree, in any element. It errs by the square
_SLOW_ELEMENTS, _MOST_ELEMENTS, _MOST_PASSES = 30, 120, 14
_ROUNDING = 1e-13  # of the well's depth: a level that is bound by less cannot be told from the continuum
_LOBE = 0.05  # of a level's height


class Ladder(NamedTuple):
    """In the caller's units. ``uncertainty`` is each energy's error, as a share of the mean gap between levels."""

    energies: Array
    shapes: Piecewise
    uncertainty: Array


@one_thread
def ladder(well: Well, count: int) -> Ladder:
    """Up to ``count`` levels below the rim."""
    unit = well.kinetic / well.length**2
    energies = [well.energy_of(level) for level in (0.5, count / 2, count + 1)]
    scan, ends = _scan(well, Landscape(well.potential, well.length, unit), energies[-1])
    needed = np.diff(elements_needed(scan, [Wave(energy / unit, _RADIANS) for energy in energies]))
    graded = np.diff(np.arcsinh(scan.x - well.centre / well.length)) / math.log(_GRADING)
    edges = edges_for(scan, scan.x, np.append(0, np.cumsum(np.maximum(needed, graded))), ends, _RIPPLE)
    if len(edges) > 2 * _MOST_ELEMENTS:
        raise Refusal(
            f"the well at x = {well.place} has too many jumps or ripples for its levels to be found"
        )
    edges, bottom = (
        resolving(scan, Mesh(edges, _DEGREE), _RIPPLE, _MOST_ELEMENTS, FINER).edges,
        well.bottom / unit,
    )
    rim, gap = well.rim / unit, max(energies[0] / unit - bottom, 1e-3)
    bound_below = rim - _ROUNDING * (rim - bottom + abs(bottom) / 100)

    def solved(degree: int) -> tuple[Array, Piecewise]:
        levels, vectors = hamiltonian_on(mesh := Mesh(edges, degree), scan).levels(bottom, gap, count)
        shapes = mesh.function(vectors).coefficients[:, 0]
        return levels, Piecewise(edges, shapes / np.linalg.norm(shapes, axis=(1, 2), keepdims=True))

    for _ in range(_MOST_PASSES):
        levels, shapes = solved(_DEGREE)
        bound = levels < bound_below
        # The first level above the rim counts too, since finer elements may yet bring it down.
        tails = np.linalg.norm(shapes.coefficients[: bound.sum() + 1, :, _LOWER_DEGREE + 1 :], axis=2).max(
            axis=0
        )
        enough = _TAIL if len(tails) < _SLOW_ELEMENTS else _TAIL_IF_SLOW
        if tails.max() < enough or len(tails) >= _MOST_ELEMENTS:
            break
        edges = halved(edges, tails > max(enough, tails.max() / 100))
    uncertainty = _pushed_by_ends(levels, shapes, scan)
    if tails.max() > _TAIL_IF_SLOW:
        uncertainty += abs(np.resize(solved(_LOWER_DEGREE)[0], len(levels)) - levels)
    height = (levels[bound] - bottom).max(initial=gap)
    shapes = _signed(Piecewise(shapes.edges, shapes.coefficients[bound]))
    return Ladder(
        levels[bound] * unit, shapes.moved(well.length), uncertainty[bound] * max(bound.sum(), 1) / height
    )


def _scan(well: Well, landscape: Landscape, top: float) -> tuple[Scan, list[float]]:
    """It is finest near the bottom. With it come the ends of the box, which are on any hard wall nearby."""
    centre, box = well.centre / well.length, np.array(well.box(top)) / well.length
    reach = np.arcsinh((box - centre) * 1.01 + np.array([-math.pi, math.e]) / 100)
    scan = Scan.around(centre, landscape, centre + np.sinh(np.linspace(reach[0], reach[1], _SCAN_POINTS)))
    return scan, [end.x if end else float(x) for end, x in zip(scan.ends, box, strict=True)]


def _pushed_by_ends(levels: Array, shapes: Piecewise, scan: Scan) -> Array:
    """An end of the box that a level's tail still reaches, and that is no true wall, raises it by ψ′²/4κ."""
    total, ends = np.zeros(len(levels)), shapes.edges[[0, -1]]
    for wall, slopes, height in zip(
        scan.ends, shapes.slope()(ends).T, np.interp(ends, scan.x, scan.floor), strict=True
    ):
        if wall is None or wall.kind not in ("wall", "pole"):
            total += slopes**2 / (4 * np.sqrt(2 * np.maximum(height - levels, 1e-14)))
    return total


def _signed(shapes: Piecewise) -> Piecewise:
    """Positive in the last lobe on the right, as Hermite functions are."""
    values = shapes.at_gauss_points(2 * _DEGREE).reshape(-1, (len(shapes.edges) - 1) * 2 * _DEGREE)[:, ::-1]
    lobes = np.argmax(abs(values) > _LOBE * abs(values).max(axis=1, keepdims=True), axis=1)
    signs = np.sign(values[np.arange(len(values)), lobes])
    return Piecewise(shapes.edges, shapes.coefficients * signs[:, None, None])
