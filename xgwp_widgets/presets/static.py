"""Examples on one curve that is constant in time."""

import math

from ..base.units import ATOMIC, MOLECULAR, Units
from ..scenarios.scenario import Scenario
from ..system.curves import Exponential, Harmonic, LennardJones, Morse
from ..system.formula import Formula
from ..system.packet import Packet
from ..system.potential import Polynomial

_MORSE = Scenario(
    Morse(D=10, beta=0.02, x_m=60),
    Packet(x0=19.5),
    t_final=70,
    ranges={
        "D": (1, 30),
        "beta": (0.005, 0.06),
        "x_m": (30, 90),
        "x0": (0, 100),
        "p0": (-5, 5),
        "t_final": (1, 200),
    },
    title="A bond breaks: the Morse well",
    note="The packet slides off the steep wall, escapes from the well and grows 17 times wider. XGWP, a fast "
    "approximation, follows it as a sum of oscillator states that travel along.",
)

NAI = Scenario(
    Exponential(A=0.813, beta=4.08, x_ref=2.67),
    Packet(x0=2.67, width=0.056),
    t_final=100,
    basis_size=6,
    mass=22.98976928 * 126.904473 / (22.98976928 + 126.904473),
    units=MOLECULAR,
    well=Formula(
        "(A + (B/R)^8) exp(-R/rho) - q/R - q (a1 + a2)/(2 R^4) - C/R^6 - 2 q a1 a2/R^7 + dE",
        A=2760,
        B=2.398,
        C=11.3,
        rho=0.3489,
        a1=0.408,
        a2=6.431,
        dE=2.075,
        q=14.399645,
    ),
    near=2.7,
    start="packet",
    temperature=300,
    boundary=(7.009, "the crossing with the ionic curve near 7 Å, where one curve no longer describes NaI"),
    ranges={
        "A": (0.1, 2),
        "beta": (1, 8),
        "x0": (2.4, 3.2),
        "p0": (-40, 40),
        "t_final": (5, 250),
        "temperature": (0, 1000),
    },
    title="NaI falling apart",
    note="Light has lifted the molecule from its well (dashed) to a curve on which the atoms repel. Six states are enough to follow them.",
)

# Huber and Herzberg's constants: reduced mass in amu, Tₑ, ωₑ and ωₑxₑ in cm⁻¹, and Rₑ in Å.
_DIATOMICS = {
    "h2": ("H₂", 0.50391261, 0, 4401.213, 121.336, 0.74144),
    "hcl": ("HCl", 0.97959272, 0, 2990.9463, 52.8186, 1.274552),
    "co": ("CO", 6.85620871, 0, 2169.81358, 13.28831, 1.128323),
    "i2": ("I₂", 63.4522378, 0, 214.502, 0.6147, 2.6663),
    "i2_b": ("I₂ B", 63.4522378, 15769.01, 125.697, 0.7642, 3.0247),
}
_SPECTROSCOPIC = Units(energy="cm-1")
_LEVELS_KEPT = "The curve fits the molecule's low levels, not its true depth."


def _diatomic(key: str, periods: float = 1.0, stretch: float = 2.0) -> Scenario:
    """The ground state's Gaussian, pulled out by ``stretch`` widths."""
    name, mass, term, omega, anharmonicity, bond = _DIATOMICS[key]
    kinetic = _SPECTROSCOPIC.kinetic(mass)
    curve = Morse(omega**2 / (4 * anharmonicity), math.sqrt(2 * anharmonicity / kinetic), bond)
    width = math.sqrt(kinetic / (2 * omega))
    return Scenario(
        curve + term if term else curve,
        Packet(round(bond + stretch * width, 3), width=round(width, 4)),
        t_final=round(periods * 2 * math.pi * _SPECTROSCOPIC.hbar / omega, 1),
        basis_size=48,
        mass=mass,
        units=_SPECTROSCOPIC,
        start="packet",
        temperature=300,
        title=f"{name} vibrating",
        note=f"A stretched bond is let go. The steep inner wall bends the packet, so XGWP needs more states there. {_LEVELS_KEPT}",
    )


_ARGON_DEPTH, _ARGON_SIGMA = 119.8, 3.405  # K and Å
_INCOMING = {"x0": (-25, -10), "p0": (0.8, 4), "width": (0.7, 2.5), "t_final": (1, 40)}
_ECKART_HBAR = 0.1530417681822**2

