"""The levels of a well, and thermal mixtures of them."""

import math
import warnings
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ...base import checks
from ...base.checks import Array
from ...base.lazy import lazy
from ...base.piecewise import Piecewise
from ...base.units import SCALED, Units, suffix
from ...base.warnings import AccuracyWarning
from ...system.conversion import in_units
from ...system.coordinates import Coordinate, Radial, Ring, as_coordinate, effective
from ...system.coupled import curve_names
from ...system.packet import Mixture, Packet
from ...system.potential import PlainFunction, Potential, is_driven
from .cautions import cautions
from .ladder import ladder
from .packets import packets_of
from .ring import DEGENERATE, RingWell
from .well import Well

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_LEVELS = 300
#: A model sets this to a list, which then gets the warnings, so that they reach the screen.
collecting: ContextVar[list[UserWarning] | None] = ContextVar("collecting", default=None)
_NEARBY = 10  # in the well's own length. Further out, a curve is more often undefined because it overflows


@dataclass(frozen=True, eq=False)
class Eigenstates:
    """The levels of a well, as ``eigenstates`` returns them.

    Attributes
    ----------
    energies
        Eᵥ for v = 0, 1, ..., in the unit of energy, and counted from the potential's own zero.
    packets
        Each level as a start for ``propagate``.
    """

    energies: Array
    _shapes: Piecewise = field(repr=False)
    _units: Units = field(repr=False)
    _well: Well = field(repr=False)
    _coordinate: Coordinate | None = field(repr=False)

    def plot(self) -> "Figure":
        """A matplotlib figure of the ladder on the potential, with the wave functions."""
        from ...plots import figures

        return figures.plot_levels(self.energies, self._shapes, self._well, self._units)

    @lazy
    def packets(self) -> tuple[Packet, ...]:
        """Each level as a start for ``propagate``, lowest first. All are expanded in the states of one oscillator."""
        if len(fitted := _packets(self._shapes, slice(None), self._well)) < len(self.energies):
            raise ValueError(
                f"count must be at most {len(fitted)} for packets, because higher levels are too wide "
                f"for the largest basis, got {len(self.energies)}"
            )
        return tuple(fitted)

    def superposition(self, amplitudes: Sequence[complex]) -> Packet:
        """The state Σ cᵥ φᵥ, as a start for ``propagate``.

        Each φᵥ is real, and positive in its last lobe on the right, or on a ring in its first from x = 0 on.

        Parameters
        ----------
        amplitudes
            c₀, c₁, ...: pure numbers, real or complex, and at most one for each level. They are normalised for you.

        Examples
        --------
        Two levels of an oscillator beat, so that ⟨x⟩ = cos(t)/√2:

        >>> from xgwp_widgets import Harmonic, propagate
        >>> start = eigenstates(Harmonic(k=1), 2).superposition([1, 1])
        >>> propagate(Harmonic(k=1), start, math.pi, times=2).mean_x.round(3)
        array([ 0.707, -0.707])
        """
        sizes = np.array(level_amplitudes("amplitudes", amplitudes))
        if len(sizes) > len(self.energies):
            raise ValueError(
                f"amplitudes must be at most {len(self.energies)}, one for each level, got {len(sizes)}: "
                "ask eigenstates for more levels"
            )
        normalised = Packet(amplitudes=sizes.tolist()).amplitudes
        row = np.tensordot(normalised, self._shapes.coefficients[: len(sizes)], 1)
        row = row if row.imag.any() else row.real
        shape = Piecewise(self._shapes.edges, row[None] / np.linalg.norm(row))
        return packets_of(shape, self._well, insist=True)[0]


def level_amplitudes(name: str, value: object) -> tuple[complex, ...]:
    amplitudes = checks.vector(name, value, complex)
    checks.integer(f"the number of {name}", len(amplitudes), 1, MAX_LEVELS)
    return tuple(amplitudes.tolist())


