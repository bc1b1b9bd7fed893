"""Scenarios as readable JSON."""

import dataclasses
from typing import Any

from ..core import checks
from ..core.inputs.curves import Exponential, Harmonic, LennardJones, Morse, Polynomial
from ..core.inputs.packet import Mixture, Packet
from ..core.inputs.potential import Potential
from ..core.inputs.sums import Sum
from ..core.units import SCALED, Units
from ..scenarios.scenario import FIELDS, Scenario
from .document import dump
from .formula import Formula
from .tabulated import Tabulated

_CURVES: dict[str, Any] = {
    kind.__name__: kind for kind in (Morse, Exponential, Harmonic, LennardJones, Polynomial)
}


def _potential_data(potential: Potential) -> dict[str, Any]:
    kind: dict[str, Any] = {"type": type(potential).__name__}
    if type(potential) in _CURVES.values():
        return kind | vars(potential)
    if type(potential) is Formula:
        return kind | {"text": potential.text, "parameters": potential.parameters}
    if type(potential) is Tabulated:
        units = potential.units and _units_data(potential.units)
        return kind | {"units": units, "x": potential.x.tolist(), "values": potential.values.tolist()}
    if type(potential) is Sum:
        return kind | {
            "terms": [{"weight": weight, **_potential_data(term)} for weight, term in potential.terms]
        }
    raise ValueError(
        "a potential written in Python cannot be saved, because opening the file would have to run its code. "
        "Write it as Formula(text), or sample it with Tabulated(x, function(x))"
    )


def _potential(data: Any, nested: bool = False) -> Potential:
    fields = dict(checks.instance("a potential", data, dict))
    kind = checks.choice(
        "a potential's type",
        fields.pop("type", None),
        [*_CURVES, "Formula", "Tabulated"] + ["Sum"] * (not nested),
    )
    if kind == "Formula":
        return Formula(fields["text"], **fields.get("parameters", {}))
    if kind == "Tabulated":
        return Tabulated(
            fields["x"], fields["values"], units=_units(fields["units"]) if fields.get("units") else None
        )
    if kind == "Sum":
        terms = [dict(checks.instance("a term", term, dict)) for term in fields["terms"]]
        checks.integer("the number of terms", len(terms), 1, 1000)
        return Sum(
            tuple((checks.real("weight", term.pop("weight", 1)), _potential(term, True)) for term in terms)
        )
    return _CURVES[kind](**fields)


def _units_data(units: Units) -> Any:
    return "scaled" if units._scaled else dataclasses.asdict(units)


def _units(data: Any) -> Units:
    if data == "scaled":
        return SCALED
    return Units(
        *(checks.instance("units", data, dict)[quantity] for quantity in ("length", "energy", "time", "mass"))
    )


def _packet_data(packet: Packet | Mixture) -> dict[str, Any]:
    if isinstance(packet, Mixture):
        return {
            "packets": [_packet_data(p) for p in packet.packets],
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


def _packet(data: Any) -> Any:
    if "packets" in checks.instance("packet", data, dict):
        return Mixture(**data | {"packets": [_packet(member) for member in data["packets"]]})
    amplitudes = [
        complex(*checks.vector("an amplitude", a)) if isinstance(a, list) else a
        for a in data.get("amplitudes", [1])
    ]
    return Packet(**data | {"amplitudes": amplitudes})


def to_data(scenario: Scenario) -> dict[str, Any]:
    fields = {name: getattr(scenario, name) for name in FIELDS}
    fields |= {"units": _units_data(scenario.units), "well": scenario.well and _potential_data(scenario.well)}
    heading = {name: fields.pop(name) for name in ("title", "note")}
    return (
        heading
        | {"potential": _potential_data(scenario.potential), "packet": _packet_data(scenario.packet)}
        | fields
    )


def from_data(data: Any) -> Scenario:
    try:
        fields = {
            k: v
            for k, v in checks.instance("a scenario", data, dict).items()
            if k not in ("format", "version")
        }
        for name in fields:
            checks.choice("each entry", name, ("potential", "packet", *FIELDS))
        fields |= {
            "potential": _potential(fields["potential"]),
            "packet": _packet(fields["packet"]),
            "t_final": fields["t_final"],
        }
        fields |= {
            "units": _units(fields.get("units", "scaled")),
            "well": fields.get("well") and _potential(fields["well"]),
        }
        return Scenario(**fields)
    except KeyError as error:
        raise ValueError(f"the scenario is damaged: it has no entry {error}") from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"the scenario is damaged: {error}") from None


def scenario_bytes(scenario: Scenario) -> bytes:
    return dump("scenario", to_data(scenario))
