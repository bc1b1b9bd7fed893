"""The controls for the potential."""

import ipywidgets as w

from ...models.simulation import Simulation
from ...plots.captions import problem_in_words
from ...scenarios.names import coordinate_numbers
from ..closing import free
from ..dispatch import put
from ..parts import text
from ..view import View
from .slider import InnerSlider

_IN_VIEW, _ROW_HEIGHT = 6.5, 26  # in sliders and pixels. Half a slider shows that there are more to scroll to


class PotentialControls(View):
    """A slider for each parameter of the potential, and for l on a radius."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._sliders = w.VBox(
            layout={"max_height": f"{_IN_VIEW * _ROW_HEIGHT:.0f}px", "overflow": "hidden auto"}
        )
        self._words = w.HTML(layout={"margin": "2px"})
        self._build(self._words, self._sliders)

    def _refresh(self) -> None:
        names = [f"potential.{name}" for name in self._link.loaded_potential.parameters]
        names += coordinate_numbers(self.model.coordinate)
        if len(names) > _IN_VIEW:
            first = [name for name in self._link.ranged if name in names]
            names = list(dict.fromkeys(first + names))
        words = problem_in_words(
            self._link.loaded_potential, self.model.mass, self.model.units, self.model.coordinate
        )
        put(self._words, value=text(words, "xw-text xw-heading"))
        old = self._sliders.children
        if names != [slider._name for slider in old]:
            self._sliders.children = [InnerSlider(self.model, name) for name in names]
            for slider in old:
                free(slider)
