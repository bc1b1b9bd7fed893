"""The time slider, with play.

Once the settings rest, the browser gets a film of the panels in view, and plays it with no round trip. Until then,
the kernel draws each frame.
"""

import ipywidgets as w
import traitlets

from ...models.simulation import Simulation
from ..dispatch import catch_up, put
from ..panels.panel import group_of
from ..plotting.film import Film, shoot
from ..script import Message, Script, source
from ..view import View

_MILLISECONDS = 6000  # that a run takes to play at 1×


class _Player(Script):
    _esm = source("player.js")


class _Clock(w.Widget):
    """``share`` is the model's time over its t_final. Only the film with the present ``serial`` number may play."""

    share = traitlets.Float().tag(sync=True)
    t_final = traitlets.Float(1.0).tag(sync=True)
    unit = traitlets.Unicode().tag(sync=True)
    serial = traitlets.Int().tag(sync=True)
    milliseconds = traitlets.Int(_MILLISECONDS).tag(sync=True)


class TimeControl(View):
    """A slider for the time on show, with a button that plays the run in every panel of the model.

    Parameters
    ----------
    model
        The model whose ``time`` it moves, which needs no new run.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> control = xw.TimeControl(xw.Simulation(t_final=2))
    >>> control.model.time  # it opens at the end of the run
    2.0
    """

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._clock = _Clock()
        self._shooting, self._group = self._job(), group_of(model)
        self._film: Film | None = None
        self._in_browser = self._played = False
        self._told: tuple[float, float] | None = None  # the time and t_final, as the browser last had them
        self._group.watchers.append(self._renew_film)
        self._build(_Player(self._hear, self._clock, layout={"width": "auto"}))

    def _refresh(self) -> None:
        model = self.model
        share = model.time / model.t_final
        if self._told and self._told[0] != model.time and self._told[1] == model.t_final:  # code has set it
            self._take_over()
            self._clock.send({"event": "seek", "share": share})
        self._told = model.time, model.t_final
        put(self._clock, share=share, t_final=model.t_final, unit=model.units.symbol("time"))

    def _hear(self, content: Message) -> None:
        model = self.model
        with self._link.lock:
            if content["event"] == "ready":  # a new page has no film
                self._in_browser = True
                self._renew_film()
                return
            filmed = self._film is not None and content["serial"] == self._clock.serial
            # Even a browser that has stopped may have shown a frame of the film.
            self._played = self._played or self._film is not None
            for panel in self._group.panels if filmed else ():
                panel._leave_to_film(True)
            time = model.t_final * min(max(float(content["share"]), 0.0), 1.0)
            self._told, model.time = (time, model.t_final), time
            if not filmed:
                catch_up(model)
                self._take_over()
            self._clock.send({"event": "shown"})

    def _take_over(self) -> None:
        """The browser's marks are no longer what the kernel believes, so all that moved is drawn and sent afresh."""
        for panel in self._group.panels:
            panel._leave_to_film(False)
        if self._played and self._film:
            self._played = False
            for widget, names in self._film.moving.items():
                widget.send_state(names)

    def _renew_film(self) -> None:
        """What a panel shows has changed. The old film stops before the new picture is sent."""
        if self._film:
            self._clock.serial += 1
            self._played = True  # its last report may still be on the way
            self._take_over()
            self._film = None
        if self._in_browser:
            self._shooting.start(self._shoot, self._hand_over)

    def _shoot(self) -> Film | None:
        panels = [panel for panel in self._group.panels if panel.active]
        scenes = [(picture, panel._figures) for panel in panels if (picture := panel._filmed)]
        if not scenes or not all(panel._filmable for panel in panels):
            return None
        return shoot(scenes, scenes[0][0].result.t_final)

    def _hand_over(self, film: Film | Exception | None) -> None:
        """A film that fails leaves the frames to the kernel, whose panels then say why."""
        if isinstance(film, Film):
            self._film = film
            self._clock.send(
                {"event": "film", "serial": self._clock.serial, **film.message}, [film.numbers + bytes(4)]
            )

    def _disconnect(self) -> None:
        self._group.watchers.remove(self._renew_film)
        super()._disconnect()
