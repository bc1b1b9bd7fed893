"""The names of the numbers that a slider or a sweep can change."""

from collections.abc import Collection

from ..base import checks
from ..system.coordinates import Coordinate, Radial
from ..system.packet import AnyStart, Packet2D

PACKET_NUMBERS = ("x0", "p0", "width")
PLANE_NUMBERS = ("x0", "y0", "px", "py", "width_x", "width_y")
MAGNETIC_FIELD = "magnetic_field"
RUN_NUMBERS = ("t_final", "basis_size", "mass", "level", "temperature", "shift", "tolerance", "taylor_order")
ANGULAR_MOMENTUM = "coordinate.l"
WHOLE_NUMBERS = ("basis_size", "level", "taylor_order", ANGULAR_MOMENTUM)
_START_NUMBERS = {
    "packet": ("packet.x0", "packet.p0", "packet.width"),
    "level": ("shift", "packet.p0", "level"),
    "superposition": ("shift", "packet.p0"),
    "thermal": ("shift", "packet.p0", "temperature"),
}


def for_name(name: str, value: float) -> float:
    """A number that was typed, as an int where this name takes one."""
    return int(value) if name in (*WHOLE_NUMBERS, "l") and value.is_integer() else value


def coordinate_numbers(coordinate: Coordinate | None) -> list[str]:
    return [ANGULAR_MOMENTUM] * isinstance(coordinate, Radial)


def packet_numbers(packet: AnyStart) -> tuple[str, ...]:
    return PLANE_NUMBERS if isinstance(packet, Packet2D) else PACKET_NUMBERS


def start_numbers(start: str | None, packet: AnyStart) -> tuple[str, ...]:
    """The full names of those that this kind of start responds to."""
    if isinstance(packet, Packet2D):
        return tuple(f"packet.{name}" for name in PLANE_NUMBERS)
    return _START_NUMBERS[start or "packet"]


def full_names(parameters: Collection[str], coordinate: Coordinate | None, packet: AnyStart) -> list[str]:
    owned = *(f"potential.{p}" for p in parameters), *(f"packet.{p}" for p in packet_numbers(packet))
    field = [MAGNETIC_FIELD] if isinstance(packet, Packet2D) else []
    return [*owned, *coordinate_numbers(coordinate), *RUN_NUMBERS, *field]


def full_name(name: str, parameters: Collection[str], coordinate: Coordinate | None, packet: AnyStart) -> str:
    """The name of a number in full: "potential.D" for "D", "packet.x0" for "x0", and "t_final" as it is."""
    if name in RUN_NUMBERS or (name.startswith("potential.") and name.partition(".")[2] in parameters):
        return name  # as every slider asks at every step
    if name in (known := full_names(parameters, coordinate, packet)):
        return name
    matches = [full for full in known if full.partition(".")[2] == name]
    if len(matches) > 1:
        raise ValueError(f"the parameter {name!r} is ambiguous: say {' or '.join(map(repr, matches))}")
    return matches[0] if matches else checks.choice("the parameter", name, [k.split(".")[-1] for k in known])
