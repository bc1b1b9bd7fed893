"""A potential in the units of a run. Only tables and fields know their own units, so only those change.

Here a "laser" is any field in laboratory units. What multiplies one is a dipole in debye, whatever the run's units.
"""

from ..base import checks
from ..base.units import Units
from .fields import Pulsed, in_laboratory_terms, members
from .potential import Potential, Product, Sum, as_potential, leaves, terms
from .tabulated import Tabulated


def in_units(potential: object, units: Units) -> Potential:
    return _converted(as_potential(potential), checks.instance("units", units, Units), False)


def _converted(potential: Potential, units: Units, times_laser: bool) -> Potential:
    if isinstance(potential, Tabulated):
        return potential._in_units(units, times_laser)
    if isinstance(potential, Pulsed):
        field, profile = potential.field._in_units(units), potential.profile
        return Pulsed(profile and _factor(profile, field._as_potential(), units, times_laser), field)
    parts = potential._parts()
    if isinstance(potential, Product):
        changed = [_factor(own, other, units, times_laser) for own, other in (parts, parts[::-1])]
    else:
        changed = [_converted(part, units, times_laser) for part in parts]
    if all(new is old for new, old in zip(changed, parts, strict=True)):
        return potential
    if isinstance(potential, Sum):
        _require_all_converted(parts, changed, units)
    if isinstance(potential, Product) and not (potential._driven or times_laser):
        raise ValueError(
            f"units must be those of the tables in this product, which cannot be converted, got {units}"
        )
    return potential._with(changed)


def _factor(own: Potential, other: Potential, units: Units, times_laser: bool) -> Potential:
    """One factor of a product, converted."""
    converted = _converted(own, units, times_laser or _has_laser(other))
    if (
        not times_laser
        and any(map(_adds_laser, leaves(other)))
        and converted != _converted(own, units, False)
    ):
        raise ValueError(
            "in atomic units, a laser takes a dipole in debye and any other field takes it in atomic units, "
            "so a table of dipoles must multiply each on its own, as in: dipole * laser + dipole * pulse"
        )
    return converted


def _has_laser(potential: Potential) -> bool:
    return any(isinstance(part, Pulsed) and in_laboratory_terms(part.field) for part in leaves(potential))


def _adds_laser(part: Potential) -> bool:
    """Whether it is the sum of a laser and something else."""
    if isinstance(part, Pulsed):
        return len(set(map(in_laboratory_terms, members(part.field)))) > 1
    return len(set(map(_has_laser, terms(part)))) > 1


def _require_all_converted(before: tuple[Potential, ...], after: list[Potential], units: Units) -> None:
    """For the terms of a sum: a table must not be rescaled beside a term that has no units."""
    known = [getattr(term, "units", None) for term in before]
    rescaled = [new is not old and not new._driven for new, old in zip(after, before, strict=True)]
    if any(rescaled) and not all(own or done for own, done in zip(known, rescaled, strict=True)):
        raise ValueError(
            f"units must be those of the table in this sum, {next(filter(None, known), 'as it is')}, "
            f"because its other terms cannot be converted, got {units}"
        )
