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


class AutomaticSize(View):
    _styled = False

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._box = checkbox("auto size", "Let the solver find the basis size")
        self._on(self._box, self._take)
        self._build(self._box)

    def _take(self, automatic: bool) -> None:
        result = self.model.result
        self.model.basis_size = "auto" if automatic else run_of(result).solution.basis_size if result else 1

    def _refresh(self) -> None:
        model = self.model
        put(self._box, value=model.basis_size == "auto")
        # An automatic size may be what sent the run to the grid, so its box stays.
        show(self, has_basis(model) or (self._box.value and model.method != "grid"))


class RunControls(View):
    """Controls for the method and the final time, and for the basis size unless the run is on the grid.

    Parameters
    ----------
    model
        The model to change.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> controls = xw.RunControls(xw.Simulation(basis_size=12))
    >>> controls.model.result.basis_size
    12
    """

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._exact = checkbox("exact", "Draw the exact density too, once the sliders rest")
        self._on(self._exact, lambda value: setattr(model, "show_exact", value))
        self._size = InnerSlider(model, "basis_size")
        self._build(
            row(MethodMenu(model), AutomaticSize(model), self._exact),
            InnerSlider(model, "t_final"),
            self._size,
        )

    def _refresh(self) -> None:
        put(self._exact, value=self.model.show_exact)
        for control in self._exact, self._size:
            show(control, has_basis(self.model))
