"""What changes in a driven potential, how fast, and until when."""

import math

import numpy as np

from ..base.units import DEBYE, Units, size_of
from .coupled import couplings_of, curves_of
from .fields import Field, end_of, fields_in, in_laboratory_terms, members, waveforms_in
from .formula import parts_in_time, roots_in_time
from .potential import Potential, terms

_JUMPS_FORESEEN = 2  # of a train that may go on for ever


def without_fields(potential: Potential) -> Potential:
    """Without its pulses. What a formula or a function does with t stays."""
    return potential._without_fields()


def changing_terms(potential: Potential) -> list[Potential]:
    """The terms of its curves and couplings that change with time."""
    entries = *curves_of(potential), *couplings_of(potential)
    return [term for entry in entries for term in terms(entry) if term._driven]


def fastest_carrier(potential: Potential) -> float:
    """The highest frequency of any of its pulses, in radians per unit of time."""
    return max((pulse._highest_frequency for pulse in waveforms_in(potential)), default=0.0)


def megavolts_per_centimetre(field: Field, units: Units) -> float | None:
    """The field strength for which its value is 1, if all of it is in the laboratory's terms."""
    if not all(map(in_laboratory_terms, members(field))):
        return None
    return size_of("energy", units) / DEBYE / 1e8


def last_event(potential: Potential, horizon: float) -> float:
    """When its last pulse is over, or its first jumps. 0 if it tells of none."""
    times = [end_of(field) for field in fields_in(potential)]
    with np.errstate(all="ignore"):
        times += roots_in_time(potential)
        for part in parts_in_time(potential):
            times += np.sort(part._corners(np.linspace(0, horizon, 4001)))[:_JUMPS_FORESEEN].tolist()
    return max((time for time in times if math.isfinite(time)), default=0.0)
