"""What the plots in view show, for a reader who knows some quantum mechanics and no XGWP."""

import html
from collections.abc import Iterable

import ipywidgets as w

from ..dispatch import put

_QUESTION = "What am I looking at?"
_METHODS = (
    "XGWP, the extended Gaussian wave packet method, is a fast approximation. Outside a slider's green range "
    "it fails, or has not been checked. The grid is the slower, exact method. The error is the "
    "distance from the true ψ, and below 0.01 it cannot be seen."
)
#: By the names of the figures.
_MEANINGS = {
    "Potential": "The packet stands on the line of its mean energy, or on its own curve if there are several. Its "
    "height is |ψ|, and not an energy. Faint copies show where it has been. In the plane, the colour is |ψ|², "
    "on one scale for the whole run, and the grey contours are the potential.",
    "Density": "The probability |ψ|². “Gaussian” is Heller's simpler approximation, which keeps the packet's shape. "
    "In the plane it is the probability of each x, whatever y is.",
    "Density in y": "The probability of each y, whatever x is. It is what a screen across the beam would show.",
    "Purity": "It is 1 while ψ is a function of x times a function of y. Below 1, x and y are entangled.",
    "Populations": "XGWP adds up oscillator (Fock) states that travel with the packet. These are their shares, and "
    "not those of the well's levels. The last bars should be tiny.",
    "Squeezing": "How those states are stretched: r says by how much, and φ in which direction of x and p. θ is the "
    "angle through which they have turned. In the plane there are two modes, each with its own r.",
    "Energies": "The spread of the packet's energies, with the top of any barrier ahead.",
    "Each side": "The probability on each side of the stage's dashed line.",
    "Field": "The force or the laser pulse that drives the packet.",
    "Levels in time": "The share of each energy level v, darker where it is larger. The levels are those with no pulse.",
    "Diabatic populations": "The share on each of the curves that are written above. These curves may cross.",
    "Adiabatic populations": "The share on each of the curves that the coupling makes of them, which never cross.",
    "Momentum density": "The probability of each momentum.",
    "Average position": "The packet's mean position and its spread, beside those of a classical particle.",
    "Average momentum": "Its mean momentum and the spread of that.",
    "Average energy": "Its mean energy and its norm.",
    "Energy levels": "The energies at which a wave stands still in this well.",
    "Level populations": "The packet's share in each of them.",
    "Error by size": "The error of XGWP with more or fewer oscillator states.",
    "Error in time": "How it grows along the run.",
    "Densities": "What a few of those basis sizes give.",
    "Map": "One run for each cell, across the ranges of one or two sliders.",
    "Phase space": "The Wigner function, a quantum picture of x and p together. No classical one has negative parts.",
    "Autocorrelation": "How much the packet still resembles its start.",
    "Spectrum": "The Fourier transform of that, which shows the energies in the packet.",
    "Space and time": "The density along the whole run.",
}


class Glossary(w.VBox):
    def __init__(self) -> None:
        self._words, self._open = w.HTML(layout={"margin": "0 8px 0 2px"}), False
        self._switch = w.Button(
            description=f"▸ {_QUESTION}", tooltip="Explain the plots in view", layout={"width": "auto"}
        ).add_class("xw-more")
        self._switch.on_click(self._turn)
        self._figures: list[str] = []
        super().__init__([self._switch, self._words], layout={"flex": "0 0 auto"})
        self.add_class("xw-glossary")

    def _turn(self, _: object) -> None:
        self._open = not self._open
        put(self._switch, description=f"{'▾' if self._open else '▸'} {_QUESTION}")
        self.explain(self._figures)

    def explain(self, figures: Iterable[str]) -> None:
        self._figures = list(figures)
        entries = {"Methods": _METHODS} | {name: _MEANINGS[name] for name in self._figures}
        lines = (f"<p><b>{name}.</b> {html.escape(words)}</p>" for name, words in entries.items())
        put(self._words, value="".join(lines) * self._open)
