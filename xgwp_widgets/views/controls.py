"""The column of controls: the potential, the start and the run."""

from typing import Any

import ipywidgets as w

from ..models.simulation import Simulation
from .amplitude_controls import AmplitudeControls
from .dispatch import put
from .slider import Slider
from .view import View, free, heading, row, show


def menu(
    options: list[tuple[str, Any]], tooltip: str, description: str = "", width: str = "auto"
) -> w.Dropdown:
    return w.Dropdown(
        options=options,
        tooltip=tooltip,
        description=description,
        layout={"width": width},
        style={"description_width": "auto"},
    )


def checkbox(description: str, tooltip: str) -> w.Checkbox:
    return w.Checkbox(description=description, tooltip=tooltip, indent=False, layout={"width": "auto"})


class PotentialControls(View):
    """A slider for each parameter of the potential."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._sliders = w.VBox(layout={"max_height": "210px", "overflow": "hidden auto"})
        self._build(heading("Potential"), self._sliders)

    def _refresh(self) -> None:
        names, old = (
            [f"potential.{name}" for name in self.model.potential._traits_by_name],
            self._sliders.children,
        )
        if names != [slider.name for slider in old]:
            self._sliders.children = [Slider(self.model, name) for name in names]
            for slider in old:
                free(slider)


class PacketControls(View):
    """The start: a packet with its amplitudes, a vibrational level, or a temperature."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self.start = menu(
            [("a packet", "packet"), ("a vibrational level", "level"), ("a temperature", "thermal")],
            "Start from oscillator states, from one level of the well, or from a thermal mixture of its levels",
        )
        self._on(self.start, lambda value: setattr(model, "start", value))
        shown_for = {
            "packet.x0": "packet",
            "level": "level",
            "temperature": "thermal",
            "shift": "level thermal",
        }
        shown_for |= {"packet.p0": "packet level thermal", "packet.width": "packet"}
        self._parts: dict[View, str] = {Slider(model, name): starts for name, starts in shown_for.items()}
        self._parts[AmplitudeControls(model)] = "packet"
        self._build(row(heading("Start from"), self.start), *self._parts)

    def _refresh(self) -> None:
        put(self.start, value=self.model.start)
        for part, starts in self._parts.items():
            show(part, self.model.start in starts)


class RunControls(View):
    """The method, the final time and the basis size."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self.method = menu(
            [("XGWP", "xgwp"), ("Heller", "gwp"), ("the grid", "grid"), ("either", "auto")],
            "XGWP moves a few states with the packet. Heller's method never mixes them. The grid is exact but slower. "
            "Either takes the quicker one that is right",
        )
        self.automatic = checkbox("auto size", "Let the solver find the basis size")
        self.exact = checkbox("exact", "Draw the exact density too, once the sliders rest")
        self._on(self.method, lambda value: setattr(model, "method", value))
        self._on(self.exact, lambda value: setattr(model, "show_exact", value))
        size = Slider(model, "basis_size")
        self._on(
            self.automatic, lambda value: setattr(model, "basis_size", "auto" if value else size.slider.value)
        )
        self._build(
            row(heading("Solve by"), self.method, self.automatic, self.exact), Slider(model, "t_final"), size
        )

    def _refresh(self) -> None:
        put(self.method, value=self.model.method)
        put(self.automatic, value=self.model.basis_size == "auto")
        put(self.exact, value=self.model.show_exact)
