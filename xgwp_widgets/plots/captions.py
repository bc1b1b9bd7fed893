"""Labels and tooltips for a model's numbers."""

import re

from ..base import checks
from ..base.units import SCALED, Units, labelled
from ..system.formula import Formula
from ..system.potential import Polynomial, Potential, terms, weighted_terms
from .style import symbol

# Full name: label, quantity, and what it means.
_KNOWN = {
    "packet.x0": ("x₀", "length", "Where the packet starts"),
    "packet.p0": ("p₀", "momentum", "The momentum that the packet starts with"),
    "packet.width": ("Width", "length", "The standard deviation of the starting Gaussian"),
    "t_final": ("Final time", "time", "How long the packet moves"),
    "basis_size": (
        "Basis size",
        "",
        "How many oscillator states move with the packet: more are slower and truer",
    ),
    "mass": ("Mass", "mass", "The mass of the particle, or the reduced mass of a molecule"),
    "level": ("Level v", "", "The vibrational level to start from, counted from 0"),
    "temperature": ("T", "temperature", "The temperature of the mixture of levels (kT, in scaled units)"),
    "shift": ("Shift", "length", "How far the levels are moved from their well at the start"),
    "tolerance": ("Tolerance", "", "The error to meet"),
    "taylor_order": ("Taylor order", "", "The highest power kept in the potential"),
}
# A parameter of a built-in curve: its unit, in terms of length and energy, and what it means.
_PARAMETERS = {
    "Morse.D": ("{E}", "The depth of the well"),
    "Morse.beta": ("1/{L}", "How steep and narrow the well is"),
    "Morse.x_m": ("{L}", "Where the bottom of the well is"),
    "Exponential.A": ("{E}", "The height of the wall at its reference position"),
    "Exponential.beta": ("1/{L}", "How steep the wall is"),
    "Exponential.x_ref": ("{L}", "The position at which the wall has height A"),
    "Harmonic.k": ("{E}/{L}²", "The spring constant: below zero, the well is a hill"),
    "Harmonic.center": ("{L}", "Where the bottom of the well is"),
    "LennardJones.C1": ("{E} {L}¹²", "The strength of the repulsion"),
    "LennardJones.C2": ("{E} {L}⁶", "The strength of the attraction"),
    "Polynomial.c0": ("{E}", "A constant added to the potential"),
    "Polynomial.c1": ("{E}/{L}", "The slope of the potential at x = 0"),
}


def caption(name: str, units: Units, potential: Potential) -> str:
    """The label of the number with this full name, with its unit where that is known."""
    if name in _KNOWN:
        label, quantity, _ = _KNOWN[name]
        return labelled(label, quantity, units)
    unit = (
        ""
        if units == SCALED
        else _parameter(name, potential)[0].format(E=units.symbol("energy"), L=units.symbol("length"))
    )
    return symbol(name.partition(".")[2]) + (f" ({unit})" if unit else "")


def meaning(name: str, potential: Potential) -> str:
    """What the number with this full name does, in plain words."""
    return _KNOWN[name][2] if name in _KNOWN else _parameter(name, potential)[1]


def _parameter(name: str, potential: Potential) -> tuple[str, str]:
    own = name.partition(".")[2]
    owner = next((term for term in terms(potential) if own in term.parameters), None)
    return _PARAMETERS.get(
        f"{type(owner).__name__}.{own}", ("", f"The parameter {symbol(own)} of the potential")
    )


_FORMULAS = {
    "Morse": "D (1 − exp(−β (x − xₘ)))²",
    "Exponential": "A exp(−β (x − x_ref))",
    "Harmonic": "k (x − center)²/2",
    "LennardJones": "C₁/x¹² − C₂/x⁶",
    "Tabulated": "a table",
    "Function": "a function",
}


def formula_of(potential: Potential) -> str:
    """U in plain text."""
    parts = [
        ("" if weight == 1 else f"{weight:g} × ") + _term(term, weight != 1)
        for weight, term in weighted_terms(potential)
    ]
    return "U = " + checks.clipped(" + ".join(parts), 120)


def _term(term: Potential, bracketed: bool) -> str:
    if isinstance(term, Formula):
        text = " ".join(re.sub(r"^[^<>=!]{1,30}=(?!=)", "", term.text).split())
    elif isinstance(term, Polynomial):
        powers = ["", " x", *(f" x^{k}" for k in range(2, len(term.coefficients)))]
        text = " + ".join(symbol(name) + power for name, power in zip(term.parameters, powers, strict=False))
    else:
        text = _FORMULAS.get(type(term).__name__, type(term).__name__)
    return f"({text})" if bracketed else text


def numbers_of(potential: Potential) -> str:
    return checks.clipped(
        ", ".join(f"{symbol(name)} = {value:.4g}" for name, value in potential.parameters.items())
    )
