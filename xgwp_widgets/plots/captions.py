"""Labels and tooltips for a model's numbers."""

import re
from collections.abc import Collection

from ..base import checks
from ..base.units import SCALED, TABLE_UNITS, Units, labelled, suffix
from ..system.coordinates import Coordinate, Radial, Ring
from ..system.coupled import Coupled, parameters_by_entry
from ..system.dimensions import Dimension, dimension_of
from ..system.fields import Pulsed
from ..system.formula import Formula
from ..system.owners import owner_of
from ..system.plane import Mass
from ..system.potential import Polynomial, Potential, Product, weighted_terms
from ..system.sampled_pulse import SampledPulse
from .axis import RAISED
from .style import symbol

# Full name: label, quantity, and what it means.
_KNOWN = {
    "packet.x0": ("x₀", "length", "Where the packet starts"),
    "packet.p0": ("p₀", "momentum", "The momentum at the start"),
    "packet.width": ("Width", "length", "The starting spread, Δx"),
    "packet.y0": ("y₀", "length", "Where it starts along y"),
    "packet.px": ("px", "momentum", "The momentum along x"),
    "packet.py": ("py", "momentum", "The momentum along y"),
    "packet.width_x": ("Width in x", "length", "The starting spread, Δx"),
    "packet.width_y": ("Width in y", "length", "The starting spread, Δy"),
    "magnetic_field": ("B", "", "The magnetic field, times the charge"),
    "t_final": ("Final time", "time", "How long the packet moves"),
    "basis_size": ("Basis size", "", "How many states XGWP adds up"),
    "mass": ("Mass", "mass", "The mass of the particle, or the reduced mass of a molecule"),
    "level": ("Level v", "", "The starting level, counted from 0"),
    "temperature": ("T", "temperature", "The temperature (kT, in scaled units)"),
    "coordinate.l": ("l", "", "The angular momentum, in units of ħ"),
    "shift": ("Shift", "length", "How far the start is moved aside"),
    "tolerance": ("Tolerance", "", "The error to meet"),
    "taylor_order": ("Taylor order", "", "The highest power kept in the potential"),
}
# A parameter of a built-in curve: its unit, in terms of length and energy, and what it means.
_PARAMETERS = {
    "Morse.D": ("{E}", "The depth of the well"),
    "Morse.beta": ("1/{L}", "How steep and narrow the well is"),
    "Morse.x_m": ("{L}", "Where the bottom of the well is"),
    "Exponential.A": ("{E}", "The height of the wall at x_ref"),
    "Exponential.beta": ("1/{L}", "How steep the wall is"),
    "Exponential.x_ref": ("{L}", "The position at which the wall has height A"),
    "Harmonic.k": ("{E}/{L}²", "The spring constant. Below 0, the well is a hill"),
    "Harmonic.center": ("{L}", "Where the bottom of the well is"),
    "LennardJones.C1": ("{E} {L}¹²", "The strength of the repulsion"),
    "LennardJones.C2": ("{E} {L}⁶", "The strength of the attraction"),
    "Constant.V": ("{E}", "The constant value of this curve or coupling"),
    "Dipole.dipole": ("", "What the field is multiplied by: for a laser, the dipole moment in debye"),
    "Pulse.peak": ("", "The height of the pulse's envelope"),
    "Pulse.center": ("{T}", "The time at which the pulse is strongest"),
    "Pulse.fwhm": ("{T}", "The FWHM of the intensity"),
    "Pulse.frequency": ("rad/{T}", "The angular frequency of the pulse at its centre"),
    "Pulse.phase": ("rad", "The phase of the carrier wave at the pulse's centre"),
    "Pulse.chirp": ("rad/{T}²", "How fast the frequency rises"),
    "SampledPulse.scale": ("", "What the sampled field is multiplied by"),
    "SampledPulse.delay": ("{T}", "How much later the field comes than its samples say"),
    "Laser.wavelength": ("nm", "The wavelength of the light"),
    "Laser.intensity": ("W/cm²", "The peak intensity"),
    "Laser.duration": ("fs", "The FWHM of the intensity"),
    "Laser.center": ("fs", "The time at which the pulse is strongest"),
    "Laser.phase": ("rad", "The phase of the carrier wave at the pulse's centre"),
    "Laser.chirp": ("rad/fs²", "How fast the frequency rises"),
    "Polynomial.c0": ("{E}", "A constant added to the potential"),
    "Polynomial.c1": ("{E}/{L}", "The slope of the potential at x = 0"),
}
_LONGEST_FORMULA = 300
_SHORT = {"wavelength": "λ", "intensity": "I"}


def caption(name: str, units: Units, potential: Potential) -> str:
    """The label of the number with this full name, with its unit where that is known."""
    if name in _KNOWN:
        label, quantity, _ = _KNOWN[name]
        return labelled(label, quantity, units)
    symbols = {"E": units.symbol("energy"), "L": units.symbol("length"), "T": units.symbol("time")}
    unit = "" if units == SCALED else _parameter(name, potential)[0].format(**symbols)
    own = name.partition(".")[2]
    short = _SHORT.get(own) if unit in ("nm", "W/cm²") else None
    return (short or symbol(own)) + (f" ({unit})" if unit else "")


def meaning(name: str, potential: Potential) -> str:
    """What the number with this full name does, in plain words."""
    return _KNOWN[name][2] if name in _KNOWN else _parameter(name, potential)[1]


