"""The levels of a well, and thermal mixtures of them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.linalg import eigh, toeplitz

from . import checks, survey
from .checks import Array
from .lazy import lazy
from .packet import Mixture, Packet, from_samples
from .potential import as_potential
from .states import GridState
from .threads import one_thread
from .units import SCALED, Units
from .well import Well

MAX_LEVELS = 300
_MOST_POINTS = 1800


@dataclass(frozen=True, eq=False)
class Eigenstates:
    """``energies``, lowest first, and the matching ``packets``, which share one oscillator."""

    energies: Array
    _states: GridState = field(repr=False)

    @lazy
    def _fitted(self) -> list[Packet]:
        coarse = self._states
        fine = coarse.resampled(coarse.left, coarse.spacing / 4, 4 * len(coarse.x))
        return from_samples(fine.x, fine.values.real)

    @property
    def packets(self) -> tuple[Packet, ...]:
        if len(self._fitted) < len(self.energies):
            raise ValueError(
                f"count must be at most {len(self._fitted)} for packets, because higher levels are too wide "
                f"for the largest basis, got {len(self.energies)}"
            )
        return tuple(self._fitted)


def _well(potential: Any, near: float | None, mass: float, units: Units) -> Well:
    curve = as_potential(potential)._in_units(checks.instance("units", units, Units))
    return Well(
        curve,
        None if near is None else checks.real("near", near),
        units.kinetic(checks.positive("mass", mass)),
    )


@one_thread
def _levels(well: Well, count: int) -> Eigenstates:
    """Up to ``count`` levels below the rim, from a sinc basis refined until they stand still."""
    top = well.energy_of(count)
    low, high = well.box(top)
    spacing = math.pi / (1.3 * math.sqrt(2 * (top - well.bottom) / well.kinetic) + 6 / well.length)
    if high - low > (longest := _MOST_POINTS / 2 * spacing):  # only near the rim, where the tails never end
        excess, sides = high - low - longest, np.array([well.centre - low, high - well.centre])
        cut = np.clip((excess + sides - sides[::-1]) / 2, 0, excess)
        low, high = low + cut[0], high - cut[1]
    previous, quantum = np.zeros(0), well.kinetic / well.length**2
    while True:
        size, ceiling = int((high - low) / spacing) + 1, top + 200 * well.kinetic / spacing**2

        def walled(x: Array, ceiling: float = ceiling) -> Array:
            return np.fmin(well.potential(x), ceiling) - well.bottom

        # Even about the middle of the box, so that a symmetric well keeps its symmetry.
        left, gap = (low + high - (size - 1) * spacing) / 2, np.arange(1, size)
        if well.potential._series() is None:
            u = survey.smoothed(walled, left, spacing, size, finest=spacing / 16)
        else:
            u = walled(left + spacing * np.arange(size))
        kinetic = toeplitz(np.append(math.pi**2 / 6, (-1.0) ** gap / gap**2)) * well.kinetic / spacing**2
        energies, vectors = eigh(kinetic + np.diag(u), subset_by_index=(0, min(count, size) - 1))
        settled = len(previous) == len(energies) and abs(energies - previous).max() < 1e-9 * quantum
        if settled or 1.5 * size > _MOST_POINTS:
            break
        previous, spacing = energies, spacing / 1.5
    bound = energies + well.bottom < well.rim
    vectors = vectors.T[bound]
    # The sign of Hermite functions: positive in the last lobe on the right.
    lobes = (
        size - 1 - np.argmax(abs(vectors[:, ::-1]) > 0.05 * abs(vectors).max(axis=1, keepdims=True), axis=1)
    )
    vectors *= np.sign(vectors[np.arange(len(vectors)), lobes])[:, None]
    return Eigenstates(checks.frozen(energies[bound] + well.bottom), GridState(left, spacing, vectors))


def eigenstates(
    potential: Any, count: int, *, near: float | None = None, mass: float = 1.0, units: Units = SCALED
) -> Eigenstates:
    """The lowest ``count`` levels of the well downhill from ``near``, or of the deepest well.

    Wells that only a lower barrier divides are solved together, so a double well has its tunnelling pairs.

    >>> from xgwp_widgets import Harmonic
    >>> eigenstates(Harmonic(k=4), 3).energies.round(9)
    array([1., 3., 5.])
    """
    well = _well(potential, near, mass, units)
    levels = _levels(well, checks.integer("count", count, 1, MAX_LEVELS))
    if (found := len(levels.energies)) < count:
        raise ValueError(
            f"count must be at most {found}, the number of levels that the well at x = {well.centre:.4g} holds, got {count}"
        )
    return levels


def thermal(
    potential: Any,
    kT: float,
    *,
    near: float | None = None,
    mass: float = 1.0,
    units: Units = SCALED,
    neglect: float = 1e-5,
) -> Mixture:
    """The levels of a well with Boltzmann weights exp(−E/kT), where kT is an energy: ``units.boltzmann * T``.

    The highest levels are left out while their weight stays below ``neglect``.

    >>> from xgwp_widgets import Harmonic
    >>> [round(weight, 4) for weight in thermal(Harmonic(k=1), kT=1 / math.log(10)).weights[:3]]
    [0.9, 0.09, 0.009]
    """
    if checks.real("kT", kT) < 0:
        raise ValueError(f"kT must not be negative, got {kT}")
    if not 1e-12 <= checks.real("neglect", neglect) < 1:
        raise ValueError(f"neglect must be at least 1e-12 and below 1, got {neglect}")
    well = _well(potential, near, mass, units)
    cut = well.energy_of(0.5) + kT * math.log(100 / neglect)
    count = int(min(well.count_below(min(cut, well.rim)), MAX_LEVELS)) + 2
    levels = _levels(well, count)
    if not len(energies := levels.energies):
        raise ValueError(
            f"potential must hold a level in its well at x = {well.centre:.4g}, but it holds none"
        )
    with np.errstate(over="ignore"):
        boltzmann = np.exp((energies[0] - np.append(energies, well.rim)) / max(kT, 1e-300))
    # Above the levels found, count a ladder like the well's own: from the rim, if it has no more of them.
    weights, rung = boltzmann[:-1], math.exp(-well.kinetic / well.length**2 / max(kT, 1e-300))
    above = boltzmann[-1 if len(energies) < count else -2] / max(1 - rung, 1e-300)
    tails = np.append(np.cumsum(weights[::-1])[::-1], 0.0) + above
    tails /= tails[0]
    wanted = max(1, min(len(weights), int((tails > neglect).sum())))
    packets = Eigenstates(
        energies[:wanted],
        GridState(levels._states.left, levels._states.spacing, levels._states.values[:wanted]),
    )._fitted
    if (neglected := float(tails[len(packets)])) > max(0.05, neglect):
        raise ValueError(
            f"kT must be low enough for the well's first {len(packets)} levels to hold the population, "
            f"but they miss {neglected:.0%} of it at kT = {kT:g}"
        )
    return Mixture(packets, weights[: len(packets)].tolist(), neglected)
