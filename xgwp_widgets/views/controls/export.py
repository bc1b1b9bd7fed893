"""Exporting the panels in view as pictures or as numbers."""

import importlib.util
from collections.abc import Callable
from functools import partial

import ipywidgets as w

from ...io.csv_file import csv_bytes
from ...models.advice import for_screen
from ...models.job import message
from ...models.simulation import Simulation
from ..dispatch import catch_up, put
from ..download import offer
from ..panels.panel import Panel, plots_of
from ..parts import attempt, menu, text
from ..plotting.figure import Figure
from ..view import View

_MOVIES, _FRAMES, _PER_SECOND = ("gif", "html"), 60, 12


class ExportControls(View):
    """One menu: any figure in view as PNG, SVG or CSV, or all of them as a movie."""

    _styled = False

    def __init__(self, model: Simulation, panels: Callable[[], list[Panel]]) -> None:
        super().__init__(model)
        self._panels, self.report = panels, w.HTML(layout={"margin": "0"})
        self.menu = menu(
            [("Export…", "")],
            "Download a figure in view as a picture, or its curves for a spreadsheet",
            width="96px",
        )
        self._on(self.menu, self._choose)
        self._filming = self._job()
        self._build(self.menu)

    def _figures(self) -> list[tuple[Panel, Figure]]:
        return [(panel, figure) for panel in self._panels() for figure in panel._figures]

    def list_figures(self) -> None:
        options = [
            (f"{figure.name} as {kind.upper()}", (k, kind))
            for k, (_, figure) in enumerate(self._figures())
            for kind in ("png", "svg", "csv")
        ]
        options += [(f"Movie as {kind.upper()}", (-1, kind)) for kind in _MOVIES if options]
        with self._quietly():
            put(self.menu, options=(("Export…", ""), *options), index=0, disabled=not options)
        self.report.value = ""

    def _choose(self, choice: tuple[int, str] | None) -> None:
        if choice:
            attempt(partial(self._export, *choice), self.report)

    def _export(self, index: int, kind: str) -> None:
        with self._quietly():
            self.menu.index = 0
        catch_up(self.model)
        if kind in _MOVIES:
            self._film(kind)
            return
        panel, figure = self._figures()[index]
        if not (plots := plots_of(panel)):
            raise ValueError(
                "this figure does not show the present settings, so it is not exported: "
                "wait until it is drawn, or mend the settings"
            )
        name = f"{figure.name.lower().replace(' ', '_')}.{kind}"
        if kind == "csv":
            assert figure.shown
            offer(self.report, name, csv_bytes(figure.shown.columns()))
        elif importlib.util.find_spec("matplotlib"):
            offer(self.report, name, panel._on_paper(plots[panel._figures.index(figure)], kind))
        else:
            figure.widget.save_png(name, scale=3) if kind == "png" else figure.widget.save_svg(name)
            self.report.value = text(
                "This is a copy of the screen. For one with a caption, install matplotlib."
            )

    def _film(self, kind: str) -> None:
        pictures = [picture for panel in self._panels() if (picture := panel._filmed)]
        if not pictures:
            raise ValueError(
                "nothing in view moves, or it does not show the present settings yet: wait, or open another tab"
            )
        pictures = [picture.without_handles() for picture in pictures]
        from ...plots import figures  # which loads matplotlib

        make = partial(figures.movie, pictures[0].result, pictures, f".{kind}", _FRAMES, _PER_SECOND)

        def progress(done: int) -> None:
            self.report.value = text(f"Making the movie: frame {done} of {_FRAMES}")

        def take(data: bytes | Exception) -> None:
            if isinstance(data, Exception):
                self.report.value = text(for_screen(message(data)), "xw-error")
            else:
                attempt(lambda: offer(self.report, f"movie.{kind}", data), self.report)

        progress(0)
        self._filming.start(lambda: make(progress), take, delay=0)
