"""The Explorer: every control and panel on one screen."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ..base import checks
from ..io.files import Target
from ..models.advice import for_screen
from ..models.link import Link
from ..models.simulation import Simulation
from ..plots.choices import empty_tabs
from ..presets import PRESETS
from ..results.result import Result
from ..scenarios.link import from_query
from ..scenarios.scenario import Scenario
from ..scenarios.subject import Subject
from .closing import free
from .controls.examples import ExampleMenu
from .controls.export import ExportControls
from .controls.files import FileControls
from .controls.glossary import Glossary
from .controls.note import Note
from .controls.problem_editor import ProblemEditor
from .controls.sidebar import Sidebar
from .controls.status_line import StatusLine
from .controls.time import TimeControl
from .dispatch import put
from .host import query
from .motion import MotionPage
from .page import page
from .panels.convergence import ConvergencePanel
from .panels.levels import LevelsPanel
from .panels.map import MapPanel
from .panels.panel import Panel
from .panels.phase_space import PhaseSpacePanel
from .panels.plain import AveragesPanel, MomentumPanel, SpectrumPanel
from .panels.space_time import SpaceTimePanel
from .parts import beside, grid, row, text
from .plotting.figure import FULL_HEIGHT
from .view import View


def _averages(model: Simulation) -> list[View]:
    if Link(model).in_plane:  # where the momentum has no panels
        return [AveragesPanel(model, show) for show in ("position", "energy")]
    return [
        MomentumPanel(model),
        *(AveragesPanel(model, show) for show in ("position", "momentum", "energy")),
    ]


_TABS: dict[str, Callable[[Simulation], list[View]]] = {
    "Motion": lambda m: [MotionPage(m)],
    "Levels": lambda m: [LevelsPanel(m)],
    "Convergence": lambda m: [ConvergencePanel(m)],
    "Map": lambda m: [MapPanel(m)],
    "Phase space": lambda m: [PhaseSpacePanel(m)],
    "Averages": _averages,
    "Spectrum": lambda m: [SpectrumPanel(m)],
    "Space–time": lambda m: [SpaceTimePanel(m)],
    "Your potential": lambda m: [ProblemEditor(m)],
    "Files": lambda m: [FileControls(m)],
}


def _linked(link: str) -> tuple[Scenario | None, str]:
    """What the query of a link asks for, and words on any part of it that cannot be had."""
    try:
        scenario, unused = from_query(link, PRESETS, "morse")
    except (ValueError, TypeError) as error:
        return None, f"The link was not followed: {for_screen(str(error))}"
    names = checks.clipped(", ".join(unused))
    words = f"This example has no number called {names}, so that part of the link was left out."
    return scenario, words if names else ""


class Explorer(View):
    """Sliders, a status line and tabs of panels for a model. End a cell with it to show it.

    Parameters
    ----------
    model
        A ``Simulation``, which it keeps as ``model``. Or else the first argument for one: nothing for the paper's
        Morse example, a preset's name, a scenario or its file, a potential, or a plain function whose keywords
        become sliders.
    *arguments, **keywords
        The other arguments of ``Simulation``.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> explorer = xw.Explorer(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> print(explorer.model.result.mean_x[-1].round(3))  # x₀ cos t
    -2.0
    """

    def __init__(self, model: Subject | Target | None = None, *arguments: Any, **keywords: Any) -> None:
        model = keywords.pop("potential", None) if model is None else model
        given = model if isinstance(model, Simulation) and not (arguments or keywords) else None
        self._owns_model, refusal = given is None, ""
        link = query() if model is None and not (arguments or keywords) else ""
        if link:
            model, refusal = _linked(link)
        super().__init__(given or Simulation(model, *arguments, **keywords))
        model = self.model
        self._setup, self._in_plane = self._link.loads, self._link.in_plane
        # The views of each tab that has been opened, by its title. A tab is built when it is first opened.
        self._views: dict[str, list[View]] = {}
        self._examples = ExampleMenu(model)
        self._status, self._sidebar, self._glossary = StatusLine(model), Sidebar(model), Glossary()
        self._dimming = self._job()
        self._dimmed_for: Result | None = None
        pages = [w.VBox(layout={"min_height": f"{FULL_HEIGHT}px", "overflow": "visible"}) for _ in _TABS]
        self._tabs = w.Tab(pages, titles=list(_TABS), layout={"margin": "0"}).add_class("xw-tabs")
        self._tabs.observe(self._open_tab, "selected_index")
        self._export, time = ExportControls(model, self._panels_in_view), TimeControl(model)
        time.layout.flex = "1 1 340px"
        reset = self._button("Reset", "Go back to the example or file as it was loaded", model.reset)
        # page.js takes its click, since a browser fills the screen only for the user's own.
        whole = w.Button(
            description="Full screen",
            icon="expand",
            tooltip="Fill the screen, with text for a projector",
            layout={"width": "auto"},
        ).add_class("xw-full")
        # The status line grows and shrinks, so it stands where it cannot move a slider under the hand.
        self._build(
            beside(
                [self._sidebar, self._glossary],
                self._status,
                self._tabs,
                row(time, self._export, whole).add_class("xw-transport"),
                self._export.report,
                intro=[row(self._examples, reset, wrap=False), Note(model)],
            )
        )
        self.add_class("xw-explorer").add_class("xw-room")
        self._sidebar.observe(
            lambda now: (self.remove_class if now.new else self.add_class)("xw-unfolded"), "folded"
        )
        self._open_tab()
        self._export.report.value = text(refusal, "xw-error")
        if link is None:
            page().when_opened(self._follow_link)

    def _follow_link(self, link: str) -> None:
        scenario, refusal = _linked(link)
        if scenario and scenario != self._link.loaded:
            self.model.load(scenario)
        self._export.report.value = text(refusal, "xw-error")

    @property
    def tab(self) -> str:
        """The title of the tab in view. Set it to open another."""
        return list(_TABS)[self._tabs.selected_index or 0]

    @tab.setter
    def tab(self, title: str) -> None:
        title = "Space–time" if title == "Space-time" else title
        self._tabs.selected_index = list(_TABS).index(checks.choice("tab", title, _TABS))

    def _panels_in_view(self) -> list[Panel]:
        views = self._views[self.tab]
        if isinstance(views[0], MotionPage):
            return views[0].panels
        return [view for view in views if isinstance(view, Panel)]

    def _page(self, title: str) -> w.VBox:
        return self._tabs.children[list(_TABS).index(title)]

    def _renew_tab(self, title: str) -> None:
        """Drop its views. They are built again when it is next in view."""
        if self._views.pop(title, None):
            before, self._page(title).children = self._page(title).children, ()
            for unused in before:
                free(unused)
            self._open_tab()

    def _open_tab(self, _: object = None) -> None:
        for title, views in self._views.items():
            for view in views:
                if isinstance(view, Panel | MotionPage):
                    view.active = title == self.tab
        if self.tab not in self._views:
            views = self._views[self.tab] = _TABS[self.tab](self.model)
            self._page(self.tab).children = [grid(*views)] if len(views) > 2 else views
            if isinstance(views[0], MotionPage):
                views[0].on_switch(self._list_figures)
        self._list_figures()

    def _list_figures(self) -> None:
        self._export.list_figures()
        self._glossary.explain(figure.name for panel in self._panels_in_view() for figure in panel._figures)

    def _refresh(self) -> None:
        if (result := self.model.result) and result is not self._dimmed_for:
            self._dimmed_for = result
            self._dimming.start(lambda: empty_tabs(result), self._dim)
        if self._in_plane != self._link.in_plane:
            self._in_plane = self._link.in_plane
            self._renew_tab("Averages")
        # A new potential of one's own is there to be seen.
        if self._setup != self._link.loads and self.tab == "Your potential":
            self.tab = "Motion"
        self._setup = self._link.loads

    def _dim(self, lacking: set[str] | Exception) -> None:
        """A dim tab still opens, and says why it is empty. It says so too for whatever fails here."""
        others = (name for name in self._tabs._dom_classes if not name.startswith("xw-no-"))
        dim = (f"xw-no-{name}" for name in sorted(lacking if isinstance(lacking, set) else ()))
        put(self._tabs, _dom_classes=(*others, *dim))

    def _disconnect(self) -> None:
        if self._owns_model:
            self._link.stop_solving()
        super()._disconnect()
