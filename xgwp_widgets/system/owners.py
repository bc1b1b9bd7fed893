"""Which part of a potential a parameter belongs to."""

from collections.abc import Iterator

from .fields import Field, Pulsed, members
from .potential import Potential, leaves


def _smallest_parts(potential: Potential) -> Iterator[Potential | Field]:
    for part in leaves(potential):
        if isinstance(part, Pulsed):
            yield from members(part.field)
        elif not part._parts():
            yield part


def nudged(potential: Potential, name: str) -> Potential:
    """With another value of this parameter, so that a comparison shows which of its parts have it."""
    return potential.replace(**{name: 2 * abs(potential.parameters[name]) + 1})


def owner_of(potential: Potential, name: str) -> tuple[Potential | Field, str]:
    """The curve or the pulse that has this parameter, and what that calls it."""
    changed = nudged(potential, name)
    for old, new in zip(_smallest_parts(potential), _smallest_parts(changed), strict=True):
        for own, value in old.parameters.items():
            if new.parameters[own] != value:
                return old, own
    return potential, name
