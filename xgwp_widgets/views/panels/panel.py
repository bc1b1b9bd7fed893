"""What every panel shares: it renders a picture of the model's result, and nothing while it is out of sight."""

from collections.abc import Callable, Collection
from functools import partial
from typing import TypeVar
from weakref import WeakValueDictionary

import bqplot as bq
import ipywidgets as w
import traitlets

from ...base.checks import Array
from ...models.job import message
from ...models.simulation import Simulation
from ...models.solving import SOLVING, evaluated_within, longer
from ...models.verdict import advised
from ...plots.captions import formula_of
from ...plots.description import describe
from ...plots.picture import Picture
from ...plots.plot import Plot, Plots
from ...results.result import Result
from ..dispatch import catch_up, post
from ..parts import text
from ..plotting.figure import Figure
from ..view import View

HEIGHT = 214
_REST = 0.1  # seconds without a change, before slow work starts
WORKING = "Working…"

Outcome = TypeVar("Outcome")


class PanelGroup:
    """The panels of one model, and the functions to call when the picture of one of them changes."""

    def __init__(self) -> None:
        self.panels: list[Panel] = []
        self.watchers: list[Callable[[], None]] = []


_groups: "WeakValueDictionary[Simulation, PanelGroup]" = WeakValueDictionary()  # its members keep it alive


def group_of(model: Simulation) -> PanelGroup:
    return _groups.setdefault(model, PanelGroup())


