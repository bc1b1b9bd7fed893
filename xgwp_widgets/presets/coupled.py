"""Examples on coupled curves."""

import math
from typing import Any

from ..base.units import ATOMIC
from ..scenarios.scenario import Scenario
from ..system.coupled import Coupled
from ..system.formula import Formula
from ..system.packet import Packet
from ..system.pulses import Laser
from .static import NAI

# The coupling is that of V. Engel and H. Metiu, J. Chem. Phys. 90, 6116 (1989).
_NAI_CURVES = {"ionic": NAI.well, "covalent": NAI.potential}
_NAI_COUPLING = Formula("V exp(−b (R − R_c)²)", V=0.055, b=0.6931, R_c=6.93)
_NAI_PUMP = Laser(wavelength=310, intensity=1.22469e10, duration=50, center=150)
_NAI_RANGES = {"V": (0, 0.15), "x0": (2.5, 3), "p0": (-40, 40), "t_final": (100, 4000)}

_NAI_CROSSING = Scenario(
    Coupled(_NAI_CURVES, {("ionic", "covalent"): _NAI_COUPLING}),
    NAI.packet,
    t_final=3000,
    method="grid",
    mass=NAI.mass,
    units=NAI.units,
    start="packet",
    temperature=300,
    well=NAI.well,
    near=NAI.near,
    curve="covalent",
    window=(0, 40),
    ranges=_NAI_RANGES,
    title="NaI through its crossing",
    note="At 7 Å most of the packet turns ionic and is pulled back, while 3% flies apart as atoms.",
)


def _tully(
    curves: tuple[object, object], coupling: Formula, packet: Packet, t_final: float, **fields: Any
) -> Scenario:
    """J. C. Tully, J. Chem. Phys. 93, 1061 (1990)."""
    return Scenario(
        Coupled(dict(zip(("one", "two"), curves, strict=True)), {("one", "two"): coupling}),
        packet,
        t_final,
        method="grid",
        mass=2000,
        units=ATOMIC,
        ranges={"x0": (-20, -5), "p0": (5, 40), "width": (0.5, 2), "t_final": (200, 8000)},
        **fields,
    )


_RISE = "A sign(x) (1 − exp(−B |x|))"
_FLASH = "A exp(−(t − {})²/(2 s²))"
_FLASHES = {"A": math.sqrt(math.pi / 2), "s": 0.25}  # each has the area π/4

COUPLED = {
    "nai_crossing": _NAI_CROSSING,
    "nai_pump": _NAI_CROSSING.replace(
        potential=Coupled(_NAI_CURVES, {("ionic", "covalent"): _NAI_COUPLING - 3.1623 * _NAI_PUMP}),
        start="level",
        well=None,
        curve="ionic",
        window=(0, 14),
        ranges=_NAI_RANGES | {"wavelength": (290, 340), "intensity": (0, 2e11), "duration": (20, 70)},
        title="NaI pumped by a 50 fs pulse",
        note="The pulse excites 8%. That part rings with a period of 1225 fs, and leaks 3 to 5% at each pass.",
    ),
    "tully_1": _tully(
        (Formula(_RISE, A=0.01, B=1.6), Formula(f"−{_RISE}", A=0.01, B=1.6)),
        Formula("C exp(−D x²)", C=0.005, D=1),
        Packet(x0=-10, p0=20, width=1),
        2500,
        title="Tully I: one avoided crossing",
        note="Where the curves cross, 49% of the packet stays on its own and ends high, and the rest changes over. "
        "Press Adiabatic to see the gap that the coupling opens, which a slower packet jumps less.",
    ),
    "tully_2": _tully(
        (Formula("0"), Formula("E − A exp(−B x²)", E=0.05, A=0.1, B=0.28)),
        Formula("C exp(−D x²)", C=0.015, D=0.06),
        Packet(x0=-20, p0=30, width=1),
        3200,
        title="Tully II: two crossings",
        note="Two ways lead to the upper curve, and they interfere: 66% ends there, but only 29% at p₀ = 40.",
    ),
    "tully_3": _tully(
        (Formula("A", A=6e-4), Formula("−A", A=6e-4)),
        Formula("B (1 + sign(x) (1 − exp(−C |x|)))", B=0.1, C=0.9),
        Packet(x0=-20, p0=20, width=1),
        5000,
        curve="two",
        title="Tully III: a coupling that grows",
        note="The coupling pushes the curves apart (press Adiabatic). What lands on the upper one meets a hill and turns "
        "back. The other 60% speeds on.",
    ),
    "rabi": Scenario(
        Coupled(
            {"ground": Formula("x²/2"), "excited": Formula("(x − d)²/2 + Delta", d=0, Delta=1.5)},
            {("ground", "excited"): Formula("g", g=1)},
        ),
        Packet(),
        t_final=10,
        method="grid",
        ranges={
            "d": (-3, 3),
            "Delta": (-4, 4),
            "g": (0, 3),
            "x0": (-3, 3),
            "p0": (-3, 3),
            "t_final": (1, 30),
        },
        title="Rabi oscillations",
        note="Steady light couples the curves, and swaps up to 64% to and fro. Shift the upper curve by d to blur that.",
    ),
    "pump_probe": Scenario(
        Coupled(
            {
                "ground": Formula("x²/2"),
                "excited": Formula("(x − d)²/2 − 2", d=2),
                "final": Formula("x²/2 − E", E=8),
            },
            {
                ("ground", "excited"): Formula(_FLASH.format("2"), **_FLASHES),
                ("excited", "final"): Formula(_FLASH.format("2 − delay"), **_FLASHES, delay=math.pi),
            },
        ),
        Packet(),
        t_final=10,
        method="grid",
        ranges={"delay": (0, 7), "d": (0, 4), "E": (0, 12), "A": (0, 3), "s": (0.1, 0.6), "t_final": (2, 20)},
        title="Pump and probe",
        note="One flash of light starts a packet, and a second finds it at its outer turning point and lifts "
        "20%. Each curve is drawn lower by its photons' energy.",
    ),
}
