"""The first screen: the packet on its potential, and three panels that suit the run."""

from collections.abc import Callable

import ipywidgets as w
import traitlets

from ..models.simulation import Simulation
from ..plots.choices import choices_for
from ..results.plane_result import is_in_plane
from ..results.result import Result, run_of
from .dispatch import put
from .panels.density import DensityPanel
from .panels.named import PANELS
from .panels.panel import Panel
from .panels.stage import PotentialPanel
from .parts import show
from .view import View

_STAGE_HEIGHT, _SMALL_HEIGHT, _LENT = 284, 166, 22  # in a small window
#: By the number of panels below the stage.
_COLUMNS = {
    count: f"repeat(auto-fit, minmax(min(100%, {least}px), 1fr))" for count, least in ((3, 230), (4, 190))
}


class MotionPage(View):
    """Below the stage stand three or four panels that suit the run. A button switches to another set."""

    active = traitlets.Bool(True)

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._chosen = 0
        self._choices: dict[str, tuple[str, ...]] = {"": ("density", "populations", "squeezing")}
        self._kind: object = None
        self._switch = self._button("Other plots", "", self._take_next)
        self._switch.add_class("xw-corner").add_class("xw-left")
        self._stage = w.VBox().add_class("xw")
        self._grid = w.GridBox(layout={"grid_template_columns": _COLUMNS[3], "overflow": "visible"})
        self._panels: dict[str, Panel] = {}
        # It follows the model before its panels do, so that a panel which is about to go does no work.
        self._build(self._stage, self._grid)
        self._potential, self._density = PotentialPanel(model), DensityPanel(model)
        self._panels = {"potential": self._potential, "density": self._density}
        self._stage.children = [self._potential, self._switch]
        self.observe(self._follow, "active")
        self._switched()

    @property
    def panels(self) -> list[Panel]:
        """Those in view."""
        return [self._potential, *self._grid.children]

    def on_switch(self, act: Callable[[], None]) -> None:
        self._grid.observe(lambda _: act(), "children")

    def _take_next(self) -> None:
        self._chosen = (self._chosen + 1) % len(self._choices)
        self._switched()

    def _switched(self) -> None:
        for view in self, self._potential, self._density:
            view._follow()

    def _choose(self, result: Result) -> bool:
        """Returns whether the run is exact. The user's choice stays while runs are of the same kind."""
        problem, exact = run_of(result).problem, run_of(result).solver.exact
        lacking = [own is None for own in (problem.window, problem.period, problem.levels)]
        kind = type(problem), exact, problem.curves, lacking, problem.driven and self._link.loads
        if kind != self._kind:
            self._kind, self._choices, self._chosen = kind, choices_for(result), 0
        return exact

    def _refresh(self) -> None:
        if not self._panels:
            return
        model = self.model
        exact = model.result is not None and self._choose(model.result)
        words = list(self._choices)
        names = self._choices[words[self._chosen]]
        put(self._switch, tooltip=f"Show {words[(self._chosen + 1) % len(words)]} below")
        show(self._switch, len(words) > 1)
        for name in names:
            if name not in self._panels:
                self._panels[name] = PANELS[name](model)
        # On equal axes the stage needs all the height that it can get.
        lent = _LENT * is_in_plane(model.result)
        marked = "sides" in names
        self._potential._with_marker, self._density._heller = marked, "populations" in names or not exact
        for name, panel in self._panels.items():
            stage = name == "potential"
            panel._figures[0].resize(
                _STAGE_HEIGHT + lent if stage else _SMALL_HEIGHT - lent, narrow=not stage
            )
            panel.active = self.active and name in ("potential", *names)
        put(self._grid.layout, grid_template_columns=_COLUMNS[len(names)])
        put(self._grid, children=tuple(self._panels[name] for name in names))

    def _disconnect(self) -> None:
        for panel in set(self._panels.values()) - set(self.panels):  # out of view, so no child of this one
            panel.close()
        super()._disconnect()
