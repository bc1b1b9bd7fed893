"""The controls for the potential."""

import ipywidgets as w

from ...models.simulation import Simulation
from ..closing import free
from ..parts import heading
from ..view import View
from .slider import InnerSlider


class PotentialControls(View):
    """A slider for each parameter of the potential."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._sliders = w.VBox(layout={"max_height": "210px", "overflow": "hidden auto"})
        self._build(heading("Potential"), self._sliders)

    def _refresh(self) -> None:
        names = [f"potential.{name}" for name in self._link.loaded_potential.parameters]
        old = self._sliders.children
        if names != [slider._name for slider in old]:
            self._sliders.children = [InnerSlider(self.model, name) for name in names]
            for slider in old:
                free(slider)