def _parameter(name: str, potential: Potential) -> tuple[str, str]:
    owner, own = owner_of(potential, name := name.partition(".")[2])
    unit, words = _PARAMETERS.get(
        f"{type(owner).__name__}.{own}", ("", f"The parameter {symbol(name)} of the potential")
    )
    if isinstance(owner, SampledPulse) and owner.time:
        unit = unit.format(T=TABLE_UNITS["time"][owner.time][1])
    if isinstance(owner, Formula) and (dimension := dimension_of(potential, name)):
        unit = _unit(dimension)
    return unit, words


def _unit(dimension: Dimension) -> str:
    """In the form of those in ``_PARAMETERS``."""
    above, below = (
        [
            base + str(abs(power)).translate(RAISED) * (abs(power) > 1)
            for base, power in zip(("{E}", "{L}", "{T}"), dimension, strict=True)
            if sign * power > 0
        ]
        for sign in (1, -1)
    )
    return "/".join([" ".join(above) or "1" * bool(below), *below])


_FORMULAS = {
    "Morse": "D (1 − exp(−β (x − xₘ)))²",
    "Exponential": "A exp(−β (x − x_ref))",
    "Harmonic": "k (x − center)²/2",
    "LennardJones": "C₁/x¹² − C₂/x⁶",
    "Tabulated": "a table",
    "Function": "a function",
    "Constant": "V",
    "Dipole": "dipole",
    "Centrifugal": "ħ² l(l + 1)/(2m r²)",
}


def formula_of(potential: Potential) -> str:
    """U in plain text."""
    if not isinstance(potential, Coupled):
        return "U = " + checks.clipped(_sum(potential), 120)
    entries = entries_of(potential).items()
    return ";  ".join(f"{checks.clipped(name, 24)}: {checks.clipped(_sum(own), 30)}" for name, own in entries)


def entries_of(system: Coupled) -> dict[str, Potential]:
    """Its curves and couplings, by their names on the screen."""
    return {**system.curves, **{"–".join(pair): coupling for pair, coupling in system.couplings.items()}}


def position_name(coordinate: Coordinate | None) -> str:
    return "r" if isinstance(coordinate, Radial) else "x"


def coordinate_in_words(coordinate: Coordinate | None, units: Units, with_l: bool = True) -> str:
    """To follow a potential. Nothing for a line."""
    if isinstance(coordinate, Ring):
        period = "2π" if coordinate == Ring() else f"{coordinate.period:.4g}{suffix('length', units)}"
        return f" on a ring of {period}"
    return " on a radius" + f" with l = {coordinate.l}" * with_l if coordinate else ""


def problem_in_words(potential: Potential, mass: Mass, units: Units, coordinate: Coordinate | None) -> str:
    """Without the numbers that have sliders."""
    return f"{formula_of(potential)}{_setting(mass, units, coordinate)}"


def _setting(mass: Mass, units: Units, coordinate: Coordinate | None) -> str:
    unbroken = f"m = {checks.in_figures(mass, 5)}{suffix('mass', units)}".replace(" ", "\N{NO-BREAK SPACE}")
    return f"{coordinate_in_words(coordinate, units, with_l=False)},  {unbroken}"


def formulas_of(
    potential: Potential, mass: Mass, units: Units, coordinate: Coordinate | None
) -> list[tuple[str, list[str]]]:
    """The same in whole, as the words for each curve and coupling, and the names of its parameters."""
    setting = _setting(mass, units, coordinate)
    if not isinstance(potential, Coupled):
        formula = checks.clipped(_sum(potential), _LONGEST_FORMULA)
        return [(f"U = {formula}{setting}", list(potential.parameters))]
    entries = {f"Curve {name}": curve for name, curve in potential.curves.items()} | {
        "Coupling" + " of {} and {}".format(*pair) * (len(potential.curves) > 2): coupling
        for pair, coupling in potential.couplings.items()
    }
    lines = (checks.clipped(f"{name}: {_sum(entry)}", _LONGEST_FORMULA) for name, entry in entries.items())
    return [(f"Coupled curves{setting}", []), *zip(lines, parameters_by_entry(potential), strict=True)]


def _sum(potential: Potential) -> str:
    text = ""
    for weight, term in weighted_terms(potential):
        text += " − " if weight < 0 else " + "
        text += ("" if abs(weight) == 1 else f"{abs(weight):g} × ") + _term(term, weight != 1)
    return text.removeprefix(" + ").strip()


def _factor(potential: Potential) -> str:
    return f"({text})" if " " in (text := _sum(potential)) else text


def _term(term: Potential, bracketed: bool) -> str:
    if isinstance(term, Pulsed):
        return f"{_factor(term.profile)} × field(t)" if term.profile else "field(t)"
    if isinstance(term, Product):
        return f"{_factor(term.first)} × {_factor(term.second)}"
    if isinstance(term, Formula):
        text = " ".join(re.sub(r"^[^<>=!]{1,30}=(?!=)", "", term.text).split())
    elif isinstance(term, Polynomial):
        powers = ["", " x", *(f" x^{k}" for k in range(2, len(term.coefficients)))]
        text = " + ".join(symbol(name) + power for name, power in zip(term.parameters, powers, strict=False))
    else:
        text = _FORMULAS.get(type(term).__name__, type(term).__name__)
    return f"({text})" if bracketed else text


def numbers_of(potential: Potential, without: Collection[str] = ()) -> str:
    numbers = (
        f"{symbol(name)} = {value:.4g}" for name, value in potential.parameters.items() if name not in without
    )
    return checks.clipped(", ".join(number.replace(" ", "\N{NO-BREAK SPACE}") for number in numbers), 400)
