"""Slider ranges where a scenario gives none."""

import math

import numpy as np

from ..base.checks import for_x_and_y
from ..base.units import MOLECULAR, size_of
from ..system.coordinates import period_of
from ..system.owners import owner_of
from ..system.packet import Packet2D, first_packet
from ..system.potential import is_driven
from ..system.pulses import Laser, Pulse
from ..system.sampled_pulse import SampledPulse
from .scenario import Scenario


def rounded(value: float, scale: float | None = None) -> float:
    """To two figures of its own size, or of this scale."""
    return round(float(value), 1 - math.floor(math.log10(abs(scale or value) or 1))) + 0.0  # never −0


def _of_pulse(scenario: Scenario, name: str) -> tuple[float, float] | None:
    if not is_driven(scenario.potential):
        return None
    pulse, own = owner_of(scenario.potential, name)
    if isinstance(pulse, SampledPulse):
        span = rounded((pulse.times[-1] - pulse.times[0]) / 2)
        return (0, 3) if own == "scale" else (-span, span)
    if not isinstance(pulse, Pulse | Laser):
        return None
    value, length = pulse.parameters[own], pulse.fwhm if isinstance(pulse, Pulse) else pulse.duration
    end = scenario.t_final
    if isinstance(pulse, Laser):
        end *= size_of("time", scenario.units) / size_of("time", MOLECULAR)
    ranges = {
        "center": (0, rounded(end)),
        "phase": (-3.2, 3.2),
        "chirp": (-rounded(10 / length**2), rounded(10 / length**2)),
        "frequency": (0, rounded(2 * abs(value) or 10 / length)),
        "wavelength": (rounded(0.8 * value), rounded(1.25 * value)),
        "intensity": (0, rounded(3 * value) or 1e12),
    }
    return ranges.get(own)


def quantum_of(scenario: Scenario) -> float:
    """ħω of the packet's own oscillator, along x."""
    kinetic = scenario.units.kinetic(for_x_and_y(scenario.mass)[0])
    return kinetic / (2 * first_packet(scenario.packet).width ** 2)


def _along_line(scenario: Scenario, packet: Packet2D, name: str) -> tuple[Scenario, str]:
    """For a number of a packet in the plane: a scenario on that number's own axis, and what it is called there."""
    along_y = name in ("packet.y0", "packet.py", "packet.width_y")
    factor = Packet2D(packet.y0, px=packet.py, width_x=packet.width_y) if along_y else packet
    window = scenario.window and np.broadcast_to(scenario.window, (2, 2))[int(along_y)].tolist()
    own = "width" if "width" in name else "x0" if name.endswith("0") else "p0"
    on_line = Scenario(scenario.potential, first_packet(factor), scenario.t_final, window=window)
    return on_line, f"packet.{own}"


def default_range(scenario: Scenario, name: str) -> tuple[float, float]:
    """A slider range about the present value of a number with this full name."""
    if isinstance(scenario.packet, Packet2D) and name.startswith("packet."):
        return default_range(*_along_line(scenario, scenario.packet, name))
    packet, value, quantum = first_packet(scenario.packet), scenario[name], quantum_of(scenario)
    if name.startswith("potential.") and (ends := _of_pulse(scenario, name.partition(".")[2])):
        return ends
    match name:
        case "basis_size":
            return 1, 48 if isinstance(scenario.packet, Packet2D) else 128
        case "magnetic_field":
            value, span = 0, max(2 * abs(value), 1 / packet.width**2)
        case "level" | "taylor_order":
            return (0, 10) if name == "level" else (2, 12)
        case "coordinate.l":
            return 0, max(10, 2 * value)
        case "tolerance":
            return 1e-4, 0.1
        case "temperature":
            return 0, rounded(max(2 * value, 2 * quantum / scenario.units.boltzmann))
        case "t_final" | "mass" | "packet.width":
            value = for_x_and_y(value)[0]
            return rounded(value / (20 if name == "t_final" else 4)), rounded(4 * value)
        case "packet.x0" if scenario.window:  # which must hold the start
            span, (low, high) = 8 * packet.width, scenario.window
            ends = max(value - span, (value + low) / 2), min(value + span, (value + high) / 2)
            return rounded(ends[0], ends[1] - ends[0]), rounded(ends[1], ends[1] - ends[0])
        case "packet.x0" | "shift" if period := period_of(scenario.coordinate):
            return -rounded(period / 2), rounded(period / 2)
        case "packet.x0" if scenario.coordinate:  # a radius
            return rounded(max(value - 8 * packet.width, value / 4)), rounded(value + 8 * packet.width)
        case "packet.x0" | "shift":
            span = 8 * packet.width
        case "packet.p0":
            span = max(abs(value), 3 / packet.width)
        case _ if name.partition(".")[2] in ("x_m", "x_ref", "center"):
            span = 8 * packet.width
        case _ if value:
            ends = rounded(value / 10), rounded(3 * value)
            return min(ends), max(ends)
        case _:
            span = 1.0
    return rounded(value - span, span), rounded(value + span, span)
