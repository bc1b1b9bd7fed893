"""The bound levels of a well, on finite elements."""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.piecewise import Piecewise
from ...base.threads import one_thread
from ..elements.hamiltonian import Hamiltonian
from ..elements.mesh import CHECK_DEGREE, DEGREE, Mesh
from ..elements.scan import ScaledCurve, Scan, Wave
from .well import Well

_SCAN_POINTS = 2**13
# Tuned on wells whose levels are known.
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
    curve = ScaledCurve(well.potential, well.length, well.kinetic / well.length**2, well.bottom)
    energies = [well.energy_of(level) for level in (0.5, count / 2, count + 1)]
    waves = [Wave((energy - curve.zero) / curve.energy, _RADIANS) for energy in energies]
    scan, ends = _scan(well, curve, energies[-1])
    graded = np.arcsinh(scan.x - well.centre / well.length) / math.log(_GRADING)
    needed = np.append(0, np.cumsum(np.maximum(np.diff(scan.elements_needed(waves)), np.diff(graded))))
    if scan.spans(needed, ends)[1].sum() > 2 * _MOST_ELEMENTS:
        raise ValueError(
            f"the well at x = {well.place} has too many jumps or ripples for its levels to be found"
        )
    mesh = Mesh.resolving(scan, scan.edges(needed, ends), _RIPPLE, _MOST_ELEMENTS)
    rim, gap = (well.rim - curve.zero) / curve.energy, max(waves[0].energy, 1e-3)
    bound_below = rim - _ROUNDING * (rim + abs(curve.zero / curve.energy) / 100)
    for _ in range(_MOST_PASSES):
        levels, shapes = Hamiltonian(mesh, CHECK_DEGREE).modes(0.0, gap, count)
        bound = levels < bound_below
        # The first level above the rim counts too, since finer elements may yet bring it down.
        tails = np.linalg.norm(shapes.coefficients[: bound.sum() + 1, :, DEGREE + 1 :], axis=2).max(axis=0)
        enough = _TAIL if len(tails) < _SLOW_ELEMENTS else _TAIL_IF_SLOW
        if tails.max() < enough or len(tails) >= _MOST_ELEMENTS:
            break
        mesh = mesh.cut(tails > max(enough, tails.max() / 100))
    uncertainty = _pushed_by_ends(levels, shapes, scan)
    if tails.max() > _TAIL_IF_SLOW:
        rougher = Hamiltonian(mesh, DEGREE).modes(0.0, gap, count).energies
        uncertainty += abs(np.resize(rougher, len(levels)) - levels)
    shapes = _signed(Piecewise(shapes.edges, shapes.coefficients[bound]))
    return Ladder(
        levels[bound] * curve.energy + curve.zero,
        shapes.moved(well.length),
        uncertainty[bound] * max(bound.sum(), 1) / abs(levels[bound].max(initial=gap)),
    )


def _scan(well: Well, curve: ScaledCurve, top: float) -> tuple[Scan, list[float]]:
    """It is finest near the bottom. With it come the ends of the box, which are on any hard wall nearby."""
    centre, box = well.centre / well.length, np.array(well.box(top)) / well.length
    reach = np.arcsinh((box - centre) * 1.01 + np.array([-math.pi, math.e]) / 100)
    scan = Scan.around(centre, curve, centre + np.sinh(np.linspace(reach[0], reach[1], _SCAN_POINTS)))
    return scan, [end.x if end else float(x) for end, x in zip(scan.ends, box, strict=True)]


def _pushed_by_ends(levels: Array, shapes: Piecewise, scan: Scan) -> Array:
    """An end of the box that a level's tail still reaches, and that is no true wall, raises it by ψ′²/4κ."""
    total, ends = np.zeros(len(levels)), shapes.edges[[0, -1]]
    for wall, slopes, height in zip(
        scan.ends, shapes.slope()(ends).T, np.interp(ends, scan.x, scan.u), strict=True
    ):
        if wall is None or wall.kind not in ("wall", "pole"):
            total += slopes**2 / (4 * np.sqrt(2 * np.maximum(height - levels, 1e-14)))
    return total


def _signed(shapes: Piecewise) -> Piecewise:
    """Positive in the last lobe on the right, as Hermite functions are."""
    values = shapes.at_gauss_points(2 * CHECK_DEGREE).reshape(-1, (len(shapes.edges) - 1) * 2 * CHECK_DEGREE)[
        :, ::-1
    ]
    lobes = np.argmax(abs(values) > _LOBE * abs(values).max(axis=1, keepdims=True), axis=1)
    signs = np.sign(values[np.arange(len(values)), lobes])
    return Piecewise(shapes.edges, shapes.coefficients * signs[:, None, None])
