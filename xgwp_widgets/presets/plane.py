"""Examples in the plane."""

import math

from ..base.units import ATOMIC
from ..scenarios.scenario import Scenario
from ..system.coupled import Coupled
from ..system.formula import Formula
from ..system.packet import Packet2D

# The fit of NOCl's first excited singlet surface in J. Chem. Phys. 97, 3199 (1992), with the angle held at 127.4°.
# A row holds the coefficients of one power of the NO bond's stretch, by the powers of Cl's Morse coordinate.
_NOCL_FIT = (
    (0.0384816, 0.00834237, 0.00161625, -0.0010101, -0.0003689),
    (-0.0558666, 0.0582169, 0.052285, 0.0212609, 0.00334178),
    (-0.163186, -0.0290674, 0.121228, 0.107233, 0.0232767),
    (0.0838975, -0.182047, -0.227493, -0.13635, -0.0262554),
)
_STRETCH, _FALL = "(y − 2.136)", "exp(−1.5 (x − 4.315))"


def _polynomial(coefficients: list[object], name: str) -> str:
    first, *rest = coefficients
    return f"({first} + {name} {_polynomial(rest, name)})" if rest else f"({first})"


_NOCL = Formula(
    f"{_STRETCH}² {_polynomial([0.6816, -0.9123, 0.4115], _STRETCH)} + {_FALL} "
    + _polynomial([_polynomial(list(row), f"(1 − {_FALL})") for row in _NOCL_FIT], _STRETCH)
)
_BOND_X, _BOND_Y = (f"(1 − exp(−β ({name} − 60)))" for name in "xy")

PLANE = {
    "double_slit": Scenario(
        Formula("V exp(−(x/0.7)²) (1 − exp(−((y − d/2)/a)⁴) − exp(−((y + d/2)/a)⁴))", V=20, d=4, a=0.9),
        Packet2D(x0=-4.5, px=3.5, width_x=1, width_y=2),
        t_final=3.2,
        method="grid",
        window=((-9, 10), (-8, 8)),
        ranges={"V": (10, 40), "d": (2.5, 6), "a": (0.6, 1.3), "px": (2.5, 4.5), "t_final": (0.5, 5)},
        title="Double slit",
        note="One particle goes through both slits, and the two waves make fringes. Move the slits closer, and the "
        "fringes move apart.",
    ),
    "billiard": Scenario(
        Formula("V/(1 + exp(4 (R − √(max(|x| − L, 0)² + y²))))", V=40, R=5, L=4),
        Packet2D(x0=-3, y0=0, px=2.5, py=1.5, width_x=0.9, width_y=0.9),
        t_final=8,
        method="grid",
        ranges={"L": (2, 6), "y0": (-1, 1), "px": (-3, 3), "py": (-3, 3), "t_final": (1, 20)},
        title="Stadium billiard",
        note="The packet flies like a ball at first. The walls fold it over itself, and it breaks into speckle. "
        "By t = 20 that fills the table.",
    ),
    "magnetic": Scenario(
        Formula("−E x", E=0),
        Packet2D(x0=4, py=-2, width_x=1, width_y=1),
        t_final=4 * math.pi,
        basis_size=1,
        magnetic_field=1,
        ranges={"magnetic_field": (0, 2), "E": (-0.5, 0.5), "py": (-4, 2), "t_final": (1, 30)},
        title="In a magnetic field",
        note="The packet circles once in 2π/B, and at B = 1 it keeps its width. Add a force along x, and it drifts "
        "along y. One state is exact.",
    ),
    "two_mode": Scenario(
        Formula("x²/2 + ω² y²/2 + c x y", omega=1, c=0.2),
        Packet2D(x0=4, width_x=0.4, width_y=2**-0.5),
        t_final=31,
        basis_size=1,
        ranges={"c": (0, 0.45), "omega": (0.7, 2), "x0": (0, 6), "t_final": (1, 60)},
        title="Two coupled oscillators",
        note="The swing passes from x to y and back, and takes its squeezing along. One state is exact in any "
        "harmonic well.",
    ),
    "henon_heiles": Scenario(
        Formula("(x² + y²)/2 + λ (x² y − y³/3) + λ² (x² + y²)²/16", lambda_=0.111803),
        Packet2D(x0=2, y0=2),
        t_final=20,
        method="grid",
        ranges={"lambda": (0, 0.13), "x0": (-3, 3), "y0": (-3, 3), "t_final": (1, 60)},
        title="Hénon–Heiles well",
        note="A well with three soft sides. After a few swings the packet is no longer a Gaussian, and x and y are "
        "entangled.",
    ),
    "collision": Scenario(
        Formula("V exp(−((x − y)/a)²)", V=4, a=1),
        Packet2D(x0=-5, y0=5, px=2, py=-2, width_x=1.2, width_y=1.2),
        t_final=5,
        method="grid",
        ranges={"V": (0, 12), "a": (0.6, 2), "px": (0, 3), "py": (-3, 0), "t_final": (1, 7)},
        title="Two particles collide",
        note="x and y are two particles on one line. They may bounce or pass, and do both. The purity falls to about "
        "a half: they are entangled.",
    ),
    "two_morse": Scenario(
        Formula(f"D ({_BOND_X}² + {_BOND_Y}² + c {_BOND_X} {_BOND_Y})", D=10, beta=0.02, c=0.3),
        Packet2D(x0=19.5, y0=22),
        t_final=70,
        basis_size=24,
        ranges={
            "c": (0, 0.4),
            "D": (7, 12),
            "beta": (0.019, 0.03),
            "x0": (12, 21),
            "y0": (12, 23),
            "t_final": (5, 75),
        },
        title="Two Morse bonds",
        note="The paper's example twice over, and coupled. Both bonds break, and a few hundred moving states follow "
        "a packet that grows twentyfold.",
    ),
    "nocl": Scenario(
        _NOCL,
        Packet2D(x0=4.315, y0=2.155, width_x=0.08, width_y=0.067),
        t_final=1650,
        method="grid",
        mass=(29446.7, 13610.9),
        units=ATOMIC,
        ranges={
            "x0": (4.2, 4.6),
            "y0": (2.05, 2.3),
            "px": (-10, 10),
            "py": (-10, 10),
            "t_final": (200, 2500),
        },
        title="NOCl falls apart",
        note="Light has lifted the molecule to a surface on which Cl slides away along x, by over a bohr in 40 fs. "
        "The NO bond, y, is left vibrating.",
    ),
    "conical": Scenario(
        Coupled(
            {"one": Formula("(x² + y²)/2 + k x", k=2), "two": Formula("(x² + y²)/2 − k x", k=2)},
            {("one", "two"): Formula("c y", c=1)},
        ),
        Packet2D(x0=3),
        t_final=5,
        method="grid",
        ranges={"k": (0.5, 3), "c": (0, 2), "x0": (1, 4), "y0": (-3, 3), "t_final": (0.5, 10)},
        title="Conical intersection",
        note="The two surfaces touch at the origin. Passing that point, most of the packet drops from the upper to "
        "the lower. From y₀ = 0, the part that turns from “one” to “two” has a node at y = 0.",
    ),
}
