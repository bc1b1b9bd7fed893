"""Tables and fields from files that are solved as they stand, but are unlikely to mean what their user thinks."""

from collections.abc import Iterator

from ..base.units import SCALED, Units
from .coupled import couplings_of, curves_of
from .potential import Potential, Product, is_driven, leaves
from .pulses import Field, Pulsed, fields_in, in_laboratory_terms, pulses_in
from .sampled_pulse import SampledPulse
from .tabulated import flip_warning, holds_energies, is_dipole, tables_in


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
        if any(map(in_laboratory_terms, fields)) and any(map(holds_energies, tables_in(profile))):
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
