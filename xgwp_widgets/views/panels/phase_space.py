"""The Wigner function, with a choice of views and a start that can be dragged."""

import bqplot as bq
import ipywidgets as w

from ...models.solving import by_hand
from ...plots.phase_space import PhaseSpacePicture
from ...plots.picture import Picture
from ...results.result import Result, run_of
from .panel import HEIGHT
from .with_swarm import SwarmPanel


class PhaseSpacePanel(SwarmPanel):
    """The Wigner function W(x, p), with the classical orbit and Heller's uncertainty ellipse.

    It can also be seen from the moving frame.

    Parameters
    ----------
    model
        The model to show. Dragging the start point sets its x₀ and p₀.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.PhaseSpacePanel(model)
    >>> print(panel.columns()["classical orbit: p"].min().round(2))  # −x₀ sin t
    -2.0
    """

    def _make(self) -> list[w.Widget]:
        figure = self._add_figure("Phase space", 2 * HEIGHT - 32)
        figure.wire("start", self._make_draggable)
        self._view = w.ToggleButtons(
            options=[("Whole orbit", "orbit"), ("Close up", "close"), ("Moving frame", "moving")],
            tooltips=[
                "Plain x and p, over the whole run",
                "Plain x and p, in a window that follows the packet",
                "With the shift and the squeezing undone: Heller's Gaussian is a disc, and the rest is what XGWP adds",
            ],
            style={"button_width": "auto"},
        )
        self._view.observe(self._follow, "value")
        return [self._view, figure.widget, self._swarm_switch()]

    def _picture(self, result: Result) -> Picture:
        swarm, no_swarm = self._swarm()
        return PhaseSpacePicture(
            result,
            self._view.value,
            dragged=bool(self._in_hand),
            swarm=swarm,
            no_swarm=no_swarm,
            before=self._shown,
        )

    def _make_draggable(self, handle: bq.Scatter) -> None:
        handle.enable_move = handle.update_on_move = True
        handle.on_drag_start(lambda *_: self._drag(True))
        handle.on_drag_end(lambda *_: self._drag(False))
        handle.observe(lambda _: self._moved(handle), ["x", "y"])

    def _drag(self, dragging: bool) -> None:
        self._in_hand = ["start"] if dragging else []
        if not dragging:
            self._current = None
            self._follow()

    @by_hand()
    def _moved(self, handle: bq.Scatter) -> None:
        model = self.model
        if self._syncing or not len(handle.x) == len(handle.y) == 1 or model.result is None:
            return
        with model.hold_trait_notifications():
            if model.start == "packet":
                model.packet.x0 = float(handle.x[0])
            else:
                problem = run_of(model.result).problem
                model.shift += float(handle.x[0]) - problem.x0 * problem.length
            model.packet.p0 = float(handle.y[0])
