"""The controls for the method, the final time and the basis size."""

from ...models.simulation import Simulation
from ...solvers.settings import UNNAMED
from ..dispatch import put
from ..parts import checkbox, heading, menu, row
from ..view import View
from .slider import InnerSlider


class RunControls(View):
    """The method, the final time and the basis size."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._method = menu(
            [("XGWP", "xgwp"), ("Heller", "gwp"), ("the grid", "grid"), ("either", "auto")],
            "XGWP moves a few states with the packet. Heller's method never mixes them. "
            "The grid is exact, and takes over at a jump or a wall. Either takes the quicker one that is right",
        )
        self._automatic = checkbox("auto size", "Let the solver find the basis size")
        self._exact = checkbox("exact", "Draw the exact density too, once the sliders rest")
        self._on(self._method, lambda value: setattr(model, "method", UNNAMED if value == UNNAMED else value))
        self._on(self._exact, lambda value: setattr(model, "show_exact", value))
        size = InnerSlider(model, "basis_size")
        self._on(
            self._automatic,
            lambda value: setattr(model, "basis_size", "auto" if value else size._slider.value),
        )
        self._build(
            row(heading("Solve by"), self._method, self._automatic, self._exact),
            InnerSlider(model, "t_final"),
            size,
        )

    def _refresh(self) -> None:
        put(self._method, value=self.model.method)
        put(self._automatic, value=self.model.basis_size == "auto")
        put(self._exact, value=self.model.show_exact)
