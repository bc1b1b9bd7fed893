"""A scenario's fields as the entries of a readable JSON file."""

from collections.abc import Mapping

from ..base import checks
from ..base.units import Units
from ..io.document import Entries
from ..system import saved
from ..system.packet import AnyStart
from ..system.potential import Potential

_FIRST = "title", "note", "potential", "packet"


def to_entries(fields: Mapping[str, object]) -> Entries:
    return {name: _entry(fields[name]) for name in (*_FIRST, *fields)}


def _entry(value: object) -> object:
    if isinstance(value, Potential):
        return saved.potential_entries(value)
    if isinstance(value, tuple) and value and isinstance(value[0], complex):
        return saved.complex_entries(value)
    if isinstance(value, AnyStart):
        return saved.start_entries(value, saved.needs_shapes(value))
    return saved.units_entries(value) if isinstance(value, Units) else value


def from_entries(entries: object, known: tuple[str, ...]) -> Entries:
    """The arguments for a scenario. Raises KeyError for one that it cannot do without."""
    given = checks.instance("a scenario", entries, dict)
    fields = {
        checks.choice("each entry", name, known): given[name]
        for name in given
        if name not in ("format", "version")
    }
    return fields | {
        "potential": saved.read_potential(fields["potential"]),
        "packet": saved.read_start(fields["packet"]),
        "t_final": fields["t_final"],
        "units": saved.read_units(fields.get("units", "scaled")),
        "coordinate": saved.read_coordinate(fields.get("coordinate")),
        "superposition": saved.read_complex(fields.get("superposition", [])),
        "well": fields.get("well") and saved.read_potential(fields["well"]),
    }
