"""A map of where the method holds."""

import asyncio
import contextlib
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.doubts import CONVERGED, WRONG
from ...core.runs.result import Result
from ...models.job import message
from ...models.simulation import Simulation
from ...scenarios.names import WHOLE_NUMBERS
from ...scenarios.sweep import Sweep, sweep
from ..captions import caption
from ..dispatch import put
from ..parts import row, show
from ..plotting.picture import Clicks, Picture
from ..style import BLUE, GREY, RED
from .panel import HEIGHT, Panel

_SHAPE = 11, 9
_START_NUMBERS = {
    "packet": ("packet.x0", "packet.p0", "packet.width"),
    "level": ("shift", "packet.p0", "level"),
    "thermal": ("shift", "packet.p0", "temperature"),
}
# log₁₀ of the error, and its colour: blues are converged, yellow is rough, and oranges are wrong.
_SCALE = {
    -6.0: (8, 81, 156),
    -2.001: (158, 202, 235),
    -2.0: (250, 235, 150),
    -1.302: (250, 215, 110),
    -1.301: (245, 170, 90),
    0.2: (200, 80, 0),
}


def _caption(found: Sweep, name: str) -> str:
    return caption(name, found.scenario.units, found.scenario.potential)


def _tick(value: float) -> str:
    """Short enough to clear the axis label."""
    return (
        f"{value:.0f}" if 1e3 <= abs(value) < 1e5 else f"{value:.3g}".replace("e+0", "e").replace("e-0", "e-")
    )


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
        plot = self._plot = self._add_plot("Error map", 2 * HEIGHT - 62)
        self._picture = Picture(plot)
        self._signs = plot.add(
            bq.Label, text=[""], colors=["black"], align="middle", default_size=15, font_weight="normal"
        )
        self._clicks = Clicks(plot, self._load)
        self._sweeping = self.model._job()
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
        plot.legend(
            "Error", ("■ converged", BLUE), ("■ ~ rough", "#b39500"), ("■ × wrong", RED), ("! failed", GREY)
        )
        return [row(*self._axes, go, self._progress), plot.figure]

    def _draw_run(self, run: Result) -> None:
        model = self.model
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

    def _with_swept(self, found: Sweep) -> Any:
        with contextlib.suppress(ValueError):
            return self.model.scenario.replace(**{name: found.scenario[name] for name in found.names})

    def _start(self) -> None:
        model = self.model
        over: dict[str, Array] = {}
        if model.problem:
            self._say(model.problem)
            return
        for menu, count in zip(self._axes, _SHAPE, strict=True):
            values = np.linspace(*model._range(menu.value), count)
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
        self.sweep, plot = found, self._plot
        errors = found.error.reshape(len(found.values[0]), -1)
        across, up = (np.arange(n, dtype=float) for n in errors.shape)
        # Cells are evenly spaced whatever the values are, so the ticks are named.
        for axis, cells, k in (plot.x, across, 0), (plot.y, up, 1):
            ticks = cells[:: 1 + len(cells) // 13]
            names = {int(i): _tick(found.values[k][int(i)]) if k < len(found.names) else " " for i in ticks}
            axis.set(
                -0.5,
                len(cells) - 0.5,
                _caption(found, found.names[k]) if k < len(found.names) else "",
                names,
            )
            put(axis.widget, grid_lines="none")
        x, y = (index.ravel() for index in np.indices(errors.shape, float))
        logs = np.log10(np.maximum(np.nan_to_num(errors.T, nan=1.0), 1e-12))
        rgba = np.stack(
            [
                *(np.interp(logs, list(_SCALE), part) / 255 for part in zip(*_SCALE.values(), strict=True)),
                np.ones_like(logs),
            ],
            axis=-1,
        )
        rgba[np.isnan(errors.T)] = 0.7, 0.7, 0.7, 1
        zoom = [max(2, 600 // n) for n in logs.shape]  # or the browser would blur the cells
        fine = [(np.arange(n * z) + 0.5) / z - 0.5 for n, z in zip(logs.shape, zoom, strict=True)]
        self._picture.draw(rgba.repeat(zoom[0], 0).repeat(zoom[1], 1), fine[1], fine[0])
        signs = np.select(
            [np.isnan(errors), errors > WRONG, errors >= CONVERGED], ["!", "×", "~"], ""
        ).ravel()
        marked = (signs != "") & (errors.size <= 1600)
        put(self._signs, x=x[marked], y=y[marked], text=signs[marked])
        self._clicks.cover(across, up)
        self._grey(False)
        self._say("Click a cell to load it.")

    def _load(self, across: int, up: int) -> None:
        assert self.sweep is not None
        index = (across, up)[: len(self.sweep.names)]
        if not (problem := str(self.sweep.problems[index])):
            self.model._take(self.sweep.at(*index))
            self._say(f"Loaded the cell with error {self.sweep.error[index]:.2g}.")
        else:
            self._say(f"This cell failed: {problem}")

    def columns(self) -> dict[str, Array]:
        if (found := self.sweep) is None:
            return {}
        axes = zip(found.names, np.meshgrid(*found.values, indexing="ij"), strict=True)
        return {_caption(found, name): values for name, values in axes} | {"error": found.error}

    def _let_go(self) -> None:
        self._sweeping.cancel()
        super()._let_go()
