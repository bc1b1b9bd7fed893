"""Systems of units. Momentum is always in ħ per length."""

from dataclasses import dataclass

from scipy import constants

from . import checks

_HARTREE = constants.value("Hartree energy")

# Name: (size in SI, symbol).
UNITS = {
    "length": {
        "angstrom": (constants.angstrom, "Å"),
        "bohr": (constants.value("Bohr radius"), "bohr"),
        "pm": (1e-12, "pm"),
        "nm": (1e-9, "nm"),
        "um": (1e-6, "µm"),
    },
    "energy": {
        "eV": (constants.eV, "eV"),
        "meV": (1e-3 * constants.eV, "meV"),
        "neV": (1e-9 * constants.eV, "neV"),
        "hartree": (_HARTREE, "hartree"),
        "rydberg": (_HARTREE / 2, "Ry"),
        "cm-1": (100 * constants.h * constants.c, "cm⁻¹"),
        "kJ/mol": (1e3 / constants.N_A, "kJ/mol"),
        "kcal/mol": (1e3 * constants.calorie / constants.N_A, "kcal/mol"),
        "K": (constants.k, "K"),
    },
    "time": {
        "fs": (1e-15, "fs"),
        "ps": (1e-12, "ps"),
        "ns": (1e-9, "ns"),
        "us": (1e-6, "µs"),
        "ms": (1e-3, "ms"),
        "au": (constants.hbar / _HARTREE, "a.u."),
    },
    "mass": {"amu": (constants.atomic_mass, "amu"), "me": (constants.m_e, "mₑ")},
}

_CHARGE_TIMES_BOHR = constants.value("atomic unit of electric dipole mom.")
DEBYE = 1e-21 / constants.c
#: Those in which a table may be given.
TABLE_UNITS = UNITS | {
    "time": UNITS["time"] | {"s": (1.0, "s"), "as": (1e-18, "as")},
    "dipole": {"debye": (DEBYE, "D"), "au": (_CHARGE_TIMES_BOHR, "e a₀")},
    "field": {
        **{name: (size, name) for name, size in {"V/m": 1.0, "V/cm": 1e2, "kV/cm": 1e5, "MV/m": 1e6}.items()},
        **{name: (size, name) for name, size in {"MV/cm": 1e8, "GV/m": 1e9, "V/nm": 1e9}.items()},
        "V/angstrom": (1e10, "V/Å"),
        "au": (_HARTREE / _CHARGE_TIMES_BOHR, "a.u."),
    },
}


@dataclass(frozen=True)
class Units:
    """The units of every input and output of a run. Momentum is in ħ per length.

    Parameters
    ----------
    length
        "angstrom", "bohr", "pm", "nm" or "um".
    energy
        "eV", "meV", "neV", "hartree", "rydberg", "cm-1", "kJ/mol", "kcal/mol" or "K".
    time
        "fs", "ps", "ns", "us", "ms" or "au".
    mass
        "amu", or "me" for the electron's mass.

    Examples
    --------
    >>> round(Units(energy="cm-1", time="ps").hbar, 4)
    5.3088
    """

    length: str = "angstrom"
    energy: str = "eV"
    time: str = "fs"
    mass: str = "amu"

    def __post_init__(self) -> None:
        if any(getattr(self, quantity) != "scaled" for quantity in UNITS):
            for quantity, known in UNITS.items():
                checks.choice(quantity, getattr(self, quantity), known)

    @property
    def hbar(self) -> float:
        """ħ, in energy × time."""
        return 1.0 if self == SCALED else constants.hbar / (size_of("energy", self) * size_of("time", self))

    @property
    def boltzmann(self) -> float:
        """Boltzmann's constant, in energy per kelvin."""
        return 1.0 if self == SCALED else constants.k / size_of("energy", self)

    def kinetic(self, mass: float) -> float:
        """ħ²/m in energy × length², so that the kinetic energy is ``kinetic(mass) * p**2 / 2``.

        Parameters
        ----------
        mass
            In the unit of mass.
        """
        if self == SCALED:
            return 1 / mass
        unit = size_of("mass", self) * size_of("energy", self) * size_of("length", self) ** 2
        return constants.hbar**2 / unit / mass

    def symbol(self, quantity: str) -> str:
        """A unit as axes show it, such as "Å". In scaled units it is empty.

        Parameters
        ----------
        quantity
            "length", "energy", "time", "mass", "momentum", "density" or "temperature".
        """
        if self == SCALED:
            return ""
        length = UNITS["length"][self.length][1]
        derived = {"momentum": f"ħ/{length}", "density": f"1/{length}", "temperature": "K"}
        return derived.get(quantity) or UNITS[quantity][getattr(self, quantity)][1]


#: ħ and Boltzmann's constant are 1, and nothing has a dimension.
SCALED = Units("scaled", "scaled", "scaled", "scaled")
ATOMIC = Units("bohr", "hartree", "au", "me")
MOLECULAR = Units()


def suffix(quantity: str, units: Units) -> str:
    """What follows a number in a sentence: " fs", or in scaled units nothing."""
    return f" {units.symbol(quantity)}".rstrip()


def labelled(name: str, quantity: str, units: Units) -> str:
    """A heading such as "x (Å)". In scaled units, or with no quantity, it is the name alone."""
    return f"{name} ({units.symbol(quantity)})" if quantity and units != SCALED else name


def size_of(quantity: str, units: Units) -> float:
    """The unit of a length, an energy, a time or a mass, in SI units."""
    return float(UNITS[quantity][getattr(units, quantity)][0])
