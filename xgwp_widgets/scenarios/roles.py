"""What a typed formula or an uploaded table can become in the present problem."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..io.table_units import Kind
from ..system.coupled import MAX_CURVES, Coupled, curve_names
from ..system.fields import Field, Pulsed, end_of, fields_in
from ..system.formula import Formula
from ..system.potential import Potential, leaves, substituted
from .coupling import in_place_of, on_grid, with_coupling, with_curve
from .ranges import default_range, rounded
from .scenario import Scenario


class Role(NamedTuple):
    """``change`` gives the scenario with the new part. A table for it is read as this ``kind``."""

    change: Callable[[Scenario, Potential], Scenario]
    kind: Kind = "energy"


def roles(potential: Potential) -> dict[str, Role]:
    """By their words."""
    names, found = curve_names(potential), dict[str, Role]()
    if len(names) < MAX_CURVES:
        found["another curve"] = Role(with_curve)
    for pair in itertools.combinations(names, 2):
        found["the coupling of {} and {}".format(*pair)] = Role(partial(with_coupling, pair))
    found |= {f"the curve {name}": Role(partial(in_place_of, name)) for name in names}
    for k in range(count := max(1, len(fields_in(potential)))):
        found["the field E(t)" + f", number {k + 1}" * (count > 1)] = Role(partial(_with_field, k), "field")
    for k in range(count := len(_driven_parts(potential))):
        found["the dipole" + f", number {k + 1}" * (count > 1)] = Role(partial(_with_dipole, k), "dipole")
    return found


def _driven_parts(potential: Potential) -> list[Pulsed]:
    return list(dict.fromkeys(part for part in leaves(potential) if isinstance(part, Pulsed)))


def _with_field(index: int, scenario: Scenario, signal: Potential) -> Scenario:
    """In place of a pulse. With none, it pulls on a charge q, or joins the first two curves by a dipole of 1."""
    old = scenario.potential
    new: Field | Potential = signal.field if isinstance(signal, Pulsed) else signal
    if fields := fields_in(old):

        def driven_anew(part: Potential) -> Potential:
            if isinstance(part, Pulsed) and part.field == fields[index]:
                return new * part.profile if part.profile else signal
            return part

        changed = substituted(old, driven_anew)
    elif isinstance(old, Coupled):
        first, second = next(iter(old.couplings), list(old.curves)[:2])
        light, known = -(new * 1.0), old.couplings.get((first, second))
        changed = Coupled(old.curves, {**old.couplings, (first, second): known + light if known else light})
    else:
        changed = old - new * Formula("q x", q=1)
    end = end_of(new) if isinstance(new, Field) else 0.0
    lit = on_grid(scenario, changed, "Your field").replace(t_final=max(scenario.t_final, rounded(1.05 * end)))
    # A slider that has a range comes first on the screen.
    fresh = (f"potential.{name}" for name in changed.parameters if name not in old.parameters)
    return lit.replace(ranges={name: default_range(lit, name) for name in fresh} | dict(lit.ranges))


def _with_dipole(index: int, scenario: Scenario, dipole: Potential) -> Scenario:
    old = _driven_parts(scenario.potential)[index]
    changed = substituted(scenario.potential, lambda part: old.field * dipole if part == old else part)
    return on_grid(scenario, changed, "Your dipole")
