"""The levels for a run and for its check: of every curve, and anew after each jump in time, all on one mesh."""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget
from ...base.piecewise import Piecewise
from ...system.breaks import breaks_at
from ...system.fences import crosses_jump
from ...system.problem import Problem
from ..absorber import LONGER
from ..elements.hamiltonian import Hamiltonian, Modes
from ..elements.mesh import CHECK_DEGREE, DEGREE, Mesh
from ..elements.scan import ScaledCurve, Scan, Wave, even_points
from .evolution import Basis

# Tuned on the sweep.
_SCAN_POINTS, _RIPPLE = 2**13, 1e-4
_RADIANS = 24  # of the check's highest level, in an element
_CHECK_HEADROOM = 2.2  # the check's levels go this much higher,
_CHECK_MARGIN = 0.15  # and its box this share further
_LEAST_ELEMENTS, _LEAST_LEVELS = 3, 4
_MOST_EPOCHS = 8  # with more jumps in time, the first levels serve throughout
_SAME_PLACE = 1e-11  # derived: as a share of the box, two searches for one jump agree to this
# On one core, fitted on the benchmark: seconds for a cubed unknown, and bytes for a squared one.
_CUBED, _SQUARED_BYTES = 3e-10, 56


class Extent(NamedTuple):
    """The levels are those in ``box``, up to ``headroom`` above ``floor`` or above a curve's own lowest."""

    box: tuple[float, float]
    floor: float
    headroom: float
    absorber: float


def within_absorber(problem: Problem, box: Array, absorber: float) -> Array:
    low, high = problem.window or (-math.inf, math.inf)
    return np.clip(box, low - absorber, high + absorber)


def _epochs(problem: Problem) -> list[float]:
    fences = problem.fences
    after = fences[1:-1][crosses_jump(fences[:-2], fences[1:-1], problem.duration)]
    return [0.0, *(after.tolist() if len(after) < _MOST_EPOCHS else [])]


def bases(problem: Problem, extent: Extent, budget: Budget) -> tuple[list[Basis], list[Basis]]:
    """The run's and the check's, each with one for every epoch. The run's elements are among the check's."""
    box = within_absorber(problem, np.array(extent.box), extent.absorber)
    margins = _CHECK_MARGIN * np.ptp(box) + (problem.window is not None) * (LONGER - 1) * extent.absorber
    wider = within_absorber(problem, box + margins * np.array([-1, 1]), LONGER * extent.absorber)
    x, epochs = even_points(wider[0], wider[1], _SCAN_POINTS), _epochs(problem)

    def scan(curve: int, t: float) -> Scan:
        held = problem.held(t, curve).potential
        return Scan.around(problem.x0, ScaledCurve(held, problem.length, problem.energy, 0.0), x)

    scans = [[scan(curve, t) for curve in range(problem.curves)] for t in epochs]
    held = [own for epoch in scans for own in epoch]
    passing = [
        scan(k, t) for k in range(problem.curves) for t in problem.telling_times if problem.detail_moves
    ]
    span = min(own.x[0] for own in held), max(own.x[-1] for own in held)
    box, wider = np.clip(box, *span), np.clip(wider, *span)
    edges = _edges(problem, held, passing, extent, [*box, *wider], budget)
    size = (len(edges) - 1) * CHECK_DEGREE
    task = f"finding the levels on {len(edges) - 1} elements"
    budget.memory(_SQUARED_BYTES * size**2 * math.sqrt(len(held)), task)
    budget.time(_CUBED * size**3 * len(held), task)

    def each_epoch(edges: Array, degree: int, headroom: float, absorber: float) -> list[Basis]:
        return [
            Basis(problem, [_modes(own, edges, degree, extent.floor, headroom) for own in epoch], absorber, t)
            for epoch, t in zip(scans, epochs, strict=True)
        ]

    return (
        each_epoch(_between(edges, *box), DEGREE, extent.headroom, extent.absorber),
        each_epoch(edges, CHECK_DEGREE, _CHECK_HEADROOM * extent.headroom, LONGER * extent.absorber),
    )


def _between(edges: Array, low: float, high: float) -> Array:
    """From the edge nearest to one end to that nearest to the other."""
    return edges[abs(edges - low).argmin() : abs(edges - high).argmin() + 1]


def _distinct(places: Array) -> Array:
    places = np.unique(places)
    return places[np.diff(places, prepend=-np.inf) > _SAME_PLACE * np.ptp(places)]


def _edges(
    problem: Problem, held: list[Scan], passing: list[Scan], extent: Extent, ends: list[float], budget: Budget
) -> Array:
    """Close enough for the levels of every ``held`` curve, and for the detail of the ``passing`` shapes too."""
    low, high = min(ends), max(ends)
    x = np.unique(np.clip(np.concatenate([own.x for own in held]), low, high))
    density = _LEAST_ELEMENTS * np.diff(x) / (high - low)
    for own in held:
        top = max(extent.floor, own.u.min()) + _CHECK_HEADROOM * extent.headroom
        needed = np.interp(x, own.x, own.elements_needed([Wave(top, _RADIANS)]))
        density = np.maximum(density, np.diff(needed))
    budget.memory(_SQUARED_BYTES * (density.sum() * CHECK_DEGREE) ** 2, "finding the levels")
    places = [found.x for own in held + passing for found in (*own.joins, *own.ends) if found]
    if problem.curves > 1:
        points, times = even_points(low, high, _SCAN_POINTS), problem.telling_times * problem.time
        found = breaks_at(problem.potential, points * problem.length, times, problem.energy)
        places += [one.x / problem.length for one in found]
    fixed = _distinct(np.clip(ends + places, low, high))
    edges = Scan(held[0].curve, x, 0 * x).edges(np.append(0, np.cumsum(density)), fixed.tolist())
    for own in held + passing:
        if len(inside := _between(edges, own.x[0], own.x[-1])) > 1:
            edges = np.union1d(edges, Mesh.resolving(own, inside, _RIPPLE, len(inside) + 40).edges)
    return edges


def _modes(scan: Scan, edges: Array, degree: int, floor: float, headroom: float) -> Modes:
    """They are zero on the elements beyond this curve's own walls."""
    own = _between(edges, scan.x[0], scan.x[-1])
    mesh = Mesh.resolving(scan, own, math.inf, len(own))
    energies, shapes = Hamiltonian(mesh, degree).modes(floor, headroom)
    count = max(_LEAST_LEVELS, int(energies.searchsorted(max(floor, energies[0]) + headroom)))
    before = int(edges.searchsorted(own[0]))
    padding = (0, 0), (before, len(edges) - len(own) - before), (0, 0)
    return Modes(energies[:count], Piecewise(edges, np.pad(shapes.coefficients[:count], padding)))
