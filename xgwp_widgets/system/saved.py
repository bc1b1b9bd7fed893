"""Potentials, starts and units as the entries of a saved file."""

import dataclasses
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial

import numpy as np

from ..base import checks
from ..base.piecewise import checked_piecewise
from ..base.units import SCALED, UNITS, Units
from ..formula.operations import CONDITIONS, nodes
from ..io.document import Entries
from .conditions import NO_CONDITIONS, Conditions
from .coordinates import Coordinate, Radial, Ring
from .coupled import Coupled
from .curves import Constant, Dipole, Exponential, Harmonic, LennardJones, Morse
from .fields import Field, Pulsed, Train, members, pulses_in
from .formula import ANGLES, Formula
from .packet import AnyStart, Mixture, Packet, Packet2D, Shape, first_packet, shape_of, standing_for
from .potential import Polynomial, Potential, Product, Sum, leaves
from .pulses import Laser, Pulse
from .sampled_pulse import SampledPulse
from .tabulated import Tabulated, is_dipole, spline_kind, with_spline

_CURVES: dict[str, Callable[..., Potential]] = {
    kind.__name__: kind for kind in (Morse, Exponential, Harmonic, LennardJones, Polynomial, Constant, Dipole)
}
_PULSES: dict[str, Callable[..., Field]] = {kind.__name__: kind for kind in (Pulse, Laser, SampledPulse)}
_COORDINATES: dict[str, Callable[..., Coordinate]] = {kind.__name__: kind for kind in (Ring, Radial)}
_MOST_NESTED = 50
_WELL_FITTED = 1e-6  # the norm that a level's amplitudes may miss, and still stand for it in a file


def potential_entries(potential: Potential, with_splines: bool = False) -> Entries:
    """A result must say which splines it was solved with. A scenario takes the best that its reader knows."""
    kind: Entries = {"type": type(potential).__name__}
    part = partial(potential_entries, with_splines=with_splines)
    if type(potential) in _CURVES.values():
        return kind | vars(potential)
    if type(potential) is Formula:
        return kind | {"text": potential.text, "parameters": potential.parameters}
    if type(potential) is Tabulated:
        units = potential.units and units_entries(potential.units)
        kind |= {"spline": spline_kind(potential)} if with_splines else {}
        kind |= {"dipole": potential.dipole} if potential.dipole else {}
        return kind | {"units": units, "x": potential.x.tolist(), "values": potential.values.tolist()}
    if type(potential) is Sum:
        return kind | {"terms": [{"weight": weight, **part(term)} for weight, term in potential.terms]}
    if type(potential) is Product:
        return kind | {"factors": [part(potential.first), part(potential.second)]}
    if type(potential) is Pulsed:
        pulses = [_pulse_entries(pulse) for pulse in members(potential.field)]
        return kind | {"profile": potential.profile and part(potential.profile), "pulses": pulses}
    if type(potential) is Coupled:
        curves = {name: part(curve) for name, curve in potential.curves.items()}
        couplings = [{"between": pair, **part(coupling)} for pair, coupling in potential.couplings.items()]
        return kind | {"curves": curves, "couplings": couplings, "shared": sorted(potential._shared)}
    raise ValueError(
        "a potential written in Python cannot be saved, because opening the file would have to run its code. "
        "Write it as Formula(text), or sample it with Tabulated(x, function(x))"
    )


def _pulse_entries(pulse: Field) -> Entries:
    assert isinstance(pulse, Pulse | Laser | SampledPulse)
    entries: Entries = {"type": type(pulse).__name__, **pulse.parameters}
    if isinstance(pulse, SampledPulse):
        entries |= {"time": pulse.time, "field": pulse.field}
        entries |= {"times": pulse.times.tolist(), "values": pulse.values.tolist()}
    else:
        entries["shape"] = pulse.shape
    return entries if isinstance(pulse, Pulse) else entries | {"units": units_entries(pulse.units)}


