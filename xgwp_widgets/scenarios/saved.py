"""A scenario as a readable JSON file, which ``loading`` reads back.

``Scenario.save`` imports this file, so here a scenario is known only by its fields.
"""

from typing import Any

from ..base.units import Units
from ..io import document
from ..io.document import Entries
from ..solvers.settings import Settings
from ..system import saved
from ..system.conditions import Conditions
from ..system.packet import AnyStart, Packet2D
from ..system.potential import Potential

_FIRST = "title", "note", "potential", "packet"


def scenario_bytes(scenario: object) -> bytes:
    return document.dump("scenario", scenario_entries(scenario), format_version(scenario))


def scenario_entries(scenario: object) -> Entries:
    fields, conditions = _fields_of(scenario)
    if not Settings.of(scenario).method_named:
        del fields["method"]
    if not fields["superposition"]:  # an older release would not know it
        del fields["superposition"]
    return {name: _entry(fields[name]) for name in (*_FIRST, *fields)} | saved.conditions_entries(conditions)


def format_version(scenario: object) -> int:
    """The earliest format that can hold it."""
    fields, conditions = _fields_of(scenario)
    packet, of_levels = fields["packet"], fields["superposition"] or fields["start"] == "superposition"
    if of_levels or isinstance(packet, Packet2D) or saved.needs_shapes(packet):
        return 3
    curves = filter(None, (fields["potential"], fields["well"]))
    return max(saved.conditions_version(conditions), *map(saved.version_for, curves))


def _fields_of(scenario: object) -> tuple[dict[str, Any], Conditions]:
    """The conditions are taken out of the rest."""
    fields = {name: value for name, value in vars(scenario).items() if not name.startswith("_")}
    return fields, Conditions(*(fields.pop(name) for name in Conditions._fields))


def _entry(value: object) -> object:
    if isinstance(value, Potential):
        return saved.potential_entries(value)
    if isinstance(value, tuple) and value and isinstance(value[0], complex):
        return saved.complex_entries(value)
    if isinstance(value, AnyStart):
        return saved.start_entries(value, saved.needs_shapes(value))
    return saved.units_entries(value) if isinstance(value, Units) else value
