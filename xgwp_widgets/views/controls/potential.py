"""The controls for the potential."""

from typing import NamedTuple

import ipywidgets as w

from ...models.simulation import Simulation
from ...plots.captions import formulas_of
from ...scenarios.names import MAGNETIC_FIELD, coordinate_numbers
from ..closing import free
from ..dispatch import put
from ..parts import text
from ..view import View
from .slider import InnerSlider


class Words(NamedTuple):
    """A row of text among the sliders, each of which stands in a list of rows by its full name."""

    content: str


Row = Words | str


class PotentialControls(View):
    """The formula of each curve and coupling, with a slider for each of its parameters.

    A radius has one for l too, and the plane one for the magnetic field.

    Parameters
    ----------
    model
        The model to change.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> controls = xw.PotentialControls(xw.Simulation(xw.Morse(D=30, beta=0.08, x_m=0)))
    >>> controls.model["D"]
    30.0
    """

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._made: dict[Row, w.Widget] = {}
        self._box = w.VBox(layout={"overflow": "visible"})
        self._build(self._box)

    def _rows(self) -> list[Row]:
        model, rows = self.model, list[Row]()
        for words, parameters in formulas_of(
            self._link.loaded_potential, model.mass, model.units, model.coordinate
        ):
            rows += Words(words), *(f"potential.{name}" for name in parameters)
        return [*rows, *coordinate_numbers(model.coordinate), *[MAGNETIC_FIELD] * self._link.in_plane]

    def _make(self, row: Row) -> w.Widget:
        if isinstance(row, Words):
            return w.HTML(text(row.content, "xw-text xw-formula"), layout={"margin": "0 2px"})
        return InnerSlider(self.model, row)

    def _refresh(self) -> None:
        before = self._made
        self._made = {row: before.pop(row, None) or self._make(row) for row in self._rows()}
        put(self._box, children=tuple(self._made.values()))
        for unused in before.values():
            free(unused)
