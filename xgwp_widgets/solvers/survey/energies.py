"""The energies that a state holds. One that lies across a jump holds far higher ones than its momenta show."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from ...base.checks import Array
from ..spaces.hamiltonian import Hamiltonian
from ..spaces.layout import Wave, elements_needed, hamiltonian_on, mesh_for, resolving
from ..states.state import Psi
from .scan import Scan

# Tuned on the sweep.
_LANCZOS_STEPS, _WIDER = 32, 3
TAIL_MOMENTUM = 30  # beyond a state's own, that a break may give it
_DEGREE, _RADIANS = 18, 20  # of the elements on which the energies are found
_ROUNDING = 1e-25  # of a weight
_JUMP_POWER = 2.5  # derived: across a jump, the weight beyond an energy falls as this power of it
_TAIL_SHARES = 0.03 ** np.arange(1, 17)  # of the last weight, for the points that extend the spectrum
_SHORT_OF_POLE = 0.5
_MOST_ELEMENTS = 20_000


class Energies(NamedTuple):
    """Rising energies and their weights: Gauss quadrature for a state's spectral density."""

    points: Array
    weights: Array

    def top(self, norm: float) -> float:
        """The energy above which the state holds at most this norm."""
        return _beyond(self.points[::-1], self.weights[::-1], norm)

    def band(self, norm: float) -> tuple[float, float]:
        """The same below, and above."""
        return min(_beyond(*self, norm), top := self.top(norm)), top


def _beyond(points: Array, weights: Array, norm: float) -> float:
    # Each point of a Gauss rule lies within the stretch of the cumulative weight that it stands for.
    tail = weights.cumsum() - weights / 2
    k = min(int(tail.searchsorted(norm**2)), len(tail) - 1)
    # A tail that drops to rounding between two points holds nothing there: the state is a level.
    if k == 0 or tail[k - 1] < norm**4 * tail[k]:
        return float(points[k])
    # Nor does it fill a gap that is far wider than the one before, or the rule would have a point there.
    gaps = np.diff(points[k - 1 : k + 2])
    gap = math.copysign(min(abs(gaps[0]), _WIDER * abs(gaps[-1])), gaps[0])
    return float(points[k] - gap * max(0, math.log(tail[k] / norm**2) / math.log(tail[k] / tail[k - 1])))


def _hamiltonian(scan: Scan, centre: float, ends: tuple[float, float], momenta: Array) -> Hamiltonian:
    marks, floor = scan.x[[0, -1]] if scan.closed else np.clip(ends, scan.x[0], scan.x[-1]), scan.floor
    for side, end in enumerate(scan.ends):
        if end and end.kind == "collapse":  # which has no lowest level, so stop on any barrier before it
            away = abs(scan.x - end.x) / abs(centre - end.x) / _SHORT_OF_POLE
            within = (scan.x - marks[side]) * (0.5 - side) >= 0
            if (way := np.flatnonzero((away > 0.1) & (away < 1) & within)).size:
                marks[side] = scan.x[way[floor[way].argmax()]]
    needed = elements_needed(scan, [Wave(float(np.interp(centre, scan.x, floor)), _RADIANS)])
    needed += np.append(0, np.cumsum(momenta * np.diff(scan.x))) / _RADIANS
    needed *= min(1, _MOST_ELEMENTS / np.ptp(np.interp(marks, scan.x, needed)))
    mesh = mesh_for(scan, scan.x, needed, marks.tolist(), 1e-3, _DEGREE)
    return hamiltonian_on(resolving(scan, mesh, 1e-3, 2 * mesh.elements + 100, 1), scan)


def energies_of(psi: Psi, scan: Scan, centre: float, ends: tuple[float, float], momenta: Array) -> Energies:
    """Of a state between these ends, with at most these ``momenta`` in each of the scan's cells.

    They come from Lanczos's method on 1/(H − σ), for a σ below all levels.
    """
    hamiltonian = _hamiltonian(scan, centre, ends, momenta)
    height = float(np.interp(centre, scan.x, scan.floor))
    shift, factor = hamiltonian.factored_below(height, 1 + float(momenta.min()) / 10)
    values = hamiltonian.mesh.sampled(psi) * hamiltonian.free.reshape(-1, 1)
    vectors = np.asfortranarray(values[hamiltonian.bands.order].view(float))
    diagonal, beside, older = [], [], 0 * vectors
    for _ in range(_LANCZOS_STEPS):
        if not (norm := math.sqrt(np.vdot(vectors.T, vectors.T))) > 0:
            break
        vectors = vectors / norm
        image = lapack.dpbtrs(factor, vectors, lower=1)[0]
        diagonal.append(np.vdot(vectors.T, image.T))
        beside.append(norm)
        older, vectors = vectors, image - diagonal[-1] * vectors - norm * older
    inverses, rotation = linalg.eigh_tridiagonal(diagonal, beside[1:])
    weights = (beside[0] * rotation[0, ::-1]) ** 2
    real = weights > _ROUNDING * weights.max()
    heights, weights = 1 / np.maximum(inverses[::-1], 1e-30)[real], weights[real]
    if len(heights) > 1 and real[-1]:
        heights, weights = _with_tail(heights, weights)
    return Energies(shift + heights, weights)


def _with_tail(heights: Array, weights: Array) -> tuple[Array, Array]:
    """The rule's last point stands for all that lies beyond it, so its tail goes on as the power law that it ends with."""
    power = math.log(weights[-2] / weights[-1]) / max(math.log(heights[-1] / heights[-2]), 1e-12)
    shares = _TAIL_SHARES[weights[-1] * _TAIL_SHARES > _ROUNDING]
    onward = heights[-1] * shares ** (-1 / max(power, _JUMP_POWER))
    return np.append(heights, onward), np.append(weights, weights[-1] * shares)