STATIC = {
    "morse": _MORSE,
    "morse_excited": _MORSE.replace(
        amplitudes=[0, 1],
        basis_size=24,
        title="The Morse well, from two humps",
        note="In a parabola the two humps would stay equal. This well is lopsided, and makes one of them taller.",
    ),
    "nai": NAI,
    "free": Scenario(
        Polynomial([0]),
        Packet(p0=1),
        t_final=10,
        basis_size=8,
        ranges={"p0": (-3, 3), "width": (0.2, 3), "t_final": (0.5, 30)},
        title="Free packet",
        note="A Gaussian stays Gaussian. The narrower it starts, the faster it spreads.",
    ),
    "squeezed": Scenario(
        Harmonic(k=1),
        Packet(x0=3, width=0.35),
        t_final=10,
        basis_size=8,
        ranges={"k": (-1, 4), "x0": (-5, 5), "p0": (-5, 5), "width": (0.2, 2), "t_final": (0.5, 30)},
        title="Squeezed oscillator",
        note="The packet stays a Gaussian, and its width breathes twice in each swing. At a width of 0.707 the breathing stops.",
    ),
    "argon": Scenario(
        LennardJones(C1=4 * _ARGON_DEPTH * _ARGON_SIGMA**12, C2=4 * _ARGON_DEPTH * _ARGON_SIGMA**6),
        Packet(x0=4.2, p0=-30, width=0.08),
        t_final=0.4,
        basis_size=48,
        method="grid",
        mass=19.98119,
        units=Units(energy="K", time="ps"),
        ranges={"x0": (3.2, 6), "p0": (-60, 0), "t_final": (0.02, 1.5)},
        title="Argon atoms colliding (Lennard-Jones)",
        note="The packet folds back on itself at the wall, and fringes appear. Switch to XGWP to see it struggle.",
    ),
    "mirror": Scenario(
        Exponential(A=5, beta=8),
        Packet(x0=0.5, p0=-60, width=0.04),
        t_final=14,
        basis_size=48,
        mass=86.909,
        units=Units("um", "neV", "us", "amu"),
        ranges={"A": (1, 20), "beta": (2, 16), "x0": (0.1, 1), "p0": (-120, 0), "t_final": (1, 40)},
        title="Atom mirror",
        note="A cold rubidium atom slows down in a wall of light, and comes back skewed.",
    ),
    "h2": _diatomic("h2").replace(basis_size=96),
    **{key: _diatomic(key) for key in ("hcl", "co", "i2")},
    "i2_b": _diatomic("i2_b").replace(
        packet=_diatomic("i2", stretch=0).packet,
        t_final=100,
        start="level",
        well=_diatomic("i2").potential,
        ranges={"t_final": (5, 1500), "temperature": (0, 600), "level": (0, 8), "c0": (15000, 17000)},
        title="I₂ X → B",
        note=f"Light lifts iodine from its lowest curve X (dashed) to the curve B, where it swings. Try the level v = 1. {_LEVELS_KEPT}",
    ),
    "oh": Scenario(
        Morse(D=0.1994, beta=1.189, x_m=1.821),
        Packet(x0=1.55, width=0.127),
        t_final=150,
        basis_size=48,
        mass=1728.539,
        units=ATOMIC,
        title="OH in atomic units",
        note="A compressed bond springs out, and leans as it climbs the soft side of the well.",
    ),
    "revival": Scenario(
        Morse(D=12.5, beta=0.2, x_m=0),
        Packet(x0=3),
        t_final=round(2 * math.pi / 0.2**2, 2),
        method="grid",
        tolerance=5e-3,
        ranges={"D": (8, 30), "beta": (0.12, 0.3), "x0": (-2, 5), "t_final": (5, 200)},
        title="Revival in a Morse well",
        note="The packet spreads round its orbit, splits in two at half time, and is whole again at t = 2π/β².",
    ),
    "double_well": Scenario(
        Formula("h (x²/a² − 1)²", h=1.5, a=1.7),
        Packet(x0=-1.5, width=0.55),
        t_final=60,
        method="grid",
        tolerance=1e-3,
        ranges={"h": (0.5, 3), "a": (1, 2.5), "x0": (-3, 3), "t_final": (2, 150)},
        title="Tunnelling in a double well",
        note="The classical path never leaves the left well, but the packet does.",
    ),
    "eckart": Scenario(
        Formula("H / cosh²(b x)", H=0.038008 / _ECKART_HBAR, b=1.05836),
        Packet(-7.5589045, 0.2478855 / _ECKART_HBAR, 3.5355339 * math.sqrt(_ECKART_HBAR / 2)),
        t_final=70,
        method="grid",
        mass=1 / _ECKART_HBAR,
        ranges={"H": (0.5, 3), "p0": (6, 15), "t_final": (5, 100)},
        title="Splitting at an Eckart barrier",
        note="The classical path turns back, yet 19% passes. Little of that tunnels: classical particles with "
        "the packet's spread of energies would pass 18%.",
    ),
    "barrier": Scenario(
        Formula("V (|x| < a/2)", V=3, a=1),
        Packet(x0=-15, p0=2, width=2),
        t_final=16,
        method="grid",
        ranges=_INCOMING | {"V": (-5, 8), "a": (0.1, 4)},
        title="Tunnelling through a square barrier",
        note="21% gets through, though only 4% of the packet has the energy to go over the top.",
    ),
    "step": Scenario(
        Formula("V (x > 0)", V=1.5),
        Packet(x0=-15, p0=2, width=2),
        t_final=16,
        method="grid",
        ranges=_INCOMING | {"V": (-5, 5)},
        title="A step",
        note="Most of the packet has the energy to climb the step, yet some of that turns back. Try a step down.",
    ),
    "double_barrier": Scenario(
        Formula("V (d/2 < |x| < d/2 + a)", V=4, a=0.5, d=0.8),
        Packet(x0=-26, p0=2, width=4),
        t_final=25,
        method="grid",
        ranges={
            "V": (0, 6),
            "a": (0.1, 1.5),
            "d": (0.2, 4),
            "x0": (-45, -25),
            "p0": (0.8, 3),
            "t_final": (2, 60),
        },
        title="Resonance in a double barrier",
        note="Two barriers pass 76%, where one alone would pass 42%. Change p₀ or the gap d to spoil the resonance.",
    ),
    "box": Scenario(
        Formula("0 if 0 < x < L else inf", L=1),
        Packet(x0=0.4, p0=20, width=0.05),
        t_final=4 / math.pi,
        method="grid",
        ranges={
            "L": (0.7, 2),
            "x0": (0.2, 0.6),
            "p0": (-60, 60),
            "width": (0.02, 0.08),
            "t_final": (0.01, 2),
        },
        title="Particle in a box",
        note="The packet soon fills the box. It is back as its mirror image at t = 2L²/π, and whole at twice that.",
    ),
    "beats": Scenario(
        Formula("0 if 0 < x < L else inf", L=1),
        Packet(),
        t_final=8 / (3 * math.pi),
        method="grid",
        superposition=(1, 1),
        ranges={"L": (0.5, 2), "shift": (-0.1, 0.1), "p0": (-20, 20), "t_final": (0.05, 3)},
        title="Two levels of a box beating",
        note="Each level alone stands still. Together they slosh from side to side, once in the time 2π/(E₁ − E₀). "
        "Change the size and phase of c₁, or add a third level.",
    ),
    "bouncer": Scenario(
        Formula("g x if x > 0 else inf", g=1),
        Packet(x0=10, width=1),
        t_final=40,
        method="grid",
        ranges={"g": (0.3, 3), "x0": (5, 20), "p0": (-4, 4), "width": (0.4, 1.5), "t_final": (2, 300)},
        title="Bouncing ball",
        note="Fringes form at each bounce, and after a few the packet has spread over its whole flight.",
    ),
    "bloch": Scenario(
        Formula("−V cos(2π x) − F x", V=4, F=0.6),
        Packet(width=1.5),
        t_final=21,
        method="grid",
        window=(-math.inf, 14),
        ranges={"V": (1, 10), "F": (0.3, 1.5), "x0": (-4, 4), "p0": (-3.2, 3.2), "t_final": (1, 40)},
        title="Bloch oscillation in a tilted lattice",
        note="A steady force pushes the packet five wells downhill, but the lattice reflects it, and it is home "
        "again every 2π/F. With a lower V, more of it breaks away at each turn.",
    ),
    "ammonia": Scenario(
        Formula("h (x²/a² − 1)²", h=1776.2, a=0.38),
        Packet(x0=-0.36, width=0.085),
        t_final=7.6726,
        method="grid",
        mass=2.487,
        units=Units(energy="cm-1", time="ps"),
        ranges={"h": (800, 2500), "a": (0.3, 0.45), "x0": (-0.5, 0.5), "t_final": (0.1, 30)},
        title="Ammonia turning inside out",
        note="The nitrogen tunnels through the plane of the hydrogens. The gap between the two lowest levels sets "
        "the time. This model's is 2.2 cm⁻¹, and the molecule's 0.79.",
    ),
}
