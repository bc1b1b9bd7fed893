"""Examples on a ring and on a radius."""

import math

from ..base.units import ATOMIC
from ..scenarios.scenario import Scenario
from ..system.coordinates import Radial, Ring
from ..system.formula import Formula
from ..system.packet import Packet

ROUND = {
    "ring": Scenario(
        Formula("V (1 − cos(x))", V=0),
        Packet(x0=0, p0=4, width=0.3),
        t_final=4 * math.pi,
        method="grid",
        coordinate=Ring(),
        ranges={"V": (0, 20), "p0": (-10, 10), "width": (0.1, 1.5), "t_final": (0.2, 30)},
        title="Particle on a ring",
        note="The packet spreads until it overtakes its own tail. Its momenta are whole numbers, so it is whole "
        "again on the far side at t = 2π, and home at 4π.",
    ),
    "pendulum": Scenario(
        Formula("g (1 + cos(x))", g=50),
        Packet(x0=0, width=0.266),
        t_final=2 * math.pi,
        method="grid",
        coordinate=Ring(),
        ranges={"g": (5, 100), "p0": (-10, 10), "width": (0.1, 0.6), "t_final": (0.2, 15)},
        title="Pendulum upside down",
        note="Balanced at the top, it falls both ways at once. The two halves meet at the bottom, x = ±π, "
        "where they make fringes, and climb back up.",
    ),
    "hydrogen": Scenario(
        Formula("−Z/r", Z=1),
        Packet(x0=190, width=20),
        t_final=6300,
        method="grid",
        units=ATOMIC,
        coordinate=Radial(1),
        ranges={
            "Z": (0.5, 2),
            "x0": (100, 300),
            "p0": (-0.08, 0.08),
            "width": (8, 25),
            "t_final": (500, 45000),
        },
        title="Rydberg packet in hydrogen",
        note="An electron near n = 10 falls to the nucleus, and is back after Kepler's period, 2πn³. Raise the final "
        "time: it spreads over its orbit, and is nearly whole again at t = 21,500.",
    ),
}
