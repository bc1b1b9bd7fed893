"""What changes in a driven potential, and which part of a potential a parameter belongs to."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import constants

from ..base.units import Units, size_of
from .formula import Formula, changing_parts, landmarks_in_time
from .potential import Potential, corners, leaves
from .pulses import Field, Laser, Pulsed, fields_in, members

_JUMPS_FORESEEN = 2  # of a train that may go on for ever
_PULSE_END = 1.5  # in units of the fwhm, after the centre


def without_fields(potential: Potential) -> Potential:
    """Without its pulses. What a formula or a function does with t stays."""
    return potential._without_fields()


def fastest_carrier(potential: Potential) -> float:
    """The highest frequency of any of its pulses, in radians per unit of time."""
    pulses = (pulse for field in fields_in(potential) for pulse in field._pulses())
    return max((abs(one.frequency) + abs(one.chirp) * one.fwhm for one in pulses), default=0.0)


def megavolts_per_centimetre(field: Field, units: Units) -> float | None:
    """The field strength for which its value is 1, if it is made of lasers alone."""
    if not all(isinstance(member, Laser) for member in members(field)):
        return None
    return size_of("energy", units) / (1e-21 / constants.c) / 1e8


def last_event(potential: Potential, horizon: float) -> float:
    """When its last pulse is over, or its first jumps. 0 if it tells of none."""
    times = [one.center + _PULSE_END * one.fwhm for field in fields_in(potential) for one in field._pulses()]
    with np.errstate(all="ignore"):
        for part in leaves(potential):
            if isinstance(part, Formula) and part._driven:
                times += landmarks_in_time(part)
                for signal in changing_parts(part):
                    jumps = np.asarray(corners(signal, np.linspace(0, horizon, 4001)))
                    times += np.sort(jumps)[:_JUMPS_FORESEEN].tolist()
    return max((time for time in times if math.isfinite(time)), default=0.0)


def _smallest_parts(potential: Potential) -> Iterator[Potential | Field]:
    for part in leaves(potential):
        if isinstance(part, Pulsed):
            yield from members(part.field)
        elif not part._parts():
            yield part


def owner_of(potential: Potential, name: str) -> tuple[Potential | Field, str]:
    """The curve or the pulse that has this parameter, and what that calls it."""
    changed = potential.replace(**{name: 2 * abs(potential.parameters[name]) + 1})
    for old, new in zip(_smallest_parts(potential), _smallest_parts(changed), strict=True):
        for own, value in old.parameters.items():
            if new.parameters[own] != value:
                return old, own
    return potential, name
