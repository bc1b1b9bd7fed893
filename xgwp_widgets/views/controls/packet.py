"""The controls for the initial state."""

from collections.abc import Collection

import ipywidgets as w

from ...models.simulation import Simulation
from ...plots.curve_populations import adiabatic_names
from ...scenarios.scenario import STARTS
from ...system.coupled import curve_index, curve_names, curves_of
from ...system.potential import field_free
from ..closing import free
from ..dispatch import put
from ..parts import heading, menu, row, show
from ..view import View
from .amplitudes import AmplitudeControls
from .slider import InnerSlider

#: The starts that each slider is for, on a line.
_STARTS_BY_SLIDER: dict[str, Collection[str]] = {
    "packet.x0": ["packet"],
    "level": ["level"],
    "temperature": ["thermal"],
    "shift": ["level", "superposition", "thermal"],
    "packet.p0": STARTS,
    "packet.width": ["packet"],
}


class PacketControls(View):
    """Controls for the start: a packet with its amplitudes, one level or several, or a temperature.

    Parameters
    ----------
    model
        The model to change.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> controls = xw.PacketControls(xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=1))
    >>> print(controls.model.result.energy[0].round(3))  # k x₀²/2 + ½
    2.5
    """

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._momentum = -1, 0.0
        self._start = menu(
            [
                ("a packet", "packet"),
                ("a vibrational level", "level"),
                ("several levels", "superposition"),
                ("a temperature", "thermal"),
            ],
            "Start from oscillator states, from one or several levels of the well, or from a thermal mixture of its levels",
        )
        self._on(self._start, self._take_start)
        self._curve = menu([], "The diabatic or adiabatic curve that the packet starts on", "on")
        self._on(self._curve, self._take_curve)
        self._parts: dict[View, Collection[str]] = {}  # with the starts that each is shown for
        self._in_plane: bool | None = None
        self._box = w.VBox(layout={"overflow": "visible"})
        title = heading("Start from")
        title.layout.flex = "0 0 auto"
        self._build(row(title, self._start, self._curve), self._box)

    def _make_parts(self, in_plane: bool) -> None:
        model, before = self.model, self._parts
        shown_for = dict.fromkeys(self._link.start_numbers, STARTS) if in_plane else _STARTS_BY_SLIDER
        self._parts = {InnerSlider(model, name): starts for name, starts in shown_for.items()}
        if not in_plane:
            self._parts[AmplitudeControls(model)] = "packet", "superposition"
        self._box.children = tuple(self._parts)
        for unused in before:
            free(unused)

    def _take_start(self, start: str) -> None:
        """Levels start at rest, and the packet gets its momentum back."""
        model = self.model
        with model.hold_trait_notifications():
            if model.start == "packet":
                self._momentum, model.packet.p0, model.shift = (self._link.loads, model.packet.p0), 0.0, 0.0
            elif start == "packet" and self._momentum[0] == self._link.loads:
                model.packet.p0 = self._momentum[1]
            if start == "superposition" and not any(model.superposition):
                model.superposition = 1, 1
            model.start = start

    def _take_curve(self, chosen: str | int) -> None:
        """Levels are lifted from the diabatic curve that they belong to, as by a flash of light."""
        model, system = self.model, self.model.scenario.potential
        with model.hold_trait_notifications():
            own_levels = model.start != "packet" and model.well is None
            if own_levels and model.adiabatic is None and isinstance(chosen, str):
                model.well = field_free(curves_of(system)[curve_index(system, model.curve)], 0.0)
            model.curve, model.adiabatic = (chosen, None) if isinstance(chosen, str) else (None, chosen)

    def _refresh(self) -> None:
        model, names = self.model, curve_names(self._link.loaded_potential)
        if self._in_plane != (in_plane := self._link.in_plane):
            self._in_plane = in_plane
            self._make_parts(in_plane)
        put(self._start, disabled=in_plane and model.start == "packet")
        if names:
            others = [] if in_plane else adiabatic_names(len(names))
            adiabatic = [(f"{name} adiabatic", k) for k, name in enumerate(others)]
            put(self._curve, options=(*zip(names, names, strict=True), *adiabatic))
            own = model.curve if model.adiabatic is None else model.adiabatic
            put(self._curve, value=own if own in (*names, *range(len(adiabatic))) else names[0])
        show(self._curve, names)
        put(self._start, value=self.model.start)
        for part, starts in self._parts.items():
            show(part, self.model.start in starts)
