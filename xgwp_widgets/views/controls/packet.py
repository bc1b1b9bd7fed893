"""The controls for the initial state."""

from ...models.simulation import Simulation
from ...system.coupled import curve_index, curve_names, curves_of
from ...system.potential import field_free
from ..dispatch import put
from ..parts import heading, menu, row, show
from ..view import View
from .amplitudes import AmplitudeControls
from .slider import InnerSlider


class PacketControls(View):
    """The start: a packet with its amplitudes, a vibrational level, or a temperature."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._momentum = -1, 0.0
        self._start = menu(
            [("a packet", "packet"), ("a vibrational level", "level"), ("a temperature", "thermal")],
            "Start from oscillator states, from one level of the well, or from a thermal mixture of its levels",
        )
        self._on(self._start, self._take_start)
        self._curve = menu([], "The diabatic curve that the packet starts on", "on")
        self._on(self._curve, self._take_curve)
        shown_for = {
            "packet.x0": "packet",
            "level": "level",
            "temperature": "thermal",
            "shift": "level thermal",
        }
        shown_for |= {"packet.p0": "packet level thermal", "packet.width": "packet"}
        self._parts: dict[View, str] = {
            InnerSlider(model, name): starts for name, starts in shown_for.items()
        }
        self._parts[AmplitudeControls(model)] = "packet"
        self._build(row(heading("Start from"), self._start, self._curve), *self._parts)

    def _take_start(self, start: str) -> None:
        """Levels start at rest, and the packet gets its momentum back."""
        model = self.model
        with model.hold_trait_notifications():
            if model.start == "packet":
                self._momentum, model.packet.p0, model.shift = (self._link.loads, model.packet.p0), 0.0, 0.0
            elif start == "packet" and self._momentum[0] == self._link.loads:
                model.packet.p0 = self._momentum[1]
            model.start = start

    def _take_curve(self, name: str) -> None:
        """Levels are lifted from the curve that they belong to, as by a flash of light."""
        model, system = self.model, self.model.scenario.potential
        with model.hold_trait_notifications():
            if model.start != "packet" and model.well is None:
                model.well = field_free(curves_of(system)[curve_index(system, model.curve)], 0.0)
            model.curve = name

    def _refresh(self) -> None:
        names = curve_names(self._link.loaded_potential)
        if names:
            put(self._curve, options=names)
            put(self._curve, value=self.model.curve if self.model.curve in names else names[0])
        show(self._curve, names)
        put(self._start, value=self.model.start)
        for part, starts in self._parts.items():
            show(part, self.model.start in starts)
