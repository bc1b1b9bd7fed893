"""Scenarios as readable JSON with a format version."""

import dataclasses
import json
import re
from typing import Any

from ..core import checks
from ..core.curves import Exponential, Harmonic, LennardJones, Morse, Polynomial
from ..core.packet import Mixture, Packet
from ..core.potential import Potential, Sum
from ..core.scenario import FIELDS, Scenario
from ..core.units import SCALED, Units
from .formula import Formula
from .table_text import decode
from .tabulated import Tabulated

VERSION = 1
MAX_BYTES = 60_000_000  # room for the largest table

_CURVES: dict[str, Any] = {
    kind.__name__: kind for kind in (Morse, Exponential, Harmonic, LennardJones, Polynomial)
}


def _potential_data(potential: Potential) -> dict[str, Any]:
    kind: dict[str, Any] = {"type": type(potential).__name__}
    if type(potential) in _CURVES.values():
        return kind | dataclasses.asdict(potential)  # type: ignore[call-overload]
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
    return "scaled" if units.scaled else dataclasses.asdict(units)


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


def dump(kind: str, content: dict[str, Any]) -> bytes:
    """A JSON document of this kind, with each list of numbers on one line."""
    text = json.dumps(
        {"format": f"xgwp-{kind}", "version": VERSION} | content,
        indent=2,
        ensure_ascii=False,
        allow_nan=False,
    )
    # Within a string a line break is escaped, so this matches lists alone.
    text = re.sub(r"\[\n[-+.,0-9e\s]+\]", lambda found: f"[{' '.join(found[0][1:-1].split())}]", text)
    return (text + "\n").encode(errors="backslashreplace")


def parse(data: bytes, *kinds: str) -> dict[str, Any]:
    """A JSON document, checked to be of one of these kinds and of a version that is known."""
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"a {kinds[0]} file must be at most {MAX_BYTES / 1e6:g} MB, got {len(data) / 1e6:.0f} MB"
        )
    try:
        content = json.loads(decode(data), object_pairs_hook=_unique)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the file is not a saved {kinds[0]} file, or is damaged: {error}") from None
    found = content.get("format") if isinstance(content, dict) else None
    if found not in [f"xgwp-{kind}" for kind in kinds]:
        raise ValueError(f"the file's format must be 'xgwp-{kinds[0]}', got {checks.shown(found)}")
    if type(version := content.get("version")) is not int or version < 1:
        raise ValueError(
            f"the file is damaged: its version must be a whole number from 1, got {checks.shown(version)}"
        )
    if version > VERSION:
        raise ValueError(
            f"the file has format version {version}, and this xgwp-widgets reads up to {VERSION}: upgrade it"
        )
    return content


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for name, value in pairs:
        if name in entries:
            raise ValueError(f"the entry {checks.shown(name)} is given twice")
        entries[name] = value
    return entries


def scenario_bytes(scenario: Scenario) -> bytes:
    return dump("scenario", to_data(scenario))
