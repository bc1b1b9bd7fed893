"""What the stage and the phase space share: handles that move the start, and the classical swarm from that start."""

from collections.abc import Callable

import bqplot as bq
import ipywidgets as w

from ...models.solving import by_hand
from ...results.result import run_of
from ...results.swarm import Swarm
from ...system.coupled import curve_names
from ..dispatch import put
from ..parts import corner_switch, show
from .panel import Panel


class StartPanel(Panel):
    def _add_handle(self, name: str, moved: Callable[[float, float], None], only_x: bool = False) -> None:
        """Let the mouse drag the point of this name. ``moved`` gets each place that it comes to."""

        @by_hand()
        def report(handle: bq.Scatter) -> None:
            if not self._syncing and len(handle.x) == len(handle.y) == 1 and self.model.result:
                moved(float(handle.x[0]), float(handle.y[0]))

        def connect(handle: bq.Scatter) -> None:
            handle.enable_move, handle.update_on_move, handle.restrict_x = True, True, only_x
            handle.on_drag_start(lambda *_: self._drag([name]))
            handle.on_drag_end(lambda *_: self._drag([]))
            handle.observe(lambda _: report(handle), "x" if only_x else ["x", "y"])

        self._figures[0].wire(name, connect)

    def _drag(self, marks: list[str]) -> None:
        """The mouse has taken these marks, or with none has let go."""
        self._dragged = marks
        if not marks:
            self._current = None
            self._follow()

    def _place(self, x: float) -> None:
        """Move the start to x: a packet by its x₀, and levels by their shift."""
        model = self.model
        if model.start == "packet":
            model.packet.x0 = x
        else:
            model.shift += x - self._start_x

    @property
    def _start_x(self) -> float:
        assert self.model.result
        problem = run_of(self.model.result).problem
        return problem.x0 * problem.length

    def _swarm_switch(self) -> w.ToggleButton:
        """It is the model's ``show_classical``, so all such panels go on and off together."""
        self._classical = corner_switch(
            "Classical", "Draw a swarm of classical particles from the same start"
        )
        self._on(self._classical, lambda value: setattr(self.model, "show_classical", value))
        return self._classical

    def _swarm(self) -> tuple[Swarm | None, str]:
        """The one to draw, or else a few words on why one that is wanted is missing."""
        wanted = self.model.show_classical
        possible = not (curve_names(self._link.loaded_potential) or self._link.in_plane)
        put(self._classical, value=wanted)
        show(self._classical, possible)
        if not (possible and wanted):
            return None, ""
        swarm, problem = self._link.swarm
        return swarm, "" if swarm else "out of reach" if problem else "on its way"