def _typed(what: str, data: object, kinds: Collection[str]) -> tuple[str, Entries]:
    """An object's type, which must be one of these, and its other entries."""
    fields = dict(checks.instance(what, data, dict))
    return checks.choice(f"{what}'s type", fields.pop("type", None), kinds), fields


def _read_pulse(data: object) -> Field:
    kind, fields = _typed("a pulse", data, _PULSES)
    return _PULSES[kind](**fields | ({"units": read_units(fields["units"])} if "units" in fields else {}))


def version_for(potential: Potential) -> int:
    """The earliest format that can hold it."""
    return max(map(_version_of_part, (*leaves(potential), *pulses_in(potential))))


def _version_of_part(part: object) -> int:
    if isinstance(part, Potential) and part._planar:
        return 3
    if isinstance(part, Formula):
        return 3 if part._coordinate in ANGLES else 2 if _has_cases(part) else 1
    if isinstance(part, Product | SampledPulse) or is_dipole(part):
        return 3
    return 2 if isinstance(part, Pulsed | Coupled | Constant | Dipole) else 1


def _has_cases(formula: Formula) -> bool:
    """Whether it needs what format 1 does not know: the time, conditions, inf, mod, floor, ceil or a step's value at 0."""
    return formula._driven or any(
        node.kind in (*CONDITIONS, "where", "mod", "floor", "ceil")
        or node.value == math.inf
        or (node.kind == "step" and len(node.parts) > 1)
        for node in nodes(formula._tree)
    )


def read_potential(data: object, spline: str | None = None, within: tuple[str, ...] = ()) -> Potential:
    """``spline`` is the kind for a table that names none."""
    composite = [kind for kind in ("Sum", "Pulsed", "Coupled") if within[-1:] != (kind,)]
    kind, fields = _typed("a potential", data, [*_CURVES, "Formula", "Tabulated", "Product", *composite])
    checks.integer("the depth to which potentials are nested", len(within), 0, _MOST_NESTED)

    def part(entries: object) -> Potential:
        return read_potential(entries, spline, (*within, kind))

    if kind == "Product":
        return Product(*map(part, checks.instance("factors", fields["factors"], list)))
    if kind == "Pulsed":
        pulses = tuple(map(_read_pulse, checks.instance("pulses", fields["pulses"], list)))
        checks.integer("the number of pulses", len(pulses), 1, 1000)
        field = pulses[0] if len(pulses) == 1 else Train(pulses)
        return field * part(fields["profile"]) if fields.get("profile") else Pulsed(None, field)
    if kind == "Coupled":
        curves = {name: part(curve) for name, curve in checks.mapping("curves", fields["curves"]).items()}
        couplings = [dict(checks.instance("a coupling", one, dict)) for one in fields.get("couplings", [])]
        system = Coupled(curves, {tuple(one.pop("between")): part(one) for one in couplings})
        if "shared" in fields:  # others may have come to be equal by chance
            system._shared &= frozenset(fields["shared"])
        return system
    if kind == "Formula":
        return Formula(fields["text"], **fields.get("parameters", {}))
    if kind == "Tabulated":
        units = read_units(fields["units"]) if fields.get("units") else None
        table = Tabulated(fields["x"], fields["values"], units=units, dipole=fields.get("dipole"))
        return with_spline(table, spline) if (spline := fields.get("spline", spline)) else table
    if kind == "Sum":
        entries = [dict(checks.instance("a term", term, dict)) for term in fields["terms"]]
        checks.integer("the number of terms", len(entries), 1, 1000)
        return Sum(tuple((checks.real("weight", term.pop("weight", 1)), part(term)) for term in entries))
    return _CURVES[kind](**fields)


