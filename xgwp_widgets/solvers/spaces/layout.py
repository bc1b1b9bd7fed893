"""Where the edges of the finite elements fall: on every break, and close enough for the waves and for the detail of U."""

import math
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from scipy import special

from ...base.checks import Array, frozen
from ...base.piecewise import at_gauss_points, gauss, polynomials
from ...system.problem import hides_no_detail
from ..survey.scan import HIGHEST, Landscape, Scan, cells, decay_along
from .hamiltonian import Hamiltonian
from .mesh import NUDGE, Mesh, lobatto

# Tuned on the sweep: the e-folds in the first element within a wall, and how many times longer each next one is.
_FIRST_DECAY, _GRADING = 12, 4
_TOWARDS_POLE = 0.15  # derived: 1/x is a short polynomial on an element that spans this ratio of x
_MOST_HALVINGS = 10  # U is integrated on up to 2¹⁰ panels in an element
_MOST_CUTS = 24


class Wave(NamedTuple):
    """An energy to resolve, and the phase that one element may hold of it."""

    energy: float
    radians: float


def radians_for(missed: float, degree: int) -> float:
    """The phase across an element at which its polynomials miss this share of a wave."""
    return float(np.interp(math.log(missed), *_missed_by(degree)))


@cache
def _missed_by(degree: int) -> tuple[Array, Array]:
    radians = np.linspace(1, 1.9 * degree, 100)
    missed = math.sqrt(2 * degree + 3) * special.spherical_jn(degree + 1, radians / 2)
    return frozen(np.log(missed)), frozen(radians)


def elements_needed(scan: Scan, waves: Sequence[Wave]) -> Array:
    """From the scan's first x to each."""
    lengths, needed = np.diff(scan.x), np.zeros(len(scan.x) - 1)
    for floor in scan.floors:
        present, finite = lengths * np.isfinite(floor[1:] + floor[:-1]), np.minimum(floor, HIGHEST)
        for energy, radians in waves:
            rate, allowed = cells(finite, energy)
            phases = rate * present
            needed = np.maximum(needed, phases / radians * allowed)
            for side in (1, -1) if allowed.any() and not allowed.all() else ():
                # From each side, the decay counts only once the wave has been there.
                decay = decay_along(phases[::side], allowed[::side])
                counts = np.log1p((_GRADING - 1) / _FIRST_DECAY * decay) / math.log(_GRADING)
                graded = (counts[1:] - counts[:-1]) * np.logical_or.accumulate(allowed[::side])
                needed = np.maximum(needed, graded[::side])
    return np.append(0, np.cumsum(needed))


def mesh_for(
    scan: Scan, x: Array, needed: Array, marks: Sequence[float], tolerance: float, degree: int
) -> Mesh:
    """From the first of the ``marks`` to the last, with an edge on each of them and on each break. ``needed`` counts them up to each x.

    They crowd towards a pole, where ψ may go as any power of x.
    """
    low, high = min(marks), max(marks)
    breaks = [b for b in scan.breaks if low <= b.x <= high]
    fixed = np.unique([*marks, *(b.x for b in breaks)])
    at_fixed = np.interp(fixed, x, needed)
    places = np.append(0, np.cumsum(np.maximum(1, np.ceil(np.diff(at_fixed)))))
    edges = np.interp(np.interp(np.arange(places[-1] + 1), places, at_fixed), needed, x)
    edges[places.astype(int)] = fixed
    if scan.closed and len(edges) == 2:
        edges = halved(edges, np.ones(1, bool))
    shares = _TOWARDS_POLE ** np.arange(1, 1 - math.log(tolerance) / 4)
    for pole in (b.x for b in breaks if b.unbounded):
        at = int(edges.searchsorted(pole))
        edges = np.union1d(edges, pole + np.outer(edges[max(at - 1, 0) : at + 2] - pole, shares))
    return Mesh(np.unique(edges), degree, scan.closed)


@cache
def _merging(count: int) -> Array:
    """It takes weights on the Gauss points of two halves to weights on those of the whole, for the same integrals."""
    points, weights = gauss(count)
    halves = polynomials(np.append(points - 1, points + 1) / 2, count - 1)
    return frozen(halves @ at_gauss_points(count, count - 1).T * weights / 2)