def shapes_of(levels: object, units: Units, coordinate: Coordinate | None) -> Piecewise:
    """The wave functions, for a run in these units. Two radii may differ in l, as the two ends of a transition do."""
    if not isinstance(levels, Eigenstates):
        raise TypeError(f"levels must be what xw.eigenstates returns, got {checks.shown(levels)}")
    if levels._units.length != units.length:
        raise ValueError(
            f"levels must have the run's unit of length, {units.length}, got {levels._units.length}: "
            "pass eigenstates the same units and mass"
        )
    pair = {levels._coordinate or Radial(), coordinate or Radial()}
    if len(pair) > 1 and not (isinstance(levels._coordinate, Radial) and isinstance(coordinate, Radial)):
        words = (
            f"the levels are for {levels._coordinate or 'a line'}, and the run for {coordinate or 'a line'}"
        )
        _warn([AccuracyWarning(f"{words}. Pass eigenstates the run's coordinate")], stacklevel=4)
    return levels._shapes


def packet_of(levels: Eigenstates, level: int) -> Packet:
    """On the oscillator of the lowest level, or on its own if that one cannot hold it."""
    if level and len(both := _packets(levels._shapes, [0, level], levels._well)) == 2:
        return both[1]
    return _packets(levels._shapes, [level], levels._well)[0]


def _packets(shapes: Piecewise, chosen: slice | list[int], well: Well) -> list[Packet]:
    return packets_of(Piecewise(shapes.edges, shapes.coefficients[chosen]), well)


def _undefined_end_advice(well: Well) -> str:
    """Words on an end of the well that is no wall, though it may have been meant as one."""
    for wall, height in zip(well.walls, well.u[[0, -1]], strict=True):
        nearby = wall and abs(wall.x - well.centre) < _NEARBY * well.length
        if wall and nearby and wall.kind == "undefined" and height <= well.rim:
            return (
                f". The potential is not defined beyond x = {well.shown(wall.x)}: "
                "for a wall there, make it inf, as in: U if x > 0 else inf"
            )
    return ""


def _warn(found: list[UserWarning], stacklevel: int = 3) -> None:
    if (collected := collecting.get()) is not None:
        collected += found
        return
    for warning in found:
        warnings.warn(warning, stacklevel=stacklevel)


def well_of(
    potential: Potential | PlainFunction,
    near: float | None,
    mass: float,
    units: Units,
    coordinate: Coordinate | None,
) -> Well:
    curve = in_units(potential, units)
    if names := curve_names(curve):
        raise ValueError(f"levels belong to one curve: choose it, as in system.curves[{names[0]!r}]")
    if is_driven(curve):
        raise ValueError(
            "levels need a potential that stands still: leave out the field, or take potential.at(t)"
        )
    kinetic = units.kinetic(checks.positive("mass", mass))
    curve = effective(curve, as_coordinate(coordinate), kinetic)
    near = None if near is None else checks.real("near", near)
    if isinstance(coordinate, Ring):
        return RingWell(curve, kinetic, coordinate.period)
    return Well(curve, near, kinetic)


def eigenstates(
    potential: Potential | PlainFunction,
    count: int,
    *,
    near: float | None = None,
    mass: float = 1.0,
    units: Units = SCALED,
    coordinate: Coordinate | None = None,
) -> Eigenstates:
    """The lowest levels of a well: the solutions of [p²/2m + U(x)] φᵥ = Eᵥ φᵥ.

    Neighbouring wells are solved together, so a double well has its tunnelling pairs. A pole is a wall, even if its
    coefficient is zero. There is a warning for levels that leak, and for those of one well of an endless lattice.
    On a ring they are the levels of all of it, and two of one energy come as standing waves.

    Parameters
    ----------
    potential
        One curve that does not change in time: a potential, or a plain function of x.
    count
        How many levels, from 1 to 300. The well must hold that many.
    near
        A position, from which the well is downhill. By default it is the deepest well.
    mass, units
        The particle's (reduced) mass, and the units of every input and output.
    coordinate
        ``Ring(period)`` or ``Radial(l)``. By default x runs along an endless line.

    Returns
    -------
    Eigenstates
        It has the ``energies``, the levels as ``packets``, their ``superposition``, and a ``plot``.

    Examples
    --------
    An oscillator with ω = 2 has Eᵥ = ħω (v + ½):

    >>> from xgwp_widgets import Harmonic
    >>> eigenstates(Harmonic(k=4), 3).energies.round(9)
    array([1., 3., 5.])
    """
    well = well_of(potential, near, mass, units, coordinate)
    levels = ladder(well, checks.integer("count", count, 1, MAX_LEVELS))
    if (found := len(levels.energies)) < count:
        raise ValueError(
            f"count must be at most {found}, the number of levels that the well at x = {well.place} holds, got {count}"
            + _undefined_end_advice(well)
        )
    _warn(cautions(well, levels, np.ones(count)))
    return Eigenstates(checks.frozen(levels.energies), levels.shapes, units, well, coordinate)


