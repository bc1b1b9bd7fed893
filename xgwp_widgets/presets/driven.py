"""Examples on one curve that changes with time."""

from ..base.units import MOLECULAR
from ..scenarios.scenario import Scenario
from ..system.curves import Morse
from ..system.formula import Formula
from ..system.packet import Packet
from ..system.pulses import Laser

# M. V. Korolkov, G. K. Paramonov and B. Schmidt, J. Chem. Phys. 105, 1862 (1996). The dipole is in debye.
_OH = Morse(D=5.425951, beta=2.246884, x_m=0.9636317)
_OH_DIPOLE = Formula("mu r exp(−r/r_d)", mu=7.85, r_d=0.6)
_OH_PULSE = Laser(
    wavelength=2920.4, intensity=1.43222e14, duration=364.0567, center=500, phase=2.056, shape="sin2"
)

DRIVEN = {
    "forced": Scenario(
        Formula("x²/2 − F x sin(ω t)", F=0.3, omega=1),
        Packet(),
        t_final=25,
        basis_size=8,
        ranges={"F": (0, 1), "omega": (0.2, 2), "x0": (-4, 4), "p0": (-4, 4), "t_final": (2, 60)},
        title="Forced oscillator",
        note="On resonance the packet climbs the ladder of levels and never changes shape. Detune ω to see beats.",
    ),
    "paul_trap": Scenario(
        Formula("(a − 2 q cos(2 t)) x²/2", a=0, q=0.4),
        Packet(x0=1, width=1),
        t_final=20,
        basis_size=8,
        ranges={
            "a": (-0.3, 0.6),
            "q": (0, 1),
            "x0": (-4, 4),
            "p0": (-2, 2),
            "width": (0.3, 3),
            "t_final": (2, 60),
        },
        title="Paul trap",
        note="A well and a hill in turn still hold the ion. Above q = 0.908 they throw it out.",
    ),
    "quench": Scenario(
        Formula("(1 if t < t_q else ω²) x²/2", t_q=1.3, omega=2),
        Packet(),
        t_final=5,
        basis_size=8,
        ranges={"t_q": (0, 5), "omega": (0.2, 4), "x0": (-3, 3), "p0": (-3, 3), "t_final": (1, 20)},
        title="Sudden squeeze of a trap",
        note="The trap stiffens at once, and the packet starts to breathe. Only even levels fill: it is squeezed.",
    ),
    "transport": Scenario(
        Formula("(x − d sin²(π min(t/T, 1)/2))²/2 + c (x − d sin²(π min(t/T, 1)/2))⁴", d=6, T=8, c=0.01),
        Packet(),
        t_final=14,
        basis_size=32,
        ranges={"d": (0, 12), "T": (3, 14), "c": (0, 0.05), "x0": (-2, 2), "p0": (-2, 2), "t_final": (2, 30)},
        title="Carrying an atom in a trap",
        note="The trap moves by d in the time T, and leaves the atom sloshing. Near T = 3π it arrives almost at rest.",
    ),
    "oh_laser": Scenario(
        _OH - _OH_DIPOLE * _OH_PULSE,
        Packet(x0=0.98, width=0.068),
        t_final=1000,
        method="grid",
        mass=0.948086,
        units=MOLECULAR,
        start="level",
        window=(0, 3),
        ranges={
            "wavelength": (2800, 3050),
            "intensity": (0, 2.5e14),
            "duration": (50, 400),
            "t_final": (100, 1200),
        },
        title="OH climbing its ladder in a laser pulse",
        note="Five photons take 99.9% of the molecules from v = 0 to v = 5. Change the wavelength by 10 nm to spoil it.",
    ),
}
