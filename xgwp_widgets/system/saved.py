"""Potentials, starts and units as the entries of a saved file."""

import dataclasses
from collections.abc import Callable

from ..base import checks
from ..base.units import SCALED, Units
from ..io.document import Entries
from .curves import Exponential, Harmonic, LennardJones, Morse
from .formula import Formula, has_cases
from .packet import Mixture, Packet, Start
from .potential import Polynomial, Potential, Sum, terms
from .tabulated import Tabulated, spline_kind, with_spline

_CURVES: dict[str, Callable[..., Potential]] = {
    kind.__name__: kind for kind in (Morse, Exponential, Harmonic, LennardJones, Polynomial)
}


def potential_entries(potential: Potential, with_splines: bool = False) -> Entries:
    """A result must say which splines it was solved with. A scenario takes the best that its reader knows."""
    kind: Entries = {"type": type(potential).__name__}
    if type(potential) in _CURVES.values():
        return kind | vars(potential)
    if type(potential) is Formula:
        return kind | {"text": potential.text, "parameters": potential.parameters}
    if type(potential) is Tabulated:
        units = potential.units and units_entries(potential.units)
        kind |= {"spline": spline_kind(potential)} if with_splines else {}
        return kind | {"units": units, "x": potential.x.tolist(), "values": potential.values.tolist()}
    if type(potential) is Sum:
        return kind | {
            "terms": [
                {"weight": weight, **potential_entries(term, with_splines)}
                for weight, term in potential.terms
            ]
        }
    raise ValueError(
        "a potential written in Python cannot be saved, because opening the file would have to run its code. "
        "Write it as Formula(text), or sample it with Tabulated(x, function(x))"
    )


def version_for(potential: Potential) -> int:
    """The earliest format that can hold it."""
    return 2 if any(isinstance(term, Formula) and has_cases(term) for term in terms(potential)) else 1


def read_potential(data: object, spline: str | None = None, nested: bool = False) -> Potential:
    """``spline`` is the kind for a table that names none."""
    fields = dict(checks.instance("a potential", data, dict))
    kind = checks.choice(
        "a potential's type",
        fields.pop("type", None),
        [*_CURVES, "Formula", "Tabulated"] + ["Sum"] * (not nested),
    )
    if kind == "Formula":
        return Formula(fields["text"], **fields.get("parameters", {}))
    if kind == "Tabulated":
        units = read_units(fields["units"]) if fields.get("units") else None
        table = Tabulated(fields["x"], fields["values"], units=units)
        return with_spline(table, spline) if (spline := fields.get("spline", spline)) else table
    if kind == "Sum":
        entries = [dict(checks.instance("a term", term, dict)) for term in fields["terms"]]
        checks.integer("the number of terms", len(entries), 1, 1000)
        return Sum(
            tuple(
                (checks.real("weight", term.pop("weight", 1)), read_potential(term, spline, True))
                for term in entries
            )
        )
    return _CURVES[kind](**fields)


def units_entries(units: Units) -> Entries | str:
    return "scaled" if units == SCALED else dataclasses.asdict(units)


def read_units(data: object) -> Units:
    if data == "scaled":
        return SCALED
    return Units(
        *(checks.instance("units", data, dict)[quantity] for quantity in ("length", "energy", "time", "mass"))
    )


def start_entries(packet: Start) -> Entries:
    if isinstance(packet, Mixture):
        return {
            "packets": [start_entries(p) for p in packet.packets],
            "weights": packet.weights,
            "neglected": packet.neglected,
        }
    data = {
        "x0": packet.x0,
        "p0": packet.p0,
        "width": packet.width,
        "amplitudes": [[a.real, a.imag] for a in packet.amplitudes],
    }
    return data if packet.remainder is None else data | {"remainder": packet.remainder}


def read_start(entries: object) -> Start:
    fields: Entries = dict(checks.instance("packet", entries, dict))
    if "packets" in fields:
        fields["packets"] = [read_start(member) for member in fields["packets"]]
        return Mixture(**fields)
    fields["amplitudes"] = [
        complex(*checks.vector("an amplitude", a)) if isinstance(a, list) else a
        for a in fields.get("amplitudes", [1])
    ]
    return Packet(**fields)