def conditions_entries(conditions: Conditions) -> Entries:
    """Only those that are set, so that a file without them stays in format 1. JSON has no inf, so an open end is null."""
    window = conditions.window and np.where(np.isfinite(conditions.window), conditions.window, None).tolist()  # type: ignore[call-overload]
    own = conditions.coordinate
    coordinate = own and {"type": type(own).__name__, **vars(own)}
    entries = conditions._asdict() | {"window": window, "coordinate": coordinate}
    return {name: value for name, value in entries.items() if value != getattr(NO_CONDITIONS, name)}


def read_coordinate(data: object) -> Coordinate | None:
    if data is None:
        return None
    kind, fields = _typed("the coordinate", data, _COORDINATES)
    return _COORDINATES[kind](**fields)


def conditions_version(conditions: Conditions) -> int:
    """The earliest format that can hold them."""
    if conditions.coordinate or conditions.adiabatic is not None or conditions.magnetic_field:
        return 3
    return 1 if conditions == NO_CONDITIONS else 2


def units_entries(units: Units) -> Entries | str:
    return "scaled" if units == SCALED else dataclasses.asdict(units)


def read_units(data: object) -> Units:
    if data == "scaled":
        return SCALED
    return Units(*(checks.instance("units", data, dict)[quantity] for quantity in UNITS))


def complex_entries(values: Sequence[complex]) -> list[list[float]]:
    return [[a.real, a.imag] for a in values]


def read_complex(entries: Iterable[object]) -> list[object]:
    return [complex(*checks.vector("an amplitude", a)) if isinstance(a, list) else a for a in entries]


def needs_shapes(start: AnyStart) -> bool:
    """Whether it is made of levels that its amplitudes give poorly, as beside a wall or on a ring."""
    packets = start.packets if isinstance(start, Mixture) else [first_packet(start)]
    return any(
        (shape := shape_of(one)) and (shape.period or (one.remainder or 0) > _WELL_FITTED) for one in packets
    )


def start_entries(packet: AnyStart, with_shapes: bool) -> Entries:
    if isinstance(packet, Packet2D):
        return dataclasses.asdict(packet)
    if isinstance(packet, Mixture):
        packets = [start_entries(member, with_shapes) for member in packet.packets]
        return {"packets": packets, "weights": packet.weights, "neglected": packet.neglected}
    amplitudes = complex_entries(packet.amplitudes)
    data: Entries = {"x0": packet.x0, "p0": packet.p0, "width": packet.width, "amplitudes": amplitudes}
    if with_shapes and (shape := shape_of(packet)):
        edges, rows = shape.function.edges, shape.function.coefficients
        data["shape"] = {"period": shape.period, "edges": edges.tolist(), "real": rows.real.tolist()}
        data["shape"] |= {"imaginary": rows.imag.tolist()} if rows.imag.any() else {}
    return data if packet.remainder is None else data | {"remainder": packet.remainder}


def _read_shape(entries: object) -> Shape:
    fields = checks.instance("a shape", entries, dict)
    edges, rows = checks.vector("a shape's edges", fields["edges"]), checks.array("a shape", fields["real"])
    if "imaginary" in fields:
        rows = rows + 1j * checks.array("a shape", fields["imaginary"]).reshape(rows.shape)
    if rows.shape[:-1] != (len(edges) - 1,) or abs(np.linalg.norm(rows) - 1) > _WELL_FITTED:
        raise ValueError("a shape must have a row for each of its elements, and a norm of 1")
    period = None if fields.get("period") is None else checks.positive("period", fields["period"])
    return Shape(checked_piecewise(edges, rows), period)


def read_start(entries: object) -> AnyStart:
    fields: Entries = dict(checks.instance("packet", entries, dict))
    if fields.keys() & {"y0", "px", "py", "width_x", "width_y"}:
        return Packet2D(**fields)
    if "packets" in fields:
        fields["packets"] = [read_start(member) for member in fields["packets"]]
        return Mixture(**fields)
    fields["amplitudes"] = read_complex(fields.get("amplitudes", [1]))
    shape = _read_shape(fields.pop("shape")) if "shape" in fields else None
    return standing_for(shape, Packet(**fields))
