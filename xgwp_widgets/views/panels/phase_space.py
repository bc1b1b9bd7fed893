"""The Wigner function, with a choice of views and a start that can be dragged."""

import ipywidgets as w

from ...plots.phase_space import PhaseSpacePicture
from ...plots.picture import Picture
from ...results.result import Result
from .panel import HEIGHT
from .start_panel import StartPanel


class PhaseSpacePanel(StartPanel):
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
        self._add_handle("start", self._moved)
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
        view, dragged = self._view.value, bool(self._dragged)
        return PhaseSpacePicture(
            result, view, dragged=dragged, swarm=swarm, no_swarm=no_swarm, before=self._shown
        )

    def _moved(self, x: float, p: float) -> None:
        with self.model.hold_trait_notifications():
            self._place(x)
            self.model.packet.p0 = p
