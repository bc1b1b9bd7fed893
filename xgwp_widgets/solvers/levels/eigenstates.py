"""The levels of a well, and thermal mixtures of them."""

import math
import warnings
from dataclasses import dataclass, field

import numpy as np
from scipy import fft
from scipy.linalg import eigh

from ...base import checks
from ...base.checks import Array
from ...base.lazy import lazy
from ...base.threads import one_thread
from ...base.units import SCALED, Units, suffix
from ...base.warnings import AccuracyWarning
from ...system.packet import Mixture, Packet, as_packet
from ...system.potential import PlainFunction, Potential, in_units
from ...system.projection import from_samples
from .well import Well

MAX_LEVELS = 300
_MOST_WAVES = 1800
_SCAN = 2**16


@dataclass(frozen=True, eq=False)
class Eigenstates:
    """``energies``, lowest first, and the matching ``packets``, which share one oscillator."""

    energies: Array
    _x: Array = field(repr=False)
    _values: Array = field(repr=False)
    _uncertainty: Array = field(repr=False)  # the error of each energy, as a share of the gap between levels
    _whole: bool = field(repr=False)  # whether the box was long enough to tell that there are no more

    def _fit(self, count: int) -> list[Packet]:
        return list(map(as_packet, from_samples(self._x, self._values[:count])))

    @lazy
    def _fitted(self) -> list[Packet]:
        return self._fit(len(self.energies))

    def _vouch(self, weights: Array) -> None:
        """Refuse, or warn of, levels that matter by these weights and have not converged."""
        level = int(np.argmax(weighted := self._uncertainty[: len(weights)] * weights))
        words = f"level {level} is uncertain by {self._uncertainty[level]:.1g} of the gap between levels"
        cause = "the well has a sharp wall or a pole, or the level lies close to its rim"
        if weighted[level] > 0.05:
            raise ValueError(f"potential must have levels that can be converged, but {words}: {cause}")
        if weighted[level] > 1e-4:
            warnings.warn(f"{words}: {cause}", AccuracyWarning, stacklevel=3)

    @property
    def packets(self) -> tuple[Packet, ...]:
        if len(self._fitted) < len(self.energies):
            raise ValueError(
                f"count must be at most {len(self._fitted)} for packets, because higher levels are too wide "
                f"for the largest basis, got {len(self.energies)}"
            )
        return tuple(self._fitted)


def _well(potential: Potential | PlainFunction, near: float | None, mass: float, units: Units) -> Well:
    curve = in_units(potential, units)
    kinetic = units.kinetic(checks.positive("mass", mass))
    return Well(curve, None if near is None else checks.real("near", near), kinetic)


@one_thread
def _levels(well: Well, count: int) -> Eigenstates:
    """Up to ``count`` levels below the rim, in the sine waves of a box, with more of them until the levels stand still.

    The matrix elements are integrals over a fine scan, so a kink, a step or a pole is treated as what it is.
    """
    top = well.energy_of(count)
    (low, high), allowed = well.box(top), well.x[well.u <= well.energy_of(count - 0.5)]
    per_length = (1.3 * math.sqrt(2 * (top - well.bottom) / well.kinetic) + 6 / well.length) / math.pi
    if (excess := high - low - _MOST_WAVES / 1.5 / per_length) > 0:  # near the rim, the tails never end
        sides = np.array([well.centre - low, high - well.centre])
        cut = np.clip((excess + sides - sides[::-1]) / 2, 0, excess)
        low, high = low + cut[0], high - cut[1]
    span = high - low
    u = well.potential(low + span * (np.arange(_SCAN) + 0.5) / _SCAN) - well.bottom
    cosines = fft.dct(np.fmin(u, 1e9 * (top - well.bottom))) / (2 * _SCAN)
    size, previous = min(max(count + 8, int(span * per_length)), int(_MOST_WAVES / 1.5)), None
    while True:
        n = np.arange(1, size + 1)
        matrix = (
            cosines[abs(n - n[:, None])]
            - cosines[n + n[:, None]]
            + np.diag(well.kinetic * (math.pi * n / span) ** 2 / 2)
        )
        energies, vectors = eigh(matrix, subset_by_index=(0, count - 1))
        gap = energies[-1] / count
        change = np.full(count, np.inf) if previous is None else abs(energies - previous)
        if change.max() < 1e-9 * gap or size == _MOST_WAVES:
            break
        previous, size = energies, _MOST_WAVES if size * 1.5**2 > _MOST_WAVES + 1 else int(1.5 * size)

    bound = energies + well.bottom < well.rim
    energies, vectors = energies[bound] + well.bottom, vectors.T[bound]
    # An end of the box that a state's tail still reaches pushes it up by ħ²ψ′²/(4mκ).
    uncertainty = 2 * change[bound]
    for end, signs in (low, 1), (high, (-1) ** n):
        height = np.maximum(np.fmin(well.potential(end), 1e200) - energies, 1e-9 * gap)
        kappa = np.sqrt(2 * height / well.kinetic)
        uncertainty += well.kinetic * (vectors @ (signs * n) * math.pi / span) ** 2 / (2 * span * kappa)
    values = np.pad(fft.dst(vectors, 1, 4 * size + 3), ((0, 0), (size, size)))
    # The sign of Hermite functions: positive in the last lobe on the right.
    lobes = -1 - np.argmax(abs(values[:, ::-1]) > 0.05 * abs(values).max(axis=1, keepdims=True), axis=1)
    values *= np.sign(values[np.arange(len(values)), lobes])[:, None]
    spacing, whole = span / (4 * size + 4), low <= allowed[0] and allowed[-1] <= high
    return Eigenstates(
        checks.frozen(energies),
        low + spacing * np.arange(1 - size, 5 * size + 4),
        values,
        uncertainty / gap,
        whole,
    )


def eigenstates(
    potential: Potential | PlainFunction,
    count: int,
    *,
    near: float | None = None,
    mass: float = 1.0,
    units: Units = SCALED,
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
        holds = "holds" if levels._whole else "holds clear of its rim"
        raise ValueError(
            f"count must be at most {found}, the number of levels that the well at x = {well.centre:.4g} {holds}, got {count}"
        )
    levels._vouch(np.ones(count))
    return levels


def thermal(
    potential: Potential | PlainFunction,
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
    weights, step = boltzmann[:-1], math.exp(-well.kinetic / well.length**2 / max(kT, 1e-300))
    above = boltzmann[-1 if len(energies) < count else -2] / max(1 - step, 1e-300)
    tails = np.append(np.cumsum(weights[::-1])[::-1], 0.0) + above
    tails /= tails[0]
    wanted = max(1, min(len(weights), int((tails > neglect).sum())))
    packets = levels._fit(wanted)
    if (neglected := float(tails[len(packets)])) > max(0.05, neglect):
        raise ValueError(
            f"kT must be low enough for the well's first {len(packets)} levels to hold the population, "
            f"but they miss {neglected:.0%} of it at kT = {kT:g}{suffix('energy', units)}"
            + ("" if units == SCALED else f", which is {kT / units.boltzmann:.3g} K")
        )
    levels._vouch(weights[: len(packets)])
    return Mixture(packets, weights[: len(packets)].tolist(), neglected)