class Panel(View):
    """One or more plots of a model's result. If they do not show the present settings, words in its middle say why."""

    #: While False, the panel computes nothing. It catches up when it is switched on again.
    active = traitlets.Bool(True)

    _filmable: bool = True  # whether all that moves in it is in its plots

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._figures: list[Figure] = []
        self._slow_work, self._describing = self._job(), self._job()
        self._current: Picture | None = None
        self._prepared = False
        self._dragged: Collection[str] = ()  # the marks that the mouse is dragging
        self._message = w.HTML().add_class("xw-message")
        self._stale = False  # whether its plots are greyed or hidden
        self._last_result: Result | None = None  # that it was asked to show
        self._drawn_identity: object = None
        self._filmed: Picture | None = None
        self._in_film = False  # whether the browser plays its film, so that a new time needs no drawing
        self._group = group_of(model)
        self._group.panels.append(self)
        self._build(*self._make(), self._message)
        self.observe(self._follow, "active")

    @property
    def figures(self) -> list[bq.Figure]:
        """The bqplot figures, one for each plot."""
        catch_up(self.model)
        return [figure.widget for figure in self._figures]

    def columns(self) -> dict[str, Array]:
        """The numbers of the curves on show, as a dict of arrays whose headings carry their units."""
        catch_up(self.model)
        return {name: values for plot in self._shown for name, values in plot.columns().items()}

    def _make(self) -> list[w.Widget]:
        """Add the figures, and return the widgets to show."""
        raise NotImplementedError

    def _picture(self, result: Result) -> Picture:
        """What to show. It is asked for at every change, and the last one is kept if it is equal."""
        raise NotImplementedError

    def _add_figure(self, name: str, height: int = HEIGHT, right_axis: bool = False) -> Figure:
        self._figures.append(figure := Figure(name, height, right_axis))
        return figure

    @property
    def _shown(self) -> Plots:
        return tuple(figure.shown for figure in self._figures if figure.shown)

    @property
    def _exact(self) -> Result | None:
        """The exact answer to draw beside the result, if it is wanted and has been found."""
        return self.model.exact if self.model.show_exact else None

    @property
    def _identity(self) -> object:
        """What tells one problem from another. No slider changes it."""
        model, formula = self.model, formula_of(self._link.loaded_potential)
        return model.title, model.units, type(model.coordinate), self._link.in_plane, formula

    def _refresh(self) -> None:
        model = self.model
        result = None if model.problem else model.result
        if result is None or not self.active:
            self._announce(None)
            # Out of sight too, since the browser shows a tab before the kernel knows that it is open.
            if result is None or result is not self._last_result or self._slow_work.waiting:
                self._forget()
                self._last_result = None
                self._withhold(
                    WORKING if model.problem in ("", SOLVING) else "These settings cannot be solved."
                )
            return
        self._last_result = result
        try:
            self._update(result)
        except Exception as error:  # it would show nowhere else
            self._forget()
            self._fail(error)

    def _update(self, result: Result) -> None:
        picture = self._picture(result)
        if self._current is None or picture != self._current:
            self._current, self._prepared = picture, not picture.slow
            if picture.slow:
                limits = longer(self.model.limits)  # in the background, a long time freezes nothing
                self._later(partial(evaluated_within, limits, picture.prepare), self._draw_prepared)
        self._announce(self._for_film(self._current) if self._prepared else None)
        if self._prepared and not self._in_film:
            self._draw(self._current.at(self.model.time))

    def _for_film(self, picture: Picture) -> Picture | None:
        """The same at every time. None if nothing in it moves."""
        return picture

    def _announce(self, picture: Picture | None) -> None:
        if picture != self._filmed:
            self._filmed, self._in_film = picture, False
            for watcher in self._group.watchers:
                watcher()

    def _leave_to_film(self, playing: bool) -> None:
        """Stop drawing frames while the browser plays the film, or start to draw them again."""
        playing = playing and self._filmed is not None
        resumed, self._in_film = self._in_film and not playing, playing
        if resumed:
            self._follow()

    def _disconnect(self) -> None:
        self._announce(None)
        self._group.panels.remove(self)
        super()._disconnect()

    def _draw_prepared(self, _: None) -> None:
        self._prepared = True
        self._follow()

    def _draw(self, plots: Plots) -> None:
        for figure, plot in zip(self._figures, plots, strict=True):
            figure.draw(plot, self._dragged)
        self._drawn_identity = self._identity
        self._mark("")
        self._describe(lambda figure: describe(figure.shown) if figure.shown else figure.name)

    def _describe(self, sentence: Callable[[Figure], str]) -> None:
        """For screen readers, once the settings rest. At every step it would slow the slider, and could not be heard."""

        def announce() -> None:
            for figure in self._figures:
                figure.announce(sentence(figure))

        self._describing.later(announce)

    def _forget(self) -> None:
        """Start afresh at the next change."""
        self._slow_work.cancel()
        self._current = None

    def _later(self, work: Callable[[], Outcome], take: Callable[[Outcome], None]) -> None:
        """Work out something slow once the settings rest."""
        self._withhold(WORKING)
        self._slow_work.start(
            work, lambda found: self._fail(found) if isinstance(found, Exception) else take(found), _REST
        )

    def _withhold(self, words: str, blank: bool = False) -> None:
        """Say why it does not show the present settings. The last plots stay, in grey, only if they are of this problem."""
        if blank or self._drawn_identity != self._identity:
            self._drawn_identity = None
            for figure in self._figures:
                figure.shown = None
        self._describe(lambda figure: f"{figure.name}: {words}")
        self._mark(words, "xw-stale" if self._drawn_identity else "xw-blank")

    def _mark(self, words: str, *looks: str) -> None:
        self._stale = bool(looks)
        others = (name for name in self._dom_classes if name not in ("xw-stale", "xw-blank"))
        post(self._message, value=text(words))
        post(self, _dom_classes=(*others, *looks))

    def _fail(self, error: Exception) -> None:
        self._announce(None)
        self._withhold(self._why_not(error), blank=True)

    def _why_not(self, error: Exception) -> str:
        return f"This panel cannot be drawn: {advised(self.model, message(error))}."

    def _still(self) -> Plots:
        """Its plots with no handles, nor words for the mouse."""
        return self._filmed.without_handles().at(self.model.time) if self._filmed else self._shown

    def _on_paper(self, plot: Plot, kind: str) -> bytes:
        """One of those as a file, under the time, the parameters and the error."""
        from ...plots import figures  # which loads matplotlib

        assert self.model.result
        return figures.as_file(figures.of_plots(self.model.result, [plot], self.model.time), kind)


def plots_of(panel: Panel) -> Plots:
    """What it shows, for a page with no mouse. Nothing if that is not the present settings."""
    catch_up(panel.model)
    return () if panel._stale else panel._still()
