"""A map of where the method holds."""

import asyncio
import contextlib

import ipywidgets as w
import numpy as np

from ...base import checks
from ...base.checks import Array
from ...models.job import message
from ...models.simulation import Simulation
from ...plots.captions import caption
from ...plots.error_map import BLANK_MAP, error_map
from ...results.result import Result
from ...scenarios.names import WHOLE_NUMBERS
from ...scenarios.scenario import Scenario
from ...scenarios.sweep import Sweep, sweep
from ..dispatch import put
from ..parts import row, show
from .panel import HEIGHT, Panel

_SHAPE = 11, 9
_START_NUMBERS = {
    "packet": ("packet.x0", "packet.p0", "packet.width"),
    "level": ("shift", "packet.p0", "level"),
    "thermal": ("shift", "packet.p0", "temperature"),
}


class MapPanel(Panel):
    """The error as a heat map over two parameters, or a strip over one. Clicking a cell loads it.

    It sweeps across the sliders' ranges when asked to, or shows a ``sweep`` that is passed in.
    """

    def __init__(self, model: Simulation, sweep: Sweep | None = None) -> None:
        self.sweep = sweep if sweep is None else checks.instance("sweep", sweep, Sweep)
        super().__init__(model)
        if sweep is not None:
            self._draw_map(sweep)

    def _make(self) -> list[w.Widget]:
        figure = self._add_figure("Error map", 2 * HEIGHT - 62)
        figure.draw(BLANK_MAP)
        self._cover = figure.clickable_cells(self._load)
        self._sweeping = self._job()
        self._offered_for: Result | None = None
        self._axes = [
            w.Dropdown(
                description=name,
                tooltip=f"The parameter that changes {way} the map",
                layout={"width": "210px"},
                style={"description_width": "auto"},
            )
            for name, way in (("Across", "across"), ("Up", "up"))
        ]
        self._progress = w.IntProgress(layout={"width": "120px", "display": "none"})
        go = self._button(
            "Draw the map", "Solve for every cell, over the ranges of these two sliders", self._start
        )
        return [row(*self._axes, go, self._progress), figure.widget]

    def _forget(self) -> None:
        self._offered_for = None

    def _update(self, run: Result) -> None:
        if run is self._offered_for:
            return
        model, self._offered_for = self.model, run
        self._say("")
        self._grey(False)
        curve = [f"potential.{name}" for name in run.potential.parameters]
        start = _START_NUMBERS[model.start]
        options = tuple(
            (caption(n, model.units, run.potential), n) for n in (*curve, *start, "t_final", "basis_size")
        )
        for menu, first in zip(self._axes, (start[0], [*curve, start[1]][0]), strict=True):
            if menu.options != options:
                menu.options, menu.value = options, first
        if self.sweep is None:
            self._say("Choose two parameters and draw the map, to see where the method holds.")
        elif self.sweep.scenario != self._with_swept(self.sweep):
            self._grey(True)
            self._say(
                "This map belongs to other settings. Click a cell to go back to them, or draw it again."
            )

    def _with_swept(self, found: Sweep) -> Scenario | None:
        with contextlib.suppress(ValueError):
            return self.model.scenario.replace(**{name: found.scenario[name] for name in found.names})
        return None

    def _start(self) -> None:
        model = self.model
        over: dict[str, Array] = {}
        if model.problem:
            self._say(model.problem)
            return
        for menu, count in zip(self._axes, _SHAPE, strict=True):
            values = np.linspace(*self._link.slider_range(menu.value), count)
            over.setdefault(menu.value, np.unique(values.round()) if menu.value in WHOLE_NUMBERS else values)
        scenario, limits, call = model.scenario, model.limits, None
        with contextlib.suppress(RuntimeError):
            call = asyncio.get_running_loop().call_soon_threadsafe

        def progress(done: int, total: int) -> None:
            if call:
                call(lambda: put(self._progress, max=total, value=done))

        show(self._progress, True)
        self._sweeping.start(
            lambda: sweep(scenario, over=over, progress=progress, limits=limits), self._draw_map, delay=0
        )

    def _draw_map(self, found: Sweep | Exception) -> None:
        show(self._progress, False)
        if isinstance(found, Exception):
            self._say(message(found))
            return
        self.sweep = found
        self._draw((error_map(found),))
        self._cover(*(np.arange(n, dtype=float) for n in (*found.error.shape, 1)[:2]))
        self._say("Click a cell to load it.")

    def _load(self, across: int, up: int) -> None:
        assert self.sweep is not None
        index = (across, up)[: len(self.sweep.names)]
        if not (problem := str(self.sweep.problems[index])):
            self._link.take(self.sweep.at(*index))
            self._say(f"Loaded the cell with error {self.sweep.error[index]:.2g}.")
        else:
            self._say(f"This cell failed: {problem}")
