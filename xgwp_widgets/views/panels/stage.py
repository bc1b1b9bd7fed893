"""The stage: the packet on its potential, where it can be placed and thrown."""

from functools import partial

import ipywidgets as w

from ...base.warnings import WRONG
from ...plots.picture import Picture
from ...plots.plane_stage import PlanePicture, dragged
from ...plots.potential import PotentialPicture, momentum_at
from ...results.plane_result import is_in_plane
from ...results.result import Result, accuracy_of, has_one_psi, run_of
from ...results.scattering import barrier_ahead, marker_for
from ...system.packet import Packet2D
from ..dispatch import put
from ..parts import corner_switch, show
from .panel import HEIGHT
from .start_panel import StartPanel

_PLANE_HEIGHT = 320  # on equal axes its height sets its width too


class PotentialPanel(StartPanel):
    """U(x), with |ψ| drawn on one scale for the whole run, at the height of the packet's energy.

    Faint copies mark the packet's way, and the true packet stands beside one that is wrong.
    In the plane it is the density over the potential's contours.

    Parameters
    ----------
    model
        The model to show. Dragging the dot places its packet, and dragging the arrow's head throws it.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> model = xw.Simulation(xw.Harmonic(k=1), xw.Packet(x0=2), t_final=3.1416)
    >>> panel = xw.PotentialPanel(model)
    >>> print(panel.columns()["potential: U"].min().round(2))  # the bottom of the well
    0.0
    """

    _with_marker, _loads, _range, _example = False, -1, 1.0, ""

    def _make(self) -> list[w.Widget]:
        figure = self._add_figure("Potential", _PLANE_HEIGHT if self._link.in_plane else HEIGHT)
        self._add_handle("grip", lambda x, _: self._place(x), only_x=True)
        self._add_handle("throw", self._throw, only_x=True)
        for name in "place", "aim":
            self._add_handle(name, partial(self._moved_in_plane, name))
        self._show_phase = corner_switch("Phase", "Colour the packet by the phase of its wave function")
        self._show_phase.observe(self._follow, "value")
        self._adiabatic = corner_switch(
            "Adiabatic", "Show the curves that the coupling makes, and the part on each"
        )
        self._adiabatic.observe(self._follow, "value")
        show(self._adiabatic, False)
        return [figure.widget, self._swarm_switch().add_class("xw-second"), self._show_phase, self._adiabatic]

    def _picture(self, result: Result) -> Picture:
        return self._in_plane(result) if is_in_plane(result) else self._on_line(result)

    def _on_line(self, result: Result) -> Picture:
        model, pure = self.model, has_one_psi(result)
        swarm, no_swarm = self._swarm()
        at_barrier = model.show_classical and run_of(result).problem.p0 and barrier_ahead(run_of(result))
        shown = self._with_marker or model.marker is not None or at_barrier
        failed = model.show_exact and not run_of(result).solver.exact and accuracy_of(result).largest > WRONG
        put(self._show_phase, disabled=not pure)
        if self._example != model.title:
            self._example = model.title
            put(self._adiabatic, value=False)
        show(self._adiabatic, coupled := run_of(result).problem.curves > 1)
        show(self._show_phase, not coupled)
        return PotentialPicture(
            result,
            model.well,
            model.boundary[0] if model.boundary else None,
            marker_for(run_of(result), model.marker) if shown else None,
            phase=self._show_phase.value and pure,
            fastest=self._fastest(),
            dragged=bool(self._dragged),
            adiabatic=coupled and self._adiabatic.value,
            swarm=swarm,
            no_swarm=no_swarm,
            true=model.exact if failed else None,
            no_truth=("out of reach" if self._link.exact_out_of_reach else "on its way") if failed else "",
            before=self._shown,
        )

    def _in_plane(self, result: Result) -> Picture:
        single = run_of(result).problem.curves == 1
        put(self._show_phase, disabled=False)
        for switch, shown in (self._show_phase, single), (self._adiabatic, False), (self._classical, False):
            show(switch, shown)
        return PlanePicture(
            result,
            phase=self._show_phase.value and single,
            fastest=self._fastest(),
            dragged=bool(self._dragged),
            coarse=self._link.coarse,
            before=self._shown if self._drawn_identity == self._identity else (),
        )

    def _fastest(self) -> float:
        """The momentum of the longest arrow. It holds still in a drag."""
        if not self._dragged and self._loads != self._link.loads:
            names = ("packet.px", "packet.py") if self._link.in_plane else ("packet.p0",)
            self._loads = self._link.loads
            self._range = max(abs(end) for name in names for end in self._link.slider_range(name))
        return self._range

    def _drag(self, marks: list[str]) -> None:
        """The start is what is being changed, so it comes into view."""
        self._dragged, self._current = marks, None
        if marks:
            self.model.time = 0
        self._follow()

    def _throw(self, x: float, _: float) -> None:
        self.model.packet.p0 = momentum_at(x - self._start_x, self._shown[0].x, self._range)

    def _moved_in_plane(self, name: str, x: float, y: float) -> None:
        model = self.model
        if not (self._link.in_plane and self._shown):
            return
        packet = model.scenario.packet
        assert isinstance(packet, Packet2D)
        changed = dragged(packet, model.magnetic_field, name, complex(x, y), self._shown[0].y, self._range)
        with model.hold_trait_notifications():
            for number, value in vars(changed).items():
                setattr(model.packet, number, value)
