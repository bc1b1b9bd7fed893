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
from ...models.solving import unhurried
from ...plots.picture import Picture
from ...plots.plot import Plots
from ...results.result import Result
from ..dispatch import catch_up, put
from ..parts import show, text
from ..plotting.figure import Figure
from ..view import View

HEIGHT = 214
_REST = 0.1  # seconds without a change, before slow work starts

Outcome = TypeVar("Outcome")


class Cast:
    """The panels of one model, and those who must know when one of them comes to show something else."""

    def __init__(self) -> None:
        self.panels: list[Panel] = []
        self.watchers: list[Callable[[], None]] = []


_casts: "WeakValueDictionary[Simulation, Cast]" = WeakValueDictionary()  # its members keep it alive


def cast_of(model: Simulation) -> Cast:
    return _casts.setdefault(model, Cast())


class Panel(View):
    """One or more plots of a model's result."""

    #: While False, the panel computes nothing. It catches up when it is switched on again.
    active = traitlets.Bool(True)

    _filmable: bool = True  # whether all that moves in it is lines and text

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._figures: list[Figure] = []
        self._slow_work = self._job()
        self._current: Picture | None = None
        self._prepared = False
        self._in_hand: Collection[str] = ()  # the marks that the mouse is dragging
        self._message = w.HTML(layout={"display": "none"})
        self._filmed: Picture | None = None
        self._projected = False  # whether the browser plays its film, so that a new time needs no drawing
        self._cast = cast_of(model)
        self._cast.panels.append(self)
        self._build(*self._make(), self._message)
        self.observe(self._follow, "active")

    @property
    def figures(self) -> list[bq.Figure]:
        """The bqplot figures."""
        catch_up(self.model)
        return [figure.widget for figure in self._figures]

    def columns(self) -> dict[str, Array]:
        """The curves on show, by headings that carry their units."""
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

    def _refresh(self) -> None:
        if not self.active or self.model.problem or self.model.result is None:
            self._announce(None)
            if self.active or self._slow_work.waiting:
                self._forget()
                self._grey(True)
            return
        try:
            self._update(self.model.result)
        except Exception as error:  # it would show nowhere else
            self._forget()
            self._fail(error)

    def _update(self, result: Result) -> None:
        picture = self._picture(result)
        if self._current is None or picture != self._current:
            self._current, self._prepared = picture, not picture.slow
            self._say("")
            if picture.slow:
                self._later(partial(unhurried, picture.prepare, self.model.limits), self._draw_prepared)
        self._announce(self._for_film(self._current) if self._prepared else None)
        if self._prepared and not self._projected:
            self._draw(self._current.at(self.model.time))

    def _for_film(self, picture: Picture) -> Picture | None:
        """The same at every time. None if nothing in it moves."""
        return picture

    def _announce(self, picture: Picture | None) -> None:
        if picture != self._filmed:
            self._filmed, self._projected = picture, False
            for watcher in self._cast.watchers:
                watcher()

    def _project(self, projected: bool) -> None:
        """Leave the frames to the browser, or take them back."""
        projected = projected and self._filmed is not None
        resumed, self._projected = self._projected and not projected, projected
        if resumed:
            self._follow()

    def _let_go(self) -> None:
        self._announce(None)
        self._cast.panels.remove(self)
        super()._let_go()

    def _draw_prepared(self, _: None) -> None:
        self._prepared = True
        self._follow()

    def _draw(self, plots: Plots) -> None:
        for figure, plot in zip(self._figures, plots, strict=True):
            figure.draw(plot, self._in_hand)
        self._grey(False)

    def _forget(self) -> None:
        """Start afresh at the next change."""
        self._slow_work.cancel()
        self._current = None

    def _later(self, work: Callable[[], Outcome], take: Callable[[Outcome], None]) -> None:
        """Work out something slow once the settings rest. Until then the old picture is greyed."""
        self._grey(True)
        self._slow_work.start(
            work, lambda found: self._fail(found) if isinstance(found, Exception) else take(found), _REST
        )

    def _say(self, content: str) -> None:
        put(self._message, value=text(content))
        show(self._message, content)

    def _grey(self, stale: bool) -> None:
        for figure in self._figures:
            figure.stale = stale

    def _fail(self, error: Exception) -> None:
        self._grey(True)
        self._say(f"This panel cannot be drawn: {message(error)}")


def plots_of(panel: Panel) -> Plots:
    """What it shows, for a page with no mouse. Nothing if it is greyed."""
    catch_up(panel.model)
    if any(figure.stale for figure in panel._figures):
        return ()
    return panel._filmed.without_handles().at(panel.model.time) if panel._filmed else panel._shown
