"""The first screen: the packet on its potential, and two panels that suit the way it was solved."""

from collections.abc import Callable

import ipywidgets as w

from ..base.units import labelled
from ..models.simulation import Simulation
from ..results.result import run_of
from ..results.scattering import marker_for
from .controls.track import Track, round_step
from .dispatch import put
from .panels.density import DensityPanel
from .panels.panel import Panel
from .panels.plain import EnergyPanel, PopulationPanel, SidesPanel, SqueezingPanel
from .panels.stage import PotentialPanel
from .parts import row, show
from .view import View

_STAGE_HEIGHT, _SMALL_HEIGHT = 250, 172  # in a small window
_THREE = "repeat(auto-fit, minmax(min(100%, 230px), 1fr))"


def _small(panel: Panel) -> Panel:
    panel._figures[0].resize(_SMALL_HEIGHT, narrow=True)
    return panel


class MotionPage(View):
    """Below the stage, beside the density, stands the moving basis, or for the grid the energies and the two sides.

    A button switches between the two pairs.
    """

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._active, self._exact = True, self._is_exact()
        self._in_basis = not self._exact
        self._switch = self._button("", "Change the last two panels", self._take_other_pair)
        self._switch.layout.height = "22px"
        self._marker = Track(
            tooltip="The probability is read out on each side of this x",
            layout={"flex": "1 1 0", "height": "22px", "margin": "0 2px"},
            style={"description_width": "auto"},
        )
        self._on(self._marker, lambda x: setattr(model, "marker", x))
        self._stage, self._grid = (
            w.VBox(),
            w.GridBox(layout={"grid_template_columns": _THREE, "overflow": "visible"}),
        )
        self._pairs: dict[bool, list[Panel]] = {}
        self._always: list[Panel] = []
        # It follows the model before its panels do, so that a pair which is about to go does no work.
        self._build(
            self._stage, self._grid, row(self._switch.add_class("xw-small"), self._marker, wrap=False)
        )
        self._potential, self._density = PotentialPanel(model), DensityPanel(model)
        self._always, self._stage.children = [self._potential, _small(self._density)], [self._potential]
        self._potential._figures[0].resize(_STAGE_HEIGHT, narrow=False)
        self._switched()

    @property
    def panels(self) -> list[Panel]:
        """Those in view."""
        return [self._potential, *self._grid.children]

    def on_switch(self, act: Callable[[], None]) -> None:
        self._grid.observe(lambda _: act(), "children")

    def activate(self, active: bool) -> None:
        self._active = active
        self._follow()

    def _take_other_pair(self) -> None:
        self._in_basis = not self._in_basis
        self._switched()

    def _switched(self) -> None:
        for view in self, *self._always:
            view._follow()

    def _is_exact(self) -> bool:
        return self.model.result is not None and run_of(self.model.result).solver.exact

    def _refresh(self) -> None:
        if not self._always:
            return
        model = self.model
        if self._exact != (exact := self._is_exact()):
            self._exact, self._in_basis = exact, not exact
        in_basis = self._in_basis
        put(
            self._switch,
            description="Show the energies and the two sides" if in_basis else "Show the moving basis",
        )
        if in_basis not in self._pairs:
            kinds = (PopulationPanel, SqueezingPanel) if in_basis else (EnergyPanel, SidesPanel)
            self._pairs[in_basis] = [_small(kind(model)) for kind in kinds]
        self._potential._with_marker, self._density._heller = not in_basis, in_basis or not exact
        shown = (*self._always, *self._pairs[in_basis])
        for panel in *self._always, *(panel for pair in self._pairs.values() for panel in pair):
            panel.active = self._active and panel in shown
        put(self._grid, children=shown[1:])
        show(self._marker, not in_basis)
        if self._active and not in_basis and model.result and not model.problem:
            (low, high), x = run_of(model.result).visited, marker_for(run_of(model.result), model.marker)
            step = round_step(high - low)
            self._marker.place(x, step * (min(low, x) // step), step * (max(high, x) // step + 1), step)
            self._marker.digits()
            put(self._marker, description=labelled("Marker", "length", model.units))

    def _let_go(self) -> None:
        for panel in self._pairs.get(not self._in_basis, ()):  # out of view, so no child of this one
            panel.close()
        super()._let_go()
