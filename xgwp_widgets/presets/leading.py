"""The few settings that a screen leads with, and what the examples' own parameters stand for."""

from ..scenarios.names import coordinate_numbers
from ..scenarios.scenario import Scenario, name_in
from ..system.packet import Packet2D
from . import PRESETS

#: Controls that are no sliders.
AMPLITUDES, METHOD = "amplitudes", "method"
_MOST_PARAMETERS = 5

_BOND, _THROWN = "x0 t_final", "V a p0 width"
_LEADING = {
    "morse": "D beta x0 amplitudes",
    "morse_excited": "D beta x0 amplitudes",
    "nai": "A beta x0 t_final",
    "free": "p0 width t_final",
    "squeezed": "k x0 width",
    "argon": "x0 p0 t_final method",
    "mirror": "A beta p0 t_final",
    **dict.fromkeys(("h2", "hcl", "co", "i2", "oh"), _BOND),
    "i2_b": "level t_final",
    "revival": "beta x0 t_final",
    "double_well": "h a x0 t_final",
    "eckart": "H b p0",
    "barrier": _THROWN,
    "step": "V p0 width",
    "double_barrier": "V a d p0",
    "box": "L p0 width t_final",
    "beats": "L t_final",
    "bouncer": "g x0 t_final",
    "bloch": "V F t_final",
    "ammonia": "h a t_final",
    "ring": "V p0 width t_final",
    "pendulum": "g p0 width t_final",
    "hydrogen": "l x0 width t_final",
    "forced": "F omega t_final",
    "paul_trap": "a q t_final",
    "quench": "t_q omega t_final",
    "transport": "d T c",
    "oh_laser": "wavelength intensity duration",
    "nai_crossing": "V x0 t_final",
    "nai_pump": "wavelength intensity duration",
    "tully_1": "A B C p0",
    "tully_2": "E A C p0",
    "tully_3": "A B p0",
    "rabi": "d Delta g",
    "pump_probe": "d E delay",
    "double_slit": "d a px",
    "billiard": "L y0 px py",
    "two_morse": "c y0 t_final",
    "two_mode": "c omega x0 t_final",
    "henon_heiles": "lambda x0 t_final",
    "magnetic": "magnetic_field E py t_final",
    "collision": "V a px py",
    "nocl": "x0 y0 t_final",
    "conical": "k c y0 t_final",
}

_HEIGHT, _THICKNESS = "The height of the barrier", "The thickness of the barrier"
_TWO_WELLS = {"h": _HEIGHT, "a": "How far each well is from the middle"}
_BOX, _COUPLING = {"L": "The length of the box"}, "The strength of the coupling"
_SHIFT = "How far the excited curve is shifted"
_MEANINGS = {
    "double_well": _TWO_WELLS,
    "ammonia": _TWO_WELLS,
    "eckart": {"H": _HEIGHT, "b": "How thin the barrier is"},
    "barrier": {"V": _HEIGHT, "a": _THICKNESS},
    "step": {"V": "The height of the step"},
    "double_barrier": {
        "V": "The height of each barrier",
        "a": "Their thickness",
        "d": "The gap between them",
    },
    "box": _BOX,
    "beats": _BOX,
    "bouncer": {"g": "The strength of gravity"},
    "bloch": {"V": "The depth of the lattice", "F": "The steady force"},
    "ring": {"V": "The height of a hill on the ring"},
    "pendulum": {"g": "The strength of gravity"},
    "hydrogen": {"Z": "The charge of the nucleus"},
    "forced": {"F": "The strength of the force", "omega": "Its frequency. The well's own is 1"},
    "paul_trap": {"a": "The steady part of the trap", "q": "The oscillating part"},
    "quench": {"t_q": "The time of the change", "omega": "The trap's frequency after it"},
    "transport": {"d": "How far the trap moves", "T": "The time that it takes", "c": "How anharmonic it is"},
    "nai_crossing": {"V": _COUPLING},
    "tully_1": {"A": "How high the curves end", "B": "How steeply they cross", "C": _COUPLING},
    "tully_2": {"E": "How high the second curve ends", "A": "The depth of its well", "C": _COUPLING},
    "tully_3": {"A": "Half the gap between the curves", "B": _COUPLING},
    "double_slit": {
        "V": "The height of the wall",
        "d": "The distance between the slits",
        "a": "About half their width",
    },
    "billiard": {
        "V": "The height of the wall",
        "R": "The radius of the round ends",
        "L": "Half the straight part",
    },
    "two_morse": {
        "c": _COUPLING,
        "D": "The depth of each well",
        "beta": "How steep and narrow the wells are",
    },
    "two_mode": {"c": _COUPLING, "omega": "The frequency along y. That along x is 1"},
    "henon_heiles": {"lambda": "How anharmonic the well is"},
    "magnetic": {"E": "A steady force along x"},
    "collision": {"V": "How strongly the two repel", "a": "The range of that force"},
    "conical": {"k": "How far apart the two wells are", "c": _COUPLING},
    "rabi": {"d": _SHIFT, "Delta": "How far the light is off resonance", "g": "The strength of the light"},
    "pump_probe": {
        "d": _SHIFT,
        "E": "The energy that the probe brings",
        "delay": "The time from pump to probe",
    },
}


def _example(scenario: Scenario) -> str:
    """The name of the preset that this is, whatever its numbers, or else nothing."""
    for name, preset in PRESETS.items():
        if preset.title == scenario.title and _numbers(preset) == _numbers(scenario):
            return name
    return ""


def _numbers(scenario: Scenario) -> list[str]:
    return [f"potential.{name}" for name in scenario.potential.parameters] + coordinate_numbers(
        scenario.coordinate
    )


def leading(scenario: Scenario) -> list[str]:
    """By their full names. For a problem of one's own, the parameters that have a range count first."""
    if example := _example(scenario):
        return [
            name if name in (AMPLITUDES, METHOD) else name_in(scenario, name)
            for name in _LEADING[example].split()
        ]
    numbers = _numbers(scenario)
    numbers = list(dict.fromkeys([*(name for name in scenario.ranges if name in numbers), *numbers]))
    start = ("x0", "y0", "px", "py") if isinstance(scenario.packet, Packet2D) else ("x0", "p0")
    return [*numbers[:_MOST_PARAMETERS], *(f"packet.{name}" for name in start), "t_final"]


def own_meaning(scenario: Scenario, name: str) -> str:
    """What a parameter with this full name stands for in this example, if that has been put into words."""
    return _MEANINGS.get(_example(scenario), {}).get(name.removeprefix("potential."), "")