def thermal(
    potential: Potential | PlainFunction,
    kT: float,
    *,
    near: float | None = None,
    mass: float = 1.0,
    units: Units = SCALED,
    neglect: float = 1e-5,
    coordinate: Coordinate | None = None,
) -> Mixture:
    """A thermal mixture: the levels of a well, with Boltzmann weights exp(−Eᵥ/kT).

    Parameters
    ----------
    potential
        One curve that does not change in time: a potential, or a plain function of x.
    kT
        The temperature as an energy: ``units.boltzmann * T`` for T in kelvin. 0 gives the ground state.
    near
        A position, from which the well is downhill. By default it is the deepest well.
    mass, units
        The particle's (reduced) mass, and the units of every input and output.
    neglect
        The highest levels are left out while their total probability stays below this.
    coordinate
        ``Ring(period)`` or ``Radial(l)``. By default x runs along an endless line.

    Returns
    -------
    Mixture
        A start for ``propagate``. It has the levels as ``packets``, and their ``weights``.

    Examples
    --------
    At kT = ħω/ln 10, each level of an oscillator has a tenth of the population of the one below:

    >>> from xgwp_widgets import Harmonic
    >>> [round(weight, 4) for weight in thermal(Harmonic(k=1), kT=1 / math.log(10)).weights[:3]]
    [0.9, 0.09, 0.009]
    """
    if checks.real("kT", kT) < 0:
        raise ValueError(f"kT must not be negative, got {kT}")
    if not 1e-12 <= checks.real("neglect", neglect) < 1:
        raise ValueError(f"neglect must be at least 1e-12 and below 1, got {neglect}")
    well = well_of(potential, near, mass, units, coordinate)
    cut = well.energy_of(0.5) + kT * math.log(100 / neglect)
    count = int(min(well.count_below(min(cut, well.rim)), MAX_LEVELS)) + 2
    while True:  # the WKB rule spreads out the levels that several like wells have in one band
        levels = ladder(well, count)
        if not len(energies := levels.energies):
            raise ValueError(
                f"potential must hold a level in its well at x = {well.place}, but it holds none"
                + (_undefined_end_advice(well) or ". Deepen or widen it")
            )
        scale = max(kT, DEGENERATE * (energies[0] - well.bottom + abs(well.bottom)), 1e-300)
        with np.errstate(over="ignore"):
            boltzmann = np.exp((energies[0] - np.append(energies, well.rim)) / scale)
        if len(energies) < count or count > MAX_LEVELS or boltzmann[-2] < neglect / 10:
            break
        count = min(2 * count, MAX_LEVELS + 2)
    # Above the levels found, count a ladder like the well's own: from the rim, if it has no more of them.
    weights, step = boltzmann[:-1], math.exp(-well.kinetic / well.length**2 / max(kT, 1e-300))
    above = boltzmann[-1 if len(energies) < count else -2] / max(1 - step, 1e-300)
    tails = np.append(np.cumsum(weights[::-1])[::-1], 0.0) + above
    tails /= tails[0]
    wanted = max(1, min(len(weights), int((tails > neglect).sum())))
    packets = _packets(levels.shapes, slice(wanted), well)
    if (neglected := float(tails[len(packets)])) > max(0.05, neglect):
        raise ValueError(
            f"kT must be low enough for the well's first {len(packets)} levels to hold the population, "
            f"but they miss {neglected:.0%} of it at kT = {kT:g}{suffix('energy', units)}"
            + ("" if units == SCALED else f", which is {kT / units.boltzmann:.3g} K")
        )
    _warn(cautions(well, levels, weights[: len(packets)]))
    return Mixture(packets, weights[: len(packets)].tolist(), neglected)
