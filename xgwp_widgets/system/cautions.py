"""Problems that are solved as they stand, but are unlikely to mean what their user thinks."""

from collections.abc import Iterator

import numpy as np

from ..base.checks import Array
from ..base.units import SCALED, Units
from .coupled import couplings_of, curves_of, matrices_on
from .fields import Field, Pulsed, fields_in, in_laboratory_terms, pulses_in
from .potential import Potential, Product, is_driven, leaves
from .sampled_pulse import SampledPulse
from .tabulated import flip_warning, is_dipole, tables_in

#: The probability at r < 0 from which a formula in r is asked about, and the question.
BELOW_ZERO, IS_IT_RADIAL = 1e-4, "If r is a radius, say coordinate=Radial(l)"
_RING_POINTS = 500
_SEAM = 1e-3  # of U's range: a smaller jump there may come from a period that was rounded
_FEW_DIFFER = 0.005  # of the points, which may lie on a jump
_HIGHEST = 1e100


def _profiles(potential: Potential) -> Iterator[tuple[Potential, list[Field]]]:
    """All that something in time multiplies, with the fields that do."""
    for part in leaves(potential):
        if isinstance(part, Pulsed) and part.profile:
            yield part.profile, [part.field]
        elif isinstance(part, Product):
            pairs = (part.first, part.second), (part.second, part.first)
            yield from ((own, fields_in(other)) for own, other in pairs if is_driven(other))


def cautions_for(potential: Potential, units: Units) -> list[str]:
    found, signed = [], list(couplings_of(potential))
    for profile, fields in _profiles(potential):
        signed.append(profile)
        of_energies = any(table.units and not table.dipole for table in tables_in(profile))
        if of_energies and any(map(in_laboratory_terms, fields)):
            found.append(
                "a table that was read as energies serves as a laser's dipole, so its numbers in "
                f"{units.symbol('energy')} are taken as debye. Read it with dipole='debye' or dipole='au'"
            )
    found += filter(None, (flip_warning(table) for part in signed for table in tables_in(part)))
    if any(map(is_dipole, curves_of(potential))):
        found.append(
            "a table of dipoles serves as a potential. Multiply it by a field, or read it with energy="
        )
    pulses = pulses_in(potential)
    if units != SCALED and any(isinstance(one, SampledPulse) and one.units == SCALED for one in pulses):
        found.append(
            f"the field was read with no units, so its times are taken in {units.symbol('time')} and its values "
            "as they stand. Say which units it has with time= and field="
        )
    return list(dict.fromkeys(found))


def _two_turns(potential: Potential, period: float, times: Array) -> tuple[Array, Array, Array]:
    """U on the ring and a period on, with x as the first axis, and the least difference that counts."""
    shares = np.linspace(1e-9, 1 - 1e-9, _RING_POINTS) - 0.5
    with np.errstate(all="ignore"):
        u = matrices_on(potential, period * np.append(shares, 1 + shares))(times[:, None])
    own, beyond = np.split(np.moveaxis(np.clip(np.nan_to_num(u), -_HIGHEST, _HIGHEST), -3, 0), 2)
    ranges = np.ptp(np.where(abs(own) < _HIGHEST, own, np.median(own, axis=0)), axis=0)
    return own, beyond, _SEAM * ranges.max() + 1e-12 * abs(own[0])


def shape_left_out(potential: Potential, period: float, times: Array) -> bool:
    """Whether it has a peak or a dip from period/2 to the period that it lacks a turn earlier, or does not vary till then."""
    own, beyond, small = _two_turns(potential, period, times)
    if (abs(beyond - own) > small).mean(axis=0).max() < _FEW_DIFFER:
        return False
    half = slice(_RING_POINTS // 2)
    rises = np.diff(beyond[half], axis=0)
    turns = (rises.clip(0).sum(axis=0) > small) & (rises.clip(None, 0).sum(axis=0) < -small)
    turns |= np.ptp(own, axis=0) == 0
    return bool((turns & (abs(beyond[half] - own[half]).max(axis=0) > 10 * small)).any())


def ring_cautions(potential: Potential, period: float, times: Array) -> list[str]:
    """Where U, at any of these times, seems to be written for a line, or for x from 0 to the period."""
    own, beyond, small = _two_turns(potential, period, times)
    if (abs(beyond - own) > small).mean(axis=0).max() < _FEW_DIFFER:  # it has the ring's period
        return []
    taken = f"on this ring the potential is taken from x = {-period / 2:.4g} to {period / 2:.4g}"
    if ((abs(own[-1] - own[0]) > small) & (np.maximum(own[-1], own[0]) < _HIGHEST)).any():
        return [
            f"{taken}, and it jumps where those ends meet. Write it with that period, as with cos and sin"
        ]
    if shape_left_out(potential, period, times):
        return [f"{taken}, so its shape from there to {period:.4g} is left out. Write it within that range"]
    return []