def _roughness(u: Callable[[Array], Array], low: Array, high: Array, samples: Array, degree: int) -> Array:
    """The share by which the detail of U within each element would change ψ, if it went unresolved.

    A ripple δU of wavelength 2π/k changes ψ by 2δU/k². One that is finer than the nodes is taken for a thin barrier.
    """
    count, halves = 2 * degree + 1, (high - low) / 2
    halvings = np.minimum(np.rint(np.log2(np.maximum(samples / count, 1))), _MOST_HALVINGS).astype(int)
    (points, weights), weighted = gauss(count), np.empty((len(low), count))
    for times in np.unique(halvings):  # on enough panels that a thin feature keeps its area
        own = halvings == times
        shares = (np.arange(2**times)[:, None] + (points + 1) / 2) / 2**times
        values = u(low[own, None, None] + 2 * halves[own, None, None] * shares) * weights
        for _ in range(times):
            values = values.reshape(-1, 2 * count) @ _merging(count)
        weighted[own] = values.reshape(-1, count)
    ripples = abs(weighted @ at_gauss_points(count, count - 1)[:, degree + 1 :])
    ripples = np.maximum(ripples - 1e-13 * abs(weighted).sum(axis=1, keepdims=True), 0)  # less rounding
    return 2 * np.linalg.norm(ripples, axis=1) * (halves / degree) ** 2 + halves * ripples[:, -4:].max(axis=1)


def resolving(
    scan: Scan, mesh: Mesh, tolerance: float, most: int, finer: int, shapes: Sequence[Landscape] = ()
) -> Mesh:
    """With elements cut in two where U, or any of the other ``shapes`` that it takes, has detail that matters.

    That is looked for at ``finer`` times the scan's own points.
    """
    curves, landscapes = len(scan.floors), [scan.landscape, *shapes]
    weights = np.sqrt(np.linspace(1, 2, len(landscapes) * curves**2)).reshape(len(landscapes), -1)

    def mixed(x: Array) -> Array:
        """So that no two entries cancel."""
        entries = (own(x).reshape(-1, curves**2) for own in landscapes)
        terms = (np.where(abs(u) < HIGHEST, u, 0.0).dot(row) for u, row in zip(entries, weights, strict=True))
        return reduce(np.add, terms).reshape(x.shape)

    edges, new = mesh.edges, np.ones(mesh.elements, bool)
    on_pole = [b.x for b in scan.breaks if b.unbounded]
    finer *= not all(hides_no_detail(own.potential) for own in landscapes)
    for _ in range(_MOST_CUTS):
        low, high, rough = edges[:-1][new], edges[1:][new], np.zeros(len(new), bool)
        rough[new] = (
            _roughness(mixed, low, high, finer * scan.samples_within(edges)[new], mesh.degree) > tolerance
        )
        rough[new] &= ~(np.isin(low, on_pole) | np.isin(high, on_pole))
        if not rough.any() or len(rough) + rough.sum() > most:
            break
        edges, new = halved(edges, rough), rough.repeat(1 + rough)
    return mesh.with_edges(edges)


def halved(edges: Array, chosen: Array) -> Array:
    """With each chosen element in two."""
    return np.insert(edges, np.flatnonzero(chosen) + 1, ((edges[:-1] + edges[1:]) / 2)[chosen])


def free_nodes(mesh: Mesh, scan: Scan) -> Array:
    """Where ψ need not vanish, with the axes (node, curve)."""
    x = mesh.x.copy()
    x[:: mesh.degree] = mesh.edges[: len(mesh.edges) - mesh.closed]
    free = scan.within_walls(x)
    free[[0, -1]] &= mesh.closed
    return free


def hamiltonian_on(mesh: Mesh, scan: Scan) -> Hamiltonian:
    free, u = free_nodes(mesh, scan), scan.landscape(mesh.points)
    # A node on a singularity takes the value that gives U its true integral over the element.
    (points, weights), own = gauss(2 * mesh.degree), lobatto(mesh.degree).weights / 2
    shares, weights = ((points + 1) / 2) ** 8, 4 * ((points + 1) / 2) ** 7 * weights
    for x in (b.x for b in scan.joins if b.unbounded):
        for node, side, edges in (0, 1, mesh.edges[:-1]), (-1, -1, mesh.edges[1:]):
            for element in np.flatnonzero(edges == x):
                away = np.maximum(2 * mesh.halves[element] * shares, NUDGE * abs(x))
                u[element, node] = 0
                mean = np.tensordot(weights, scan.landscape(x + side * away), 1)
                u[element, node] = (mean - np.tensordot(own, u[element], 1)) / own[node]
    return Hamiltonian(mesh, u, free)
