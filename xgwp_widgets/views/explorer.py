"""The Explorer: every control and panel on one screen."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ..core import checks
from ..models.simulation import Simulation
from ..presets import PRESETS
from .averages_panel import AveragesPanel
from .controls import PacketControls, PotentialControls, RunControls, menu
from .convergence_panel import ConvergencePanel
from .density_panel import DensityPanel
from .dispatch import put
from .export_controls import ExportControls
from .file_controls import FileControls
from .map_panel import MapPanel
from .momentum_panel import MomentumPanel
from .panel import HEIGHT, Panel, beside, grid
from .phase_space_panel import PhaseSpacePanel
from .population_panel import PopulationPanel
from .potential_panel import PotentialPanel
from .problem_editor import ProblemEditor
from .space_time_panel import SpaceTimePanel
from .spectrum_panel import SpectrumPanel
from .squeezing_panel import SqueezingPanel
from .status_line import StatusLine
from .time_control import TimeControl
from .view import View, row, text

_TABS: dict[str, Callable[[Simulation], list[View]]] = {
    "Motion": lambda m: [PotentialPanel(m), DensityPanel(m), PopulationPanel(m), SqueezingPanel(m)],
    "Convergence": lambda m: [ConvergencePanel(m)],
    "Map": lambda m: [MapPanel(m)],
    "Phase space": lambda m: [PhaseSpacePanel(m)],
    "Averages": lambda m: [
        MomentumPanel(m),
        *(AveragesPanel(m, show) for show in ("position", "momentum", "energy")),
    ],
    "Spectrum": lambda m: [SpectrumPanel(m)],
    "Space–time": lambda m: [SpaceTimePanel(m)],
    "Your potential": lambda m: [ProblemEditor(m)],
    "Files": lambda m: [FileControls(m)],
}


class Explorer(View):
    """Sliders, a status line and tabs of panels for a model, which it keeps as ``model``.

    In place of a ``Simulation`` it takes the arguments for one: nothing for the paper's Morse example,
    a preset's name, a scenario, a potential, or a plain function whose keywords become sliders.
    """

    def __init__(self, model: Any = None, *arguments: Any, **keywords: Any) -> None:
        self._owns_model = not isinstance(model, Simulation) or bool(arguments or keywords)
        super().__init__(Simulation(model, *arguments, **keywords) if self._owns_model else model)
        model = self.model
        self._setup = model._setups
        #: The views of each tab that has been opened, by its title. A tab is built when it is first opened.
        self.views: dict[str, list[View]] = {}
        self.examples = menu([], "Load a ready-made example")
        self.examples.layout.flex, self.examples.layout.min_width = "1 1 0", "0"
        self._on(self.examples, lambda key: key and model.load(key))
        self.status, self._note = StatusLine(model), w.HTML(layout={"margin": "6px 8px 0 2px"})
        pages = [w.VBox(layout={"min_height": f"{2 * HEIGHT}px", "overflow": "visible"}) for _ in _TABS]
        self.tabs = w.Tab(pages, titles=list(_TABS), layout={"margin": "0"}).add_class("xw-tabs")
        self.tabs.observe(self._open_tab, "selected_index")
        self.export, time = ExportControls(model, self._panels_in_view), TimeControl(model)
        time.layout.flex = "1 1 auto"
        reset = self._button("Reset", "Go back to the example or file as it was loaded", model.reset)
        # The status line grows and shrinks, so it stands where it cannot move a slider under the hand.
        controls: list[w.Widget] = [PotentialControls(model), PacketControls(model), RunControls(model)]
        controls = [row(self.examples, reset, wrap=False), *controls, self._note]
        self._build(
            beside(controls, self.status, self.tabs, row(time, self.export, wrap=False), self.export.report)
        )
        self._open_tab()

    @property
    def tab(self) -> str:
        """The title of the tab in view. Set it to open another."""
        return list(_TABS)[self.tabs.selected_index or 0]

    @tab.setter
    def tab(self, title: str) -> None:
        self.tabs.selected_index = list(_TABS).index(checks.choice("tab", title, _TABS))

    def _panels_in_view(self) -> list[Panel]:
        return [view for view in self.views[self.tab] if isinstance(view, Panel)]

    def _open_tab(self, _: Any = None) -> None:
        for title, views in self.views.items():
            for view in views:
                if isinstance(view, Panel):
                    view.active = title == self.tab
        if self.tab not in self.views:
            views = self.views[self.tab] = _TABS[self.tab](self.model)
            self.tabs.children[self.tabs.selected_index or 0].children = (
                [grid(*views)] if len(views) > 1 else views
            )
        self.export.list_figures()

    def _refresh(self) -> None:
        model = self.model
        key = next((key for key, preset in PRESETS.items() if preset.title == model.title), "")
        options = tuple((preset.title, key) for key, preset in PRESETS.items()) + (
            (model.title or "Your own problem", ""),
        ) * (not key)
        if self.examples.options != options:
            self.examples.options = options
        put(self.examples, value=key)
        put(self._note, value=text(model.note))
        # A new potential of one's own is there to be seen.
        if self._setup != model._setups and self.tab == "Your potential":
            self.tab = "Motion"
        self._setup = model._setups

    def close(self) -> None:
        """Free every widget. A model that was passed in goes on working."""
        if getattr(self, "comm", None) is not None and self._owns_model:
            self.model._search.stop()
        super().close()
