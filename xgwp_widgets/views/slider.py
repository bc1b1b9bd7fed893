"""A slider for one number of the model."""

from typing import Any

import ipywidgets as w

from ..core.scenario import WHOLE_NUMBERS
from ..core.units import Units
from ..io.csv_file import labelled
from ..models.simulation import Simulation
from .dispatch import put
from .style import symbol
from .track import Track, round_step
from .view import View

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


def caption(name: str, units: Units, potential: Any = None) -> str:
    """The label of the number with this full name, with its unit where that is known."""
    if name in _KNOWN:
        label, quantity, _ = _KNOWN[name]
        return labelled(label, units, quantity) if quantity else label
    unit = (
        ""
        if units.scaled
        else _parameter(name, potential)[0].format(E=units.symbol("energy"), L=units.symbol("length"))
    )
    return symbol(name.partition(".")[2]) + (f" ({unit})" if unit else "")


def _parameter(name: str, potential: Any) -> tuple[str, str]:
    own = name.partition(".")[2]
    owner = (
        next((leaf for leaf in potential._leaves() if own in leaf.parameters), None) if potential else None
    )
    return _PARAMETERS.get(
        f"{type(owner).__name__}.{own}", ("", f"The parameter {symbol(own)} of the potential")
    )


class Slider(View):
    """A slider for "D", "x0", "t_final", "basis_size" or any other number of the model.

    ``span`` is its (low, high), by default the model's range. A value from code beyond that widens it.
    """

    _styled = False

    def __init__(self, model: Simulation, name: str, span: tuple[float, float] | None = None) -> None:
        super().__init__(model)
        self.name, self._span, self._ends = model._full_name(name), span, (0.0, 1.0)
        self._setup: Any = None
        self._placed: Any = None
        kind = w.IntSlider if self.name in WHOLE_NUMBERS else Track
        self.slider = kind(
            layout={"width": "auto", "height": "24px", "margin": "1px 2px"},
            style={"description_width": "104px"},
        )
        self._on(self.slider, self._set)
        self._build(self.slider)

    def _set(self, value: float) -> None:
        try:
            self.model[self.name] = value
        except ValueError:  # a range may reach values that the model refuses, such as a width of 0
            self._follow()

    def _refresh(self) -> None:
        model, slider = self.model, self.slider
        try:
            value = model[self.name]
        except ValueError:  # a parameter of a potential that has been replaced
            put(slider, disabled=True)
            self._setup = None
            return
        if value == "auto" and model.result:
            value = model.result.basis_size
        setup = model._setups, model.ranges, model.units
        if setup == self._setup and value == self._placed == slider.value:
            return
        self._placed = value
        if setup != self._setup:
            self._setup, self._ends = setup, self._span or model._range(self.name)
            potential = model.potential._base
            meaning = _KNOWN[self.name][2] if self.name in _KNOWN else _parameter(self.name, potential)[1]
            put(
                slider,
                description=caption(self.name, model.units, potential),
                tooltip=meaning,
                disabled=False,
            )
        value = value if isinstance(value, int | float) else self._ends[0]
        low, high = self._ends = min(self._ends[0], value), max(self._ends[1], value)
        if isinstance(slider, Track):
            slider.place(value, low, high, round_step(high - low))
            slider.digits()
        else:
            put(slider, min=min(int(low), slider.min), max=max(int(high), slider.max))
            put(slider, value=int(value))
            put(slider, min=int(low), max=int(high))
