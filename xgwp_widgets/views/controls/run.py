"""The controls for the method, the final time and the basis size."""

from ...models.simulation import Simulation
from ...results.result import run_of
from ...solvers.settings import UNNAMED, Unnamed
from ..dispatch import put
from ..parts import checkbox, menu, row, show
from ..view import View
from .slider import InnerSlider


def has_basis(model: Simulation) -> bool:
    """Whether the basis size counts. With "either" method it always does, since it may decide between them."""
    if isinstance(model.method, Unnamed):
        return model.result is None or not run_of(model.result).solver.exact
    return model.method != "grid"


class MethodMenu(View):
    _styled = False

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._menu = menu(
            [("XGWP", "xgwp"), ("Heller", "gwp"), ("the grid", "grid"), ("either", "auto")],
            "XGWP moves a few states with the packet. Heller's method never mixes them. "
            "The grid is exact, and takes over at a jump or a wall. Either takes the quicker one that is right",
            "Solve by",
        )
        self._on(self._menu, lambda value: setattr(model, "method", UNNAMED if value == UNNAMED else value))
        self._build(row(self._menu))

    def _refresh(self) -> None:
        put(self._menu, value=self.model.method)


class RunControls(View):
    """The method and the final time, and the basis size unless the run is on the grid."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._automatic = checkbox("auto size", "Let the solver find the basis size")
        self._exact = checkbox("exact", "Draw the exact density too, once the sliders rest")
        self._on(self._exact, lambda value: setattr(model, "show_exact", value))
        self._size = size = InnerSlider(model, "basis_size")
        self._on(
            self._automatic,
            lambda value: setattr(model, "basis_size", "auto" if value else size._slider.value),
        )
        self._build(row(MethodMenu(model), self._automatic, self._exact), InnerSlider(model, "t_final"), size)

    def _refresh(self) -> None:
        put(self._automatic, value=self.model.basis_size == "auto")
        put(self._exact, value=self.model.show_exact)
        # An automatic size may be what sent the run to the grid, so its box stays.
        show(
            self._automatic, has_basis(self.model) or (self._automatic.value and self.model.method != "grid")
        )
        for control in self._exact, self._size:
            show(control, has_basis(self.model))
