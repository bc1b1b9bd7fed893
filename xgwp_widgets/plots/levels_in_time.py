"""The populations of the energy levels against time."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..base.checks import Array
from ..base.lazy import lazy
from ..results.instant import measured
from ..results.levels import Populated, populated
from ..system.packet import first_packet
from .axis import counting
from .description import fullest, place
from .picture import History, with_cursor
from .plot import Image, Plots
from .style import BLUE, GREY, percent

_TIMES, _PIXELS = 200, 240  # the second is up the plot, since a browser would blur one pixel a level
_CONTRAST = 0.6  # the power of the population that is drawn, which brings faint levels out


class LevelsInTimePicture(History):
    """A row for each level, as dark as it is full. The legend reads out the fullest."""

    slow = True

    @lazy
    def _levels(self) -> Populated:
        return populated(self._run, first_packet(self.result.packet).x0, 0)

    @lazy
    def _history(self) -> tuple[Array, Array]:
        t = np.linspace(0, self.result.t_final, _TIMES)
        return t, measured(self._run, t, self._levels.at)

    def _draw(self) -> Plots:
        t, populations = self._history
        count = populations.shape[1]
        zoom = max(2, _PIXELS // count)
        strength = (populations / max(populations.max(), 0.01)).T.repeat(zoom, axis=0) ** _CONTRAST
        image = Image.shaded(BLUE, strength, t, (np.arange(count * zoom) + 0.5) / zoom - 0.5)
        plot = self._against_time("Levels", counting(count, "energy level v"), {"levels": image})
        table = {plot.x.label: t} | {f"population of v = {v}": own for v, own in enumerate(populations.T)}
        return (replace(plot, table=table),)

    def _frames(self, t: Array) -> Iterable[Plots]:
        (plot,), words = self._backdrop, self._levels.words
        for now, populations in zip(t, measured(self._run, t, self._levels.at), strict=True):
            entry = f"v = {populations.argmax()}: {percent(populations.max())}", BLUE
            legend = (words, GREY) if words else None, entry, *plot.legend
            levels = f"Populations of the levels {words}".strip()
            sentence = f"{levels}, against time: at {place(now, plot.x)}, {fullest(populations)}"
            yield with_cursor((replace(plot, legend=legend, words=sentence),), now)
